using System.Runtime.CompilerServices;
using SpnToolkit.Nets;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Phase;

/// <summary>Any net, by replacing each general delay with exponential phases and solving the Markov chain that results.</summary>
internal sealed class PhaseSolver : ISolver
{
    // Obstacle and Solve need the same analysis of a problem.
    private static readonly ConditionalWeakTable<Problem, Analysis> Analyses = [];

    public Method Method => Method.Phase;

    public string? Obstacle(Problem problem)
    {
        if ((problem.Classification.RepeatedClock ?? problem.Classification.VaryingClock) is { } unknown)
        {
            return $"{unknown}, which phases cannot express; use --method simulate";
        }

        if (Array.Find(problem.Graph.Clocks, clock => clock.Delay.Mean is not (> 0 and < double.PositiveInfinity)) is { } unfit)
        {
            return unfit.Delay.Mean == 0
                ? $"'{problem.Graph.NameOf(unfit)}' has a delay of 0, and every phase takes time; make it immediate, or use --method simulate"
                : $"the delay of '{problem.Graph.NameOf(unfit)}' has no finite mean, which no phases can fit; use --method simulate";
        }

        Analysis analysis = Analyse(problem);
        if (analysis.Synchrony.Obstacle is { } obstacle)
        {
            return $"{obstacle}; use --method discrete or simulate";
        }

        // Asked for by name, the method gives such a measure with an error as wide as the jump.
        return problem.Options.Method == Method.Auto && analysis.Jumps.Values.FirstOrDefault() is { Clock: not null } jump ? Describe(problem.Graph, jump) : null;
    }

    public SolverResult Solve(Problem problem)
    {
        Analysis analysis = Analyse(problem);
        var refinement = new Refinement(analysis.Questions, analysis.Synchrony, analysis.Jumps.Keys);
        var (choice, answers, details, distribution) = refinement.Run();
        string states = Numbers.Count((long)refinement.StatesOf(choice));
        foreach (var (query, jump) in analysis.Jumps)
        {
            answers[query] = Blurred(analysis.Questions, query, answers[query], jump);
        }

        if (Enumerable.Range(0, problem.Measures.Count).FirstOrDefault(IsUnsettled, -1) is >= 0 and int measure)
        {
            throw new LimitException(
                $"measure '{problem.Measures.NameOf(measure)}' still changes too much with the phases at {states} states to tell its error; "
                + "give --tolerance for a greater effort, or try --method discrete or simulate");
        }

        Estimate[] measures = problem.Options.Tolerance is not null || refinement.IsExact
            ? problem.Measures.Require(answers, refinement.Aim, $"phase expansion stopped at {states} states; allow a larger --tolerance, or try --method discrete or simulate")
            : problem.Measures.Combine(answers);
        bool isRough = refinement.RanOutOfBudget && problem.Options.Tolerance is null
            && measures.Any(result => result.Error > Refinement.ThreeDigits * Math.Abs(result.Value));
        return new SolverResult(measures, string.Join("; ", [Describe(problem.Graph, choice, refinement.IsExact), .. details.TakeLast(3)]))
        {
            ExpandedStates = (long)refinement.StatesOf(choice),
            Distribution = distribution,
            Resolution = refinement.ResolutionOf(choice),
            IsRough = isRough && problem.Options.Phases is null && problem.Graph.Clocks.All(clock => clock.Phases is null),
            Warnings = isRough
                ? [$"phase expansion stopped at {states} states with fewer than three digits assured; --tolerance asks for more"]
                : [],
        };

        bool IsUnsettled(int index) => problem.Measures.QueriesOf(index).Any(query => !double.IsFinite(answers[query].Error));
    }

    private static Analysis Analyse(Problem problem) => Analyses.GetValue(problem, _ =>
    {
        var questions = new Questions(problem);
        return new Analysis(questions, new Synchrony(questions), Jumps.Met(questions));
    });

    /// <summary>An answer on a jump, with an error that reaches as far as the jump can.</summary>
    private static Estimate Blurred(Questions questions, int index, Estimate answer, Jump jump)
    {
        Query query = questions.Queries[index];
        double[] values = query is At or Lowest ? questions.RewardOf(query).Rates : [0, 1];
        double below = answer.Value - values.Min(), above = values.Max() - answer.Value;
        double error = query switch
        {
            Accumulated => answer.Error,
            Lowest => Math.Max(below, Math.Min(above, answer.Error)),
            _ => Math.Min(answer.Error, Math.Max(below, above)),
        };
        return answer with { Error = error, Note = $"{Describe(questions.Graph, jump)}; --method discrete does better" };
    }

    private static string Describe(TangibleGraph graph, Jump jump) =>
        $"'{graph.NameOf(jump.Clock)}' makes a measure jump at time {Numbers.Short(jump.Time)}, and phases blur that";

    private static string Describe(TangibleGraph graph, PhaseChoice choice, bool isExact)
    {
        const int MostShown = 8;
        string[] counts = [.. graph.Clocks.OrderBy(clock => clock.Transition).Select(clock => $"{graph.NameOf(clock)} {Numbers.Count(choice[clock])}").Distinct()];
        string list = counts.Length == 0 ? "none needed" : string.Join(", ", counts.Take(MostShown)) + (counts.Length > MostShown ? ", ..." : "");
        return $"phases: {list}{(isExact && counts.Length > 0 ? " (exact)" : "")}";
    }

    private sealed record Analysis(Questions Questions, Synchrony Synchrony, Dictionary<int, Jump> Jumps);
}
