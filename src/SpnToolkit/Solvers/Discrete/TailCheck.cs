namespace SpnToolkit.Solvers.Discrete;

/// <summary>
/// What the lumped tails of one chain's delays add to the errors. Halving the step does not show an event that needs a delay beyond the spans that
/// follow its tail: every step gives it no chance. So the probability of such delays is charged to each answer. Where that would matter, a coarse
/// step is solved again with far deeper tails and the change is charged; if it is large, the refinement starts again with those tails.
/// </summary>
/// <param name="problem">The problem.</param>
/// <param name="aim">The relative accuracy wanted.</param>
/// <param name="coarsest">The first step.</param>
internal sealed class TailCheck(Problem problem, double aim, double coarsest)
{
    // An answer of 0 says nothing of how deep to look. The last depth is near the least probability that a chain keeps.
    private const double FirstDepthForZero = 1e-30, Deepest = 1e-120;

    // An untimed probability may take any number of starts of a clock. This many are charged if no deeper tail can be afforded.
    private const double UnknownStarts = 100;

    // By query: the error that a comparison showed, and the unresolved probability that it speaks for.
    private readonly Dictionary<int, (double Error, double Unresolved)> measured = [];
    private readonly double shortest = problem.Graph.Clocks.Where(clock => double.IsInfinity(clock.Delay.Maximum))
        .Select(clock => Math.Max(clock.Delay.Quantile(0.5), coarsest / 16)).DefaultIfEmpty(1).Min();

    // Few states are saved by lumping the tail of a clock that runs alone, so there it is kept for the sake of rare events.
    private double chance = Math.Clamp(2 * aim, 1e-9, 1e-4) * (problem.Classification.Class == NetClass.NonMarkovian ? 1 : 1e-4);
    private double probed = 1;

    /// <summary>Whether the tails have been deepened.</summary>
    public bool IsDeep { get; private set; }

    /// <summary>The shortest step that has been compared with deeper tails; 0 once one could not be.</summary>
    public double Compared { get; set; } = double.PositiveInfinity;

    public Tails TailsAt(double step) => new(chance, IsDeep ? Math.Min(1, step / coarsest) : double.PositiveInfinity, problem.Classification.Class != NetClass.NonMarkovian);

    /// <summary>What the tails may add to the error of an answer.</summary>
    public double ErrorOf(int index, StepResult finest) =>
        finest.Unresolved == 0 ? 0 : Math.Min(
            finest.Unresolved * Exposure(index, finest.Answers[index]),
            measured.TryGetValue(index, out var known) && known.Unresolved >= finest.Unresolved ? known.Error : double.PositiveInfinity);

    /// <summary>The coarsest step that is still to compare, or -1. A long step passes over much of a light tail, and cannot speak for the finest if it lumps less.</summary>
    public int NextToCompare(List<StepResult> steps) => steps.FindIndex(result => result.Step < Compared && result.Unresolved >= steps[^1].Unresolved);

    /// <summary>Whether that matters beside the error of the step.</summary>
    public bool IsInDoubt(int index, StepResult finest, double stepError) =>
        (problem.Queries[index] is PassageProbability { IsTransient: false } && finest.Unresolved > 0 && !IsDeep && double.IsInfinity(Compared))
        || ErrorOf(index, finest) > 0.25 * Math.Max(double.IsFinite(stepError) ? stepError : 0, 0.2 * aim * SizeOf(finest.Answers[index]));

    /// <summary>Tails that are deep enough for some answers; null if there are no deeper ones.</summary>
    public Tails? Deeper(int[] doubtful, StepResult finest, double step)
    {
        double wanted = doubtful.Min(index => SizeOf(finest.Answers[index]) is > 0 and var size
            ? Math.Min(0.01 * aim * size / Exposure(index, finest.Answers[index]), problem.Queries[index] is PassageProbability { IsTransient: false } ? 1e-20 : 1)
            : Math.Min(chance, probed) > FirstDepthForZero ? FirstDepthForZero : Deepest);
        return chance <= Deepest ? null : TailsAt(step) with { Chance = probed = Math.Max(Deepest, Math.Min(wanted, 1e-3 * chance)), Hazard = Math.Min(1, step / coarsest) };
    }

    /// <summary>Takes in a step that was solved with the tails of <see cref="Deeper"/>, and says whether they change an answer more than halving the step did.</summary>
    public bool Compare(StepResult deep, StepResult shallow, StepResult neighbour)
    {
        bool changes = false;
        foreach (var (index, answer) in deep.Answers)
        {
            double change = Distance(answer, shallow.Answers[index]);
            measured[index] = ((2 * change) + (deep.Unresolved == 0 ? 0 : deep.Unresolved * Exposure(index, answer)), shallow.Unresolved);
            changes |= change > 0.25 * aim * SizeOf(answer) && change >= 0.25 * Distance(shallow.Answers[index], neighbour.Answers[index]);
        }

        Compared = shallow.Step;
        return changes;
    }

    /// <summary>Goes on with the tails that were compared last.</summary>
    public void Deepen()
    {
        (chance, IsDeep, Compared) = (probed, true, double.PositiveInfinity);
        measured.Clear();
    }

    private static double SizeOf(Estimate answer) => double.IsFinite(answer.Value) ? answer.Size : 0;

    private static double Distance(Estimate one, Estimate other) =>
        one.Value.Equals(other.Value) ? 0 : double.IsFinite(one.Value - other.Value) ? Math.Abs(one.Value - other.Value) : double.PositiveInfinity;

    // What an answer can change for each unit of probability in a tail: the range of its reward, times the starts of a clock that bear on it.
    private double Exposure(int index, Estimate answer)
    {
        Primitive query = problem.Queries[index];
        var (least, most) = query.Reward.Range();
        double size = Math.Max(most, -least), starts = Math.Max(1, query.Time / shortest);
        return query switch
        {
            PassageProbability => query.IsTransient ? size * starts : size * UnknownStarts,
            PassageReward => SizeOf(answer) is > 0 and var total ? total * Math.Max(1, total / (size * shortest)) : size * shortest,
            CumulativeReward => size * Math.Max(query.Time, query.Reward.Impulses.Length > 0 ? starts : 0),
            _ => most - least,
        };
    }
}
