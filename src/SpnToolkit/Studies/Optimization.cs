using SpnToolkit.Studies.Search;

namespace SpnToolkit.Studies;

/// <summary>A search for the best values of some parameters. Immutable.</summary>
/// <example><code>
/// Optimum optimum = Optimization.Maximize("availability").Over("mrti", 5, 35).Solve(model);
/// Console.WriteLine(optimum.Best["mrti"]);
/// </code></example>
public sealed record Optimization
{
    private Optimization(string objective, bool isMaximum) => (Objective, IsMaximum) = (objective, isMaximum);

    /// <summary>The points of the first scan along each parameter; if null, as many as the method and the number of parameters allow.</summary>
    public int? ScanPoints { get; init; }

    internal string Objective { get; }

    internal bool IsMaximum { get; }

    internal ValueList<Axis> Axes { get; private init; } = [];

    internal ValueList<string> Constraints { get; private init; } = [];

    /// <summary>Whether to trace the objective along each parameter through the best point, for a picture.</summary>
    internal bool WantsProfiles { get; init; }

    /// <summary>Seeks the greatest value of a measure, of an expression over measures and parameters, or of a new measure <c>NAME=EXPR</c>.</summary>
    public static Optimization Maximize(string objective) => new(objective, isMaximum: true);

    /// <summary>Seeks the least value; see <see cref="Maximize"/>.</summary>
    public static Optimization Minimize(string objective) => new(objective, isMaximum: false);

    /// <summary>Adds a parameter, or an item of a list such as <c>d[0]</c>, to vary between two finite ends, both included.</summary>
    public Optimization Over(string parameter, double low, double high, bool isInteger = false) =>
        this with { Axes = [.. Axes, new Axis(parameter, low, high, isInteger)] };

    /// <summary>Adds a condition over measures and parameters, such as <c>loss &lt;= 0.001</c>.</summary>
    public Optimization SubjectTo(string condition) => this with { Constraints = [.. Constraints, condition] };

    /// <summary>Scans the ranges, refines the best points of the scan, and searches further where a better one may hide.</summary>
    /// <exception cref="ModelException">The request is wrong, or the model is at every point.</exception>
    /// <exception cref="LimitException">No point was found that meets the constraints, or a limit was reached at every point.</exception>
    /// <exception cref="UnfinishedException{Optimum}">The options' token was cancelled after a point had met the constraints.</exception>
    public Optimum Solve(Model model, SolveOptions? options = null) => new Optimizer(this, model, options ?? new SolveOptions()).Run();
}
