using System.Numerics;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Phase;

/// <summary>The phases that were settled on, and the answers with their whole errors.</summary>
internal sealed record Refined(PhaseChoice Choice, Estimate[] Answers, List<string> Details, double[]? Distribution);

/// <summary>Chooses the phases: starts with few, and doubles those that cause most of the error until the accuracy or the budget is reached.</summary>
internal sealed class Refinement
{
    /// <summary>The accuracy aimed at when none is asked for: four correct digits.</summary>
    public const double DefaultAim = 5e-5;

    /// <summary>A default effort that ends with a greater relative error gets a warning.</summary>
    public const double ThreeDigits = 1e-3;

    private const double BytesPerState = 100;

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
    private readonly Synchrony synchrony;
    private readonly HashSet<int> hopeless;
    private readonly int[] markingsOfSet;
    private readonly double aim;
    private readonly Budget budget;
    private readonly Questions questions;
    private Levels levels;

    /// <param name="questions">What to answer.</param>
    /// <param name="synchrony">The close calls between the delays.</param>
    /// <param name="hopeless">The queries that more phases do not improve.</param>
    public Refinement(Questions questions, Synchrony synchrony, IEnumerable<int> hopeless)
    {
        (this.questions, this.hopeless) = (questions, [.. hopeless]);
        (problem, graph, families, this.synchrony) = (questions.Problem, questions.Graph, Family.Of(questions.Graph), synchrony);
        markingsOfSet = new int[graph.ClockSets.Length];
        for (int state = 0; state < graph.Count; state++)
        {
            markingsOfSet[graph.ClocksOf(state).Id]++;
        }

        aim = problem.Options.Tolerance ?? (IsExact ? 1e-8 : DefaultAim);
        budget = problem.Options.Tolerance is null ? DefaultEffort : FullEffort;
        levels = new Levels(questions, families, synchrony.HasTies, SolvingTolerance);
    }

    /// <summary>Whether every clock is phase-type already.</summary>
    public bool IsExact => families.Length == 0;

    public double Aim => aim;

    /// <summary>Whether the phases were left to choose, and the budget ended before the aim was reached.</summary>
    public bool RanOutOfBudget { get; private set; }

    // Extrapolation and cancelling measures magnify what the solves miss.
    private double SolvingTolerance => Math.Clamp(aim * 1e-4, 1e-13, 5e-9);

    private double StateLimit => Math.Min(problem.Options.MaxStates ?? double.PositiveInfinity, Math.Min(problem.Work.MemoryBytes / BytesPerState, Array.MaxLength));

    public double StatesOf(PhaseChoice choice) => choice.States(graph, markingsOfSet);

    /// <summary>What a study must keep for its other points to be solved as this one was.</summary>
    public Resolution ResolutionOf(PhaseChoice choice) => new(
        graph.Clocks.GroupBy(graph.NameOf).ToDictionary(named => named.Key, named => named.Max(clock => choice[clock])),
        levels.Recipes.Where(used => used.Key.Choice == choice)
            .SelectMany(used => Recipe.KeysOf(problem.Measures, used.Key.Query).Select(key => (key, used.Value))).ToDictionary());

    public Refined Run()
    {
        PhaseChoice first = FirstChoice(), start = Checked(Judgeable(first, separates: true), " to tell its error");
        Refined result = Refine(first, start);
        if (!RanOutOfBudget || problem.Measures.Queries.All(Questions.IsTimed) || !problem.Measures.Queries.Any(Questions.IsTimed))
        {
            return result;
        }

        // Time steps cost far more than the long run, which should not stop where they have to.
        levels = new Levels(questions, families, synchrony.HasTies, SolvingTolerance, knownTimed: result.Answers);
        Refined further = Refine(first, start);
        RanOutOfBudget = true;
        return further with
        {
            Choice = StatesOf(further.Choice) > StatesOf(result.Choice) ? further.Choice : result.Choice,
            Details = [.. further.Details, $"{result.Details[^1]} at {Numbers.Count((long)StatesOf(result.Choice))} states"],
        };
    }

    private Refined Refine(PhaseChoice first, PhaseChoice choice)
    {
        Assessment[] assessed = Assess(choice);
        while (Next(choice, assessed) is { } finer)
        {
            (choice, assessed) = (finer, Assess(finer));
        }

        // The values are those of the phases that were given; a finer expansion only measures their miss.
        PhaseChoice asked = families.Where(IsSettled).Aggregate(choice, (lower, family) => lower.With(family, clock => first[clock]));
        Estimate[] finest = [.. assessed.Select(answer => answer.Answer)];
        Estimate[] own = asked == choice ? finest
            : Judgeable(asked, separates: false) == asked ? [.. Assess(asked).Select(answer => answer.Answer)]
            : levels.At(asked).Answers;
        Estimate[] answers = [.. own.Zip(finest, (answer, best) => double.IsFinite(answer.Value) ? answer with { Error = Math.Abs(answer.Value - best.Value) + best.Error } : best)];
        return new Refined(asked, answers, levels.At(asked).Details, levels.At(asked).Distribution);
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
            int least = Math.Max(Least(family), separates ? family.Clocks.Max(clock => synchrony.LeastPhases.GetValueOrDefault(clock.Transition)) : 0);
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

    private PhaseChoice Checked(PhaseChoice choice, string purpose) => StatesOf(choice) <= StateLimit ? choice : throw new LimitException(
        $"phase expansion needs {(StatesOf(choice) < 1e15 ? Numbers.Count((long)StatesOf(choice)) : Numbers.Short(StatesOf(choice), 2))} states{purpose}, "
        + $"and the limit is {Numbers.Count((long)StateLimit)}; give the clocks fewer phases, raise --max-states if memory allows, or try --method simulate");

    private Assessment[] Assess(PhaseChoice choice)
    {
        problem.Work.Report(() => $"phase expansion: {Numbers.Count((long)StatesOf(choice))} states");
        double cheap = 0.75 * StatesOf(choice);
        return levels.Assess(choice, (family, finer) => IsSettled(family) && finer.Most(family) <= 64 && StatesOf(finer) <= cheap);
    }

    /// <summary>The next finer choice; null if this one is good enough or no finer one can be afforded.</summary>
    private PhaseChoice? Next(PhaseChoice choice, Assessment[] assessed)
    {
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

        RanOutOfBudget = finer == choice && worstFirst.Any(index => !IsSettled(families[index]));
        return finer == choice ? null : finer;

        double Shortfall(Func<Assessment, double> error) =>
            problem.Measures.Shortfall([.. assessed.Select((answer, query) => answer.Answer with { Error = hopeless.Contains(query) ? 0 : error(answer) })], aim);
    }

    private bool IsAffordable(PhaseChoice known, PhaseChoice finer, Family family, Budget allowed)
    {
        Level level = levels.At(known);
        double expansions = 1 + (0.75 * families.Count(other => !other.AreFixed));
        double operations = (level.Cost + level.TimedCost) * StatesOf(finer) / StatesOf(known) * expansions;
        return StatesOf(finer) <= Math.Min(StateLimit, allowed.States) && operations <= allowed.Operations
            && finer.Most(family) <= (family.AreFixed ? 64 * allowed.FittedPhases : allowed.FittedPhases);
    }

    private sealed record Budget(double States, double Operations, int FittedPhases);
}
