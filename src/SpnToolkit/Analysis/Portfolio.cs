using SpnToolkit.Solvers;

namespace SpnToolkit.Analysis;

/// <summary>
/// Runs methods by turns, as an algorithm portfolio (Huberman, Lukose and Hogg, 1997): the next stage is always that of the method that will then
/// have cost least. So a method with a costly first stage never starts, and one that converges slowly holds up the other only by a constant factor.
/// </summary>
internal sealed class Portfolio(Problem problem, Solver[] solvers, bool acceptsAnyError)
{
    // The method that the net's structure favours may spend this many times what another does. So the best is held up by at most as much.
    private const double Handicap = 1.5;

    // Once three digits are assured, a fourth is worth this share of what they cost.
    private const double Patience = 1.5;

    private readonly List<LimitException> failures = [];

    /// <exception cref="LimitException">Every method failed.</exception>
    public AnalysisResult Solve()
    {
        Solver favourite = solvers.Length == 1 ? solvers[0] : Array.Find(solvers, solver => solver.Advantage is not null) ?? solvers[0];
        List<Run> runs = [.. solvers.Select(solver => new Run(solver, solver == favourite ? 1 : Handicap))];
        (AnalysisResult? best, double worthSpending) = (null, double.PositiveInfinity);
        while (runs.MinBy(run => run.Cost * run.Weight) is { } run && run.Cost <= worthSpending)
        {
            if (Advance(run, runs) is not { } result)
            {
                continue;
            }

            best = best is null ? result with { MethodReason = ReasonFor(run.Solver, favourite) } : Merge(best, result);
            problem.HasRoughAnswer = true;
            worthSpending = !Misses(best, DefaultAccuracy.Approximate) || (best.Aim.IsRequired && !acceptsAnyError) ? -1
                : Misses(best, DefaultAccuracy.ThreeDigits) ? double.PositiveInfinity
                : Patience * run.Cost;
        }

        return best is null
            ? throw failures[0]
            : best with { WasShortOfMemory = best.WasShortOfMemory || failures.Exists(failure => failure.Kind == LimitKind.Memory) };
    }

    /// <summary>The more accurate of two answers. If they contradict each other, either error may be too small, so the first gets one that covers both.</summary>
    internal static Estimate Better(Estimate first, Estimate second, Method source)
    {
        double gap = Math.Abs(first.Value - second.Value);
        return gap > first.Error + second.Error ? first with { Error = gap + second.Error, Note = $"the {EnumNames.Of(source)} method gives {second}, and the error covers both" }
            : second.Error < first.Error && !double.IsNaN(gap) ? second
            : first;
    }

    // Gives the result of a run that ends with this stage.
    private AnalysisResult? Advance(Run run, List<Run> runs)
    {
        try
        {
            if (run.Stages.MoveNext())
            {
                run.Cost = run.Stages.Current;
                return null;
            }

            runs.Remove(run);
            return Acceptance.Judge(problem, run.Solver, acceptsAnyError);
        }
        catch (LimitException reached)
        {
            runs.Remove(run);
            failures.Add(reached);
            return null;
        }
    }

    private string ReasonFor(Solver solver, Solver favourite) =>
        failures is [var first, ..] ? $"the method tried first failed: {first.Cause}"
        : solver is { Method: Method.Discrete, HasGivenResolution: true } ? "a step was given"
        : solvers.Length == 1 ? "it is the most exact method that applies"
        : solver == favourite && solver.Advantage is { } advantage ? advantage
        : "of the approximations that apply, it costs least";

    private bool Misses(AnalysisResult result, double accuracy) => Enumerable.Range(0, result.Measures.Length).Any(measure => Misses(result.Measures[measure], accuracy));

    private bool Misses(Estimate measure, double accuracy) => double.IsFinite(measure.Value)
        && Math.Min(problem.Measures.OwnShortfall(measure, accuracy), Nets.MeasureSet.Shortfall(measure, accuracy)) > 1;

    // Each rough measure keeps the more accurate of its two answers.
    private AnalysisResult Merge(AnalysisResult first, AnalysisResult second)
    {
        Estimate[] measures = [.. first.Measures.Zip(second.Measures, (own, other) => Better(own, other, second.Method))];
        if (measures.Zip(second.Measures).All(pair => pair.First == pair.Second || (!Misses(pair.Second, DefaultAccuracy.Approximate) && pair.First.Note is null)))
        {
            return second with { MethodReason = $"it came out more accurate than {EnumNames.Of(first.Method)}" };
        }

        bool isMixed = false;
        for (int index = 0; index < measures.Length; index++)
        {
            if (measures[index].Error < first.Measures[index].Error)
            {
                string source = $"by the {EnumNames.Of(second.Method)} method, which came out more accurate";
                (measures[index], isMixed) = Misses(first.Measures[index], DefaultAccuracy.Approximate)
                    ? (measures[index] with { Note = measures[index].Note is { } note ? $"{source}; {note}" : source }, true)
                    : (first.Measures[index], isMixed);
            }
        }

        return first with
        {
            Measures = measures,
            Warnings = measures.Any(measure => Misses(measure, DefaultAccuracy.ThreeDigits)) ? first.Warnings : [],

            // No one method's resolution would give a study a mixture again.
            Resolution = isMixed ? null : first.Resolution,
        };
    }

    private sealed class Run(Solver solver, double weight)
    {
        public Solver Solver => solver;

        public double Weight => weight;

        public IEnumerator<double> Stages { get; } = solver.Stages().GetEnumerator();

        /// <summary>What it will have cost after its next stage.</summary>
        public double Cost { get; set; }
    }
}
