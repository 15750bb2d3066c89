using SpnToolkit.Analysis;
using SpnToolkit.Distributions;
using SpnToolkit.Language;
using SpnToolkit.Nets;
using SpnToolkit.Studies.Sweeps;

namespace SpnToolkit;

/// <summary>A validated stochastic Petri net with its parameters and measures. Immutable.</summary>
/// <example><code>
/// Model model = Model.Load("garg-1996-time.spn");
/// Solution solution = model.With("delta", 200).Solve();
/// Console.WriteLine(solution["loss"]);
/// </code></example>
public sealed class Model
{
    internal Model(ModelSource source, BindSettings settings)
    {
        (Source, Settings) = (source, settings);
        BoundModel bound = source.Bind(settings);
        (Net, Warnings) = (bound.Net, [.. source.Notes, .. bound.Warnings]);
    }

    /// <summary>The parameters that are single numbers, in the order of declaration.</summary>
    public IReadOnlyDictionary<string, double> Parameters =>
        new OrderedDictionary<string, double>(Net.Parameters.Where(p => !p.IsList).Select(p => KeyValuePair.Create(p.Name, p.Values[0])));

    /// <summary>The names of the measures that <see cref="Solve"/> computes.</summary>
    public IReadOnlyList<string> Measures => [.. Net.Measures.Select(measure => measure.Name)];

    /// <summary>What is legal but probably a slip, such as a name that is never used.</summary>
    public IReadOnlyList<Diagnostic> Warnings { get; }

    internal ModelSource Source { get; }

    internal BindSettings Settings { get; }

    internal Net Net { get; }

    /// <summary>Reads a <c>.spn</c> file.</summary>
    /// <param name="path">The file.</param>
    /// <param name="timings">The timings that it may name; those of the language if null.</param>
    /// <exception cref="ModelException">The file cannot be read or is wrong.</exception>
    public static Model Load(string path, TimingRegistry? timings = null) => Parse(TextFile.Read(path), path, timings);

    /// <summary>Reads a model from text.</summary>
    /// <param name="text">The model in the <c>.spn</c> language.</param>
    /// <param name="path">The name in messages; includes and data files are found beside it.</param>
    /// <param name="timings">The timings that it may name; those of the language if null.</param>
    /// <exception cref="ModelException">The model is wrong.</exception>
    public static Model Parse(string text, string path = "model.spn", TimingRegistry? timings = null) =>
        new(ModelSource.Parse(text, path), new BindSettings(timings ?? TimingRegistry.Default, [], null));

    /// <summary>Gives this model with a parameter replaced; what depends on it follows.</summary>
    /// <exception cref="ModelException">There is no such parameter, or the model is wrong with that value.</exception>
    public Model With(string parameter, double value) => With([(parameter, Numbers.Exact(value))]);

    /// <summary>Gives this model with several parameters replaced at once, each by an expression or a list such as <c>[1, 2]</c>.</summary>
    /// <exception cref="ModelException">There is no such parameter, or the model is wrong with those values.</exception>
    public Model With(IEnumerable<(string Parameter, string Value)> values) => new(Source, Settings with { Overrides = [.. Settings.Overrides, .. values] });

    /// <summary>Gives this model with only these measures, each <c>NAME</c> for one that it has or <c>NAME=EXPR</c> for a new one.</summary>
    /// <exception cref="ModelException">A measure is unknown or wrong.</exception>
    public Model WithMeasures(params IEnumerable<string> measures) => new(Source, Settings with { Measures = [.. measures] });

    /// <summary>Computes the measures; for a model that has none, <c>mean_p</c> for each place and <c>throughput_t</c> for each transition.</summary>
    /// <exception cref="ModelException">A fault shows in some marking, or the method asked for does not apply.</exception>
    /// <exception cref="LimitException">A limit was reached, or the accuracy was not.</exception>
    public Solution Solve(SolveOptions? options = null) => Engine.Solve(OrWithBasicMeasures().Net, new SolveContext(options ?? new SolveOptions()));

    /// <summary>This model if it has a measure; else with the mean tokens of each place and the throughput of each transition.</summary>
    internal Model OrWithBasicMeasures() => Net.Measures.Count > 0 ? this : WithMeasures(
    [
        .. Net.Places.Select(place => $"mean_{place.Name}=steady(#{place.Name})"),
        .. Net.Transitions.Select(transition => $"throughput_{transition.Name}=throughput({transition.Name})"),
    ]);

    /// <summary>
    /// Computes the measures at every point of a grid, in parallel. The rows come in the grid's order, each as soon as it and those before it
    /// are done, and a point that fails is a row with its cause. The work starts when the rows are read, and stops when the reading does.
    /// </summary>
    /// <exception cref="ModelException">The grid is empty or names no parameter of the model, or the model has no measure.</exception>
    public IEnumerable<SweepRow> Sweep(SweepGrid grid, SolveOptions? options = null) => new SweepPlan(this, grid, options ?? new SolveOptions()).SolveInOrder();
}
