using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Discrete;

/// <summary>
/// Solves any net by letting time pass in steps, with the age of each clock as a supplementary variable (He, 2014).
/// The error comes from Richardson extrapolation over halved steps.
/// </summary>
internal sealed class DiscreteSolver(Problem problem) : Solver
{
    private readonly Lazy<StepPlan> plan = new(() => new StepPlan(problem));

    public override Method Method => Method.Discrete;

    public override bool IsExact => false;

    public override bool HasGivenResolution => problem.Options.Step is not null;

    public override string? Obstacle =>
        (problem.Classification.RepeatedClock ?? problem.Classification.VaryingClock) is { } unknown ? $"{unknown}, which an age alone cannot express"
        : Array.Find(Graph.ClockSets, set => set.Running.Count + set.Held.Count > Counters.Capacity) is { } crowd
            ? $"{Classifier.Names(Graph, crowd.Running.Concat(crowd.Held))} have ages at once, and at most {Counters.Capacity} clocks can"
        : plan.Value.Obstacle;

    public override string? Advantage
    {
        get
        {
            Clock[]? together = Graph.ClockSets.Select(set => set.Running.Where(clock => clock.Delay.Variance == 0).ToArray()).FirstOrDefault(clocks => clocks.Length > 1);
            Clock? held = Graph.ClockSets.SelectMany(set => set.Held).FirstOrDefault(clock => clock.Delay.PhaseType is null);
            return together is not null ? $"the fixed delays of {Classifier.Names(Graph, together)} run together, and phases converge slowly on those"
                : held is not null ? $"the clock of '{Graph.NameOf(held)}' is held and resumed, and an age keeps its progress better than phases do"
                : null;
        }
    }

    private TangibleGraph Graph => problem.Graph;

    public override IEnumerable<double> Stages()
    {
        double? given = problem.Options is { Step: double step, Tolerance: null } ? plan.Value.Lattice.Fitted(step) : null;
        var refinement = new StepRefinement(problem, plan.Value);
        yield return plan.Value.LeastCost();
        if (given is not null)
        {
            refinement.SolveAt(given.Value);
        }

        foreach (double cost in refinement.Stages())
        {
            yield return cost;
        }

        StepResult[] results = [.. refinement.Results];
        Estimate[] answers = [.. problem.Queries.Select((_, index) => Answer(refinement, index, given))];
        int open = Array.FindIndex(answers, answer => !double.IsFinite(answer.Error));
        Result = new SolverResult(answers, RecordsOf(results, given, refinement.Cost), refinement.Aim)
        {
            Limit = open >= 0 ? LimitOf(refinement, open) : refinement.Limits.Values.FirstOrDefault() ?? new LimitException("a finer step would not help"),
            ExpandedStates = results.Select(result => (long)result.States).DefaultIfEmpty().Max(),
            Distribution = results.Select(result => result.Distribution).FirstOrDefault(distribution => distribution is not null),
            Resolution = new Resolution(Step: results.Length > 0 ? results.Min(result => result.Step) : null),
        };
    }

    private static LimitException LimitOf(StepRefinement refinement, int index) =>
        double.IsFinite(refinement.Sequences[index].Limit.Error) ? new LimitException(LimitKind.Accuracy, "the step that was given is too long", Remedy.Lower(nameof(SolveOptions.Step)), Remedy.Omit(nameof(SolveOptions.Step)))
        : refinement.Sequences[index].LongestStep == 0 ? new LimitException("a fixed delay that no step divides makes it jump at just that time")
        : refinement.Limits.GetValueOrDefault(index) ?? new LimitException("its time is too short for any step");

    private WorkRecord[] RecordsOf(StepResult[] results, double? given, double cost) => results.Length == 0 ? [] :
    [
        new(WorkNames.DiscreteTime)
        {
            Variant = given is not { } step ? WorkNames.Extrapolated : Numbers.Short(step) == Numbers.Short(problem.Options.Step!.Value) ? null : WorkNames.Shortened,
            States = results.Max(result => result.States),
            StepLength = results.Min(result => result.Step),
            Operations = (long)cost,
        },
        .. results.SelectMany(result => result.Records),
    ];

    private Estimate Answer(StepRefinement refinement, int index, double? given)
    {
        Estimate limit = double.IsFinite(refinement.Sequences[index].Limit.Error) ? refinement.Sequences[index].Limit : Unsettled(refinement, index);
        if (given is null)
        {
            // What is left of the deepest tails is no reason to distrust a 0.
            return limit is { Value: 0, Error: > 0 and < 1e-25 } ? limit with { Magnitude = problem.Queries[index].Reward.Size(), Note = "too small to tell from 0" } : limit;
        }

        Estimate answer = refinement.Results.First(result => result.Answers.ContainsKey(index)).Answers[index];
        double error = answer.Value.Equals(limit.Value) ? limit.Error : Math.Abs(answer.Value - limit.Value) + limit.Error;
        return answer with { Error = double.IsNaN(error) ? double.PositiveInfinity : error, Note = limit.Note };
    }

    // A level lies within the range of its reward, so it can be given even so.
    private Estimate Unsettled(StepRefinement refinement, int index)
    {
        Primitive query = problem.Queries[index];
        RichardsonSequence sequence = refinement.Sequences[index];
        return sequence is { Latest: { } latest, Count: < 3 } && (query is MinimumReward || (query.IsLevel && sequence.LongestStep == 0))
            ? latest with
            {
                Error = Math.Max(latest.Value - query.Reward.Rates.Min(), query.Reward.Rates.Max() - latest.Value),
                Note = $"it may change between two ticks, and {LimitOf(refinement, index).Cause}",
            }
            : sequence.Limit;
    }
}
