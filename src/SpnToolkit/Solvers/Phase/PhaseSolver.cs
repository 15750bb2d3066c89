using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Phase;

/// <summary>
/// Solves any net by replacing each general delay with a phase-type distribution, and solving the Markov chain of the markings with their
/// phases (Zheng, Okamura and Dohi, 2021). The error comes from comparing expansions of several sizes.
/// </summary>
internal sealed class PhaseSolver(Problem problem) : Solver
{
    private readonly Lazy<Dictionary<int, Jump>> jumps = new(() => Jumps.Met(problem));

    public override Method Method => Method.Phase;

    public override bool IsExact => Graph.Clocks.All(clock => clock.Delay.PhaseType is not null);

    public override bool HasGivenResolution => problem.Options.Phases is not null || Graph.Clocks.Any(clock => clock.Phases is not null);

    public override string? Obstacle
    {
        get
        {
            if ((problem.Classification.RepeatedClock ?? (Graph.HasOnlyVaryingSpeeds ? null : problem.Classification.VaryingClock)) is { } unknown)
            {
                return $"{unknown}, which phases cannot express";
            }

            if (Array.Find(Graph.Clocks, clock => clock.Delay.Mean is not (> 0 and < double.PositiveInfinity)) is { } unfit)
            {
                return unfit.Delay.Mean == 0
                    ? $"'{Graph.NameOf(unfit)}' has a delay of 0, and every phase takes time; make it immediate"
                    : $"the delay of '{Graph.NameOf(unfit)}' has no finite mean, which no phases can fit";
            }

            // Asked for by name, the method gives a measure on a jump with an error as wide as the jump.
            return SpeedObstacle.Of(problem) ?? problem.Synchrony.Obstacle
                ?? (problem.Options.Method != Method.Phase && jumps.Value.Values.FirstOrDefault() is { Clock: not null } jump ? Describe(jump) : null);
        }
    }

    private TangibleGraph Graph => problem.Graph;

    public override IEnumerable<double> Stages()
    {
        var refinement = new PhaseRefinement(problem, jumps.Value.Keys);
        foreach (double cost in refinement.Stages())
        {
            yield return cost;
        }

        var (choice, answers, details, distribution) = refinement.Result!;
        foreach (var (query, jump) in jumps.Value)
        {
            answers[query] = Blurred(problem.Queries[query], answers[query], jump);
        }

        Result = new SolverResult(answers, [RecordOf(choice, refinement), .. details], refinement.Aim)
        {
            Limit = refinement.Limit,
            ExpandedStates = (long)refinement.StatesOf(choice),
            Distribution = distribution,
            Resolution = refinement.ResolutionOf(choice),
        };
    }

    /// <summary>An answer on a jump, with an error that reaches as far as the jump can.</summary>
    private Estimate Blurred(Primitive query, Estimate answer, Jump jump)
    {
        double below = answer.Value - query.Reward.Rates.Min(), above = query.Reward.Rates.Max() - answer.Value;
        double error = query switch
        {
            CumulativeReward => answer.Error,
            MinimumReward => Math.Max(below, Math.Min(above, answer.Error)),
            _ => Math.Min(answer.Error, Math.Max(below, above)),
        };
        return answer with { Error = error, Note = Describe(jump) };
    }

    private string Describe(Jump jump) => $"'{Graph.NameOf(jump.Clock)}' makes a measure jump at time {Numbers.Short(jump.Time)}, and phases blur that";

    private WorkRecord RecordOf(PhaseChoice choice, PhaseRefinement refinement) => new(WorkNames.PhaseExpansion)
    {
        Variant = IsExact ? WorkNames.Exact : null,
        States = (long)refinement.StatesOf(choice),
        Operations = (long)refinement.Cost,
        Phases = [.. Graph.Clocks.OrderBy(clock => clock.Transition).GroupBy(Graph.NameOf).Select(named => (named.Key, named.Max(clock => choice[clock])))],
    };
}
