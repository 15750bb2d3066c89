using System.Numerics;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Phase;

/// <summary>The phases that were settled on, and the answers with their whole errors.</summary>
internal sealed record RefinedExpansion(PhaseChoice Choice, Estimate[] Answers, List<WorkRecord> Records, double[]? Distribution);

/// <summary>Chooses the phases: starts with few, and doubles those that cause most of the error until the accuracy or the budget is reached.</summary>
internal sealed class PhaseRefinement
{
    private const double BytesPerState = 100;

    // Before any expansion is solved: about the operations for each state, in the long run and in each step of time.
    private const double CostOfState = 300, CostOfStep = 10, MostSteps = 60_000;

    // Fewer phases leave too few coarser expansions to judge by.
    private const int LeastFixed = 8;
    private const int LeastFitted = 4;

    private static readonly Budget DefaultEffort = new(States: 3e6, Operations: 2e9, FittedPhases: 512);
    private static readonly Budget FullEffort = new(States: double.PositiveInfinity, Operations: 1e11, FittedPhases: 2048);

    // Given phases stand, but while it costs little, a finer expansion measures their miss better than coarser ones can.
    private static readonly Budget Checking = new(States: 5e4, Operations: 1e8, FittedPhases: 128);

    private readonly Problem problem;
    private readonly TangibleGraph graph;
    private readonly Family[] families;
    private readonly HashSet<int> hopeless;
    private readonly int[] markingsOfSet;
    private readonly double aim;
    private readonly Budget budget;
    private readonly Regions regions;
    private readonly Fits fits;
    private ErrorEstimator estimator;
    private double earlierCost;

    /// <param name="problem">What to answer.</param>
    /// <param name="hopeless">The queries that more phases do not improve.</param>
    public PhaseRefinement(Problem problem, IEnumerable<int> hopeless)
    {
        (this.problem, graph, this.hopeless) = (problem, problem.Graph, [.. hopeless]);
        (families, regions, fits) = (Family.Of(graph), new Regions(problem), new Fits(problem));
        markingsOfSet = new int[graph.ClockSets.Length];
        for (int state = 0; state < graph.Count; state++)
        {
            markingsOfSet[graph.ClocksOf(state).Id]++;
        }

        aim = problem.Options.Tolerance ?? (families.Length == 0 ? DefaultAccuracy.Exact : DefaultAccuracy.Approximate);
        budget = problem.Options.Tolerance is null ? DefaultEffort : FullEffort;
        estimator = new ErrorEstimator(regions, fits, families, SolvingTolerance);
    }

    public double Aim => aim;

    /// <summary>About how many operations all the fits and expansions have taken.</summary>
    public double Cost => earlierCost + estimator.Cost + fits.Cost;

    /// <summary>The outcome, once the stages have run out.</summary>
    public RefinedExpansion? Result { get; private set; }

    /// <summary>What ended the refinement before the aim was reached, if the phases were left to choose.</summary>
    public LimitException? Limit { get; private set; }

    // Extrapolation and cancelling measures magnify what the solves miss.
    private double SolvingTolerance => Math.Clamp(aim * 1e-4, 1e-13, 5e-9);

    private double StateLimit => Math.Min(problem.Options.MaxStates ?? double.PositiveInfinity, Math.Min(problem.Work.MemoryBytes / BytesPerState, Array.MaxLength));

    public double StatesOf(PhaseChoice choice) => choice.States(graph, markingsOfSet);

    /// <summary>What a study must keep for its other points to be solved as this one was.</summary>
    public Resolution ResolutionOf(PhaseChoice choice) => new(
        graph.Clocks.GroupBy(graph.NameOf).ToDictionary(named => named.Key, named => named.Max(clock => choice[clock])),
        estimator.Formulas.Where(used => used.Key.Choice == choice)
            .SelectMany(used => problem.Measures.UsesOf(used.Key.Query).Select(key => (key, used.Value))).DistinctBy(pair => pair.key).ToDictionary());

    /// <inheritdoc cref="Solver.Stages"/>
    public IEnumerable<double> Stages()
    {
        PhaseChoice first = FirstChoice(), start = Checked(Judgeable(first, separates: true), " to tell its error");
        foreach (double cost in Refine(first, start))
        {
            yield return cost;
        }

        if (Limit is not { } limit || problem.Queries.All(query => query.IsTransient) || !problem.Queries.Any(query => query.IsTransient))
        {
            yield break;
        }

        // Time steps cost far more than the long run, which should not stop where they have to.
        RefinedExpansion timed = Result!;
        (earlierCost, estimator) = (estimator.Cost, new ErrorEstimator(regions, fits, families, SolvingTolerance, knownTimed: timed.Answers));
        foreach (double cost in Refine(first, start))
        {
            yield return cost;
        }

        Limit = limit;
        Result = Result! with
        {
            Choice = StatesOf(Result.Choice) > StatesOf(timed.Choice) ? Result.Choice : timed.Choice,
            Records = [.. Result.Records, .. timed.Records.Where(record => record.Problem == WorkNames.Transient)],
        };
    }

    private IEnumerable<double> Refine(PhaseChoice first, PhaseChoice choice)
    {
        yield return CostAfter(choice, FirstCostOf(choice));
        Assessment[] assessed = Assess(choice);
        while (Next(choice, assessed) is { } finer)
        {
            yield return CostAfter(finer, CostOf(choice, finer));
            (choice, assessed) = (finer, Assess(finer));
        }

        // The values are those of the phases that were given; a finer expansion only measures their miss.
        PhaseChoice asked = families.Where(IsSettled).Aggregate(choice, (lower, family) => lower.With(family, clock => first[clock]));
        Estimate[] finest = [.. assessed.Select(answer => answer.Answer)];
        Estimate[] own = asked == choice ? finest
            : Judgeable(asked, separates: false) == asked ? [.. Assess(asked).Select(answer => answer.Answer)]
            : estimator.At(asked).Answers;
        Estimate[] answers = [.. own.Zip(finest, (answer, best) => double.IsFinite(answer.Value) ? answer with { Error = Math.Abs(answer.Value - best.Value) + best.Error } : best)];
        Result = new RefinedExpansion(asked, answers, estimator.At(asked).Records, estimator.At(asked).Distribution);
    }

    private int? Given(Clock clock) => problem.Options.Resolution?.Phases?.TryGetValue(graph.NameOf(clock), out int kept) == true
        ? kept
        : clock.Phases ?? problem.Options.Phases;

    private bool IsGiven(Family family) => family.Clocks.Any(clock => Given(clock) is not null);

    private bool IsSettled(Family family) => IsGiven(family) && problem.Options.Tolerance is null;

    private static int Least(Family family) => family.AreFixed ? LeastFixed : LeastFitted;

    private PhaseChoice FirstChoice()
    {
        var choice = new PhaseChoice([.. graph.Clocks.Select(clock => clock.Delay.PhaseType?.Rates.Count ?? 1)]);
        foreach (Family family in families)
        {
            int usual = family.Clocks.Max(Given) ?? (family.AreFixed ? 32 : 16);
            choice = choice.With(family, clock => Given(clock) ?? usual);
        }

        // Leave room to refine, so that the budget goes to the clocks that need it.
        while (StatesOf(choice) > Math.Min(StateLimit, DefaultEffort.States / 16)
            && families.Where(family => !IsGiven(family) && choice.Least(family) > Least(family)).MaxBy(family => choice.Least(family) / Least(family)) is { } largest)
        {
            choice = choice.Halved(largest);
        }

        return Checked(choice, "");
    }

    /// <summary>The choice with enough phases that its error can be told, and if need be the order of close delays.</summary>
    private PhaseChoice Judgeable(PhaseChoice choice, bool separates)
    {
        foreach (Family family in families)
        {
            PhaseChoice given = choice;
            int least = Math.Max(Least(family), separates ? family.Clocks.Max(clock => problem.Synchrony.LeastPhases.GetValueOrDefault(clock.Transition)) : 0);
            choice = given.With(family, clock => given[clock] >= least ? given[clock] : (int)BitOperations.RoundUpToPowerOf2((uint)least));

            // Extrapolation needs every fixed delay's phases to halve exactly in step.
            if (family.AreFixed && choice.Least(family) != choice.Most(family))
            {
                (given, int unit) = (choice, choice.Least(family) >= 16 ? 16 : 8);
                choice = given.With(family, clock => (given[clock] + unit - 1) / unit * unit);
            }
        }

        return choice;
    }

    private PhaseChoice Checked(PhaseChoice choice, string purpose)
    {
        double states = StatesOf(choice);
        string count = states < 1e15 ? Numbers.Count((long)states) : Numbers.Short(states, 2);
        Remedy[] fewer = families.Any(family => IsGiven(family) && choice.Least(family) > Least(family)) ? [Remedy.Edit("give the clocks fewer phases")] : [];
        return states <= StateLimit ? choice : throw TooMany(states, $"phase expansion needs {count} states{purpose}, and the limit is {Numbers.Count((long)StateLimit)}").With(fewer);
    }

    private LimitException TooMany(double states, string cause) => states * BytesPerState > problem.Work.MemoryBytes || states > Array.MaxLength
        ? new LimitException(LimitKind.Memory, cause)
        : new LimitException(LimitKind.States, cause, Remedy.Raise(nameof(SolveOptions.MaxStates)));

    private Assessment[] Assess(PhaseChoice choice)
    {
        problem.Work.Report(() => $"phase expansion: {Numbers.Count((long)StatesOf(choice))} states");
        double cheap = 0.75 * StatesOf(choice);
        return estimator.Assess(choice, (family, finer) => IsSettled(family) && finer.Most(family) <= 64 && StatesOf(finer) <= cheap);
    }

    /// <summary>The next finer choice; null if this one is good enough or no finer one can be afforded.</summary>
    private PhaseChoice? Next(PhaseChoice choice, Assessment[] assessed)
    {
        Limit = null;
        if (Shortfall(answer => answer.Shares.Sum()) <= 0.9)
        {
            return null;
        }

        // Once the worst family can go no further, the others are refined only while they still matter beside it.
        PhaseChoice finer = choice;
        double[] shortfalls = [.. families.Select((_, index) => Shortfall(answer => answer.Shares[index]))];
        int[] worstFirst = [.. Enumerable.Range(0, families.Length).Where(index => shortfalls[index] >= shortfalls.Max() / 4).OrderByDescending(index => shortfalls[index])];
        foreach (int index in worstFirst)
        {
            Family family = families[index];
            bool isChecking = IsSettled(family) && assessed.All(answer => double.IsFinite(answer.Shares[index]));
            finer = IsAffordable(choice, finer.Doubled(family), family, isChecking ? Checking : budget) ? finer.Doubled(family) : finer;
        }

        if (finer == choice && worstFirst.Select(index => families[index]).FirstOrDefault(family => !IsSettled(family)) is { } stuck)
        {
            string cause = $"phase expansion stopped at {Numbers.Count((long)StatesOf(choice))} states";
            Limit = StatesOf(choice.Doubled(stuck)) is var states && states > StateLimit ? TooMany(states, cause) : new LimitException(LimitKind.Work, cause);
        }

        return finer == choice ? null : finer;

        double Shortfall(Func<Assessment, double> error) =>
            problem.Measures.Shortfall([.. assessed.Select((answer, query) => answer.Answer with { Error = hopeless.Contains(query) ? 0 : error(answer) })], aim);
    }

    private double CostAfter(PhaseChoice choice, double operations) => earlierCost + estimator.Cost + fits.CostWith(choice) + operations;

    private double FirstCostOf(PhaseChoice choice)
    {
        double horizon = problem.Queries.Where(query => query.IsTransient).Select(query => query.Time).DefaultIfEmpty().Max();
        double rate = graph.Clocks.Select(clock => choice[clock] / clock.Delay.Mean).DefaultIfEmpty().Max();
        return 2 * StatesOf(choice) * (CostOfState + (CostOfStep * Math.Min(rate * horizon, MostSteps)));
    }

    // The operations of assessing a finer choice, from those of a known one.
    private double CostOf(PhaseChoice known, PhaseChoice finer)
    {
        ExpansionSolution solved = estimator.At(known);
        return (solved.Cost + solved.TimedCost) * StatesOf(finer) / StatesOf(known) * (1 + (0.75 * families.Count(other => !other.AreFixed)));
    }

    private bool IsAffordable(PhaseChoice known, PhaseChoice finer, Family family, Budget allowed) =>
        StatesOf(finer) <= Math.Min(StateLimit, allowed.States) && CostOf(known, finer) <= allowed.Operations
        && finer.Most(family) <= (family.AreFixed ? 64 * allowed.FittedPhases : allowed.FittedPhases);

    private sealed record Budget(double States, double Operations, int FittedPhases);
}
