using SpnToolkit.Nets;
using SpnToolkit.Reachability;

namespace SpnToolkit.Solvers.Phase;

/// <summary>Chooses the phases: starts with few, and doubles those that cause most of the error until the accuracy or the budget is reached.</summary>
internal sealed class Refinement
{
    /// <summary>The accuracy aimed at when none is asked for: four correct digits.</summary>
    public const double DefaultAim = 5e-5;

    private const double BytesPerState = 100;

    // Fewer phases leave too few coarser expansions to judge by.
    private const int LeastFixed = 8;
    private const int LeastFitted = 4;

    private static readonly Budget DefaultEffort = new(States: 3e6, Operations: 4e9, FittedPhases: 128);
    private static readonly Budget FullEffort = new(States: double.PositiveInfinity, Operations: 1e11, FittedPhases: 512);

    private readonly Problem problem;
    private readonly TangibleGraph graph;
    private readonly Family[] families;
    private readonly IReadOnlyDictionary<int, int> leastPhases;
    private readonly HashSet<int> hopeless;
    private readonly int[] markingsOfSet;
    private readonly double aim;
    private readonly Budget budget;
    private readonly Levels levels;

    /// <param name="questions">What to answer.</param>
    /// <param name="leastPhases">By transition, the phases below which no error can be told.</param>
    /// <param name="hopeless">The queries that more phases do not improve.</param>
    public Refinement(Questions questions, IReadOnlyDictionary<int, int> leastPhases, IEnumerable<int> hopeless)
    {
        this.hopeless = [.. hopeless];
        (problem, graph, families, this.leastPhases) = (questions.Problem, questions.Graph, Family.Of(questions.Graph), leastPhases);
        markingsOfSet = new int[graph.ClockSets.Length];
        for (int state = 0; state < graph.Count; state++)
        {
            markingsOfSet[graph.ClocksOf(state).Id]++;
        }

        aim = problem.Options.Tolerance ?? (IsExact ? 1e-8 : DefaultAim);
        budget = problem.Options.Tolerance is null ? DefaultEffort : FullEffort;
        levels = new Levels(questions, families, Math.Max(1e-13, Math.Min(1e-9, aim * 1e-4)));
    }

    /// <summary>Whether every clock is phase-type already.</summary>
    public bool IsExact => families.Length == 0;

    public double Aim => aim;

    /// <summary>Whether the phases were left to choose, and the budget ended before the aim was reached.</summary>
    public bool RanOutOfBudget { get; private set; }

    private double StateLimit => Math.Min(problem.Options.MaxStates ?? double.PositiveInfinity, Math.Min(problem.Work.MemoryBytes / BytesPerState, Array.MaxLength));

    public double StatesOf(PhaseChoice choice) => choice.States(graph, markingsOfSet);

    public (PhaseChoice Choice, Level Level, Estimate[] Answers) Run()
    {
        PhaseChoice first = FirstChoice(), choice = Judgeable(first);
        Assessment[] assessed = Assess(choice);
        while (Next(choice, assessed) is { } finer)
        {
            (choice, assessed) = (finer, Assess(finer));
        }

        // Where the given phases were too few to judge, the finer expansion only measures their miss.
        Family[] raised = [.. families.Where(family => IsGiven(family) && problem.Options.Tolerance is null && family.Clocks.Any(clock => choice[clock] > first[clock]))];
        PhaseChoice asked = raised.Aggregate(choice, (lower, family) => lower.With(family, clock => first[clock]));
        Level level = levels.At(asked);
        return (asked, level, [.. assessed.Zip(level.Answers, (reference, own) => raised.Length == 0 || !double.IsFinite(own.Value)
            ? reference.Answer
            : own with { Error = Math.Abs(own.Value - reference.Answer.Value) + reference.Answer.Error })]);
    }

    private int? Given(Clock clock) => clock.Phases ?? problem.Options.Phases;

    private bool IsGiven(Family family) => family.Clocks.Any(clock => Given(clock) is not null);

    private int Least(Family family) => family.AreFixed ? LeastFixed : LeastFitted;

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

    /// <summary>The choice with enough phases that its error can be told.</summary>
    private PhaseChoice Judgeable(PhaseChoice choice)
    {
        foreach (Family family in families)
        {
            int least = family.Clocks.Max(clock => leastPhases.GetValueOrDefault(clock.Transition));
            PhaseChoice given = choice;
            if (least > given.Least(family) || given.Least(family) < Least(family) * 2)
            {
                int count = (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)Math.Max(least, Least(family)));
                PhaseChoice ample = given.With(family, clock => Math.Max(given[clock], Math.Max(count, 2 * Least(family))));
                choice = IsGiven(family) && StatesOf(ample) <= Math.Min(StateLimit, DefaultEffort.States) ? ample : given.With(family, clock => Math.Max(given[clock], count));
            }

            // Extrapolation needs every fixed delay's phases to halve exactly in step.
            if (family.AreFixed && choice.Least(family) != choice.Most(family))
            {
                (given, int unit) = (choice, choice.Least(family) >= 16 ? 16 : 8);
                choice = given.With(family, clock => (given[clock] + unit - 1) / unit * unit);
            }
        }

        return Checked(choice, " to tell its error");
    }

    private PhaseChoice Checked(PhaseChoice choice, string purpose) => StatesOf(choice) <= StateLimit ? choice : throw new LimitException(
        $"phase expansion needs {(StatesOf(choice) < 1e15 ? Numbers.Count((long)StatesOf(choice)) : Numbers.Short(StatesOf(choice), 2))} states{purpose}, "
        + $"and the limit is {Numbers.Count((long)StateLimit)}; give the clocks fewer phases, raise --max-states if memory allows, or try --method simulate");

    private Assessment[] Assess(PhaseChoice choice)
    {
        problem.Work.Report(() => $"phase expansion: {Numbers.Count((long)StatesOf(choice))} states");
        bool isTimed = problem.Measures.Queries.Any(query => double.IsFinite(Questions.TimeIn(query)));
        double cheap = Math.Min(StateLimit, Math.Max(0.75 * StatesOf(choice), isTimed ? 0 : 50_000));
        return levels.Assess(choice, (family, finer) => IsGiven(family) && problem.Options.Tolerance is null && finer.Most(family) <= 64 && StatesOf(finer) <= cheap);
    }

    /// <summary>The next finer choice; null if this one is good enough or no finer one can be afforded.</summary>
    private PhaseChoice? Next(PhaseChoice choice, Assessment[] assessed)
    {
        // Given phases stand, unless an accuracy was asked for or they leave the error unknown.
        bool[] isFree = [.. families.Select((family, index) =>
            !IsGiven(family) || problem.Options.Tolerance is not null || assessed.Any(answer => double.IsInfinity(answer.Shares[index])))];
        double[] shortfalls = [.. families.Select((_, index) => Shortfall(answer => answer.Shares[index]))];
        double lasting = Shortfall(answer => answer.Shares.Where((_, index) => !isFree[index]).Sum());
        if (Shortfall(answer => answer.Shares.Where((_, index) => isFree[index]).Sum()) <= Math.Max(0.9, lasting / 4))
        {
            return null;
        }

        PhaseChoice finer = choice;
        double worst = shortfalls.Where((_, index) => isFree[index]).Max();
        foreach (int index in Enumerable.Range(0, families.Length).Where(index => isFree[index]).OrderByDescending(index => shortfalls[index]))
        {
            // Once the worst can go no further, the others are refined only while they still matter beside it.
            if (shortfalls[index] >= worst / 4 && IsAffordable(choice, finer.Doubled(families[index]), families[index]))
            {
                finer = finer.Doubled(families[index]);
            }
        }

        RanOutOfBudget = finer == choice;
        return finer == choice ? null : finer;

        double Shortfall(Func<Assessment, double> error) =>
            problem.Measures.Shortfall([.. assessed.Select((answer, query) => answer.Answer with { Error = hopeless.Contains(query) ? 0 : error(answer) })], aim);
    }

    private bool IsAffordable(PhaseChoice known, PhaseChoice finer, Family family)
    {
        Level level = levels.At(known);
        double expansions = 1 + (0.75 * families.Count(other => !other.AreFixed));
        double operations = (level.Cost + level.TimedCost) * StatesOf(finer) / StatesOf(known) * expansions;
        return StatesOf(finer) <= Math.Min(StateLimit, budget.States) && operations <= budget.Operations
            && finer.Most(family) <= (family.AreFixed ? 1 << 16 : budget.FittedPhases);
    }

    private sealed record Budget(double States, double Operations, int FittedPhases);
}
