using SpnToolkit.Numerics;

namespace SpnToolkit.Solvers.Discrete;

/// <summary>The answers to one query as the step is halved, and their limit.</summary>
/// <param name="longestStep">Answers at longer steps do not count.</param>
/// <param name="fastest">The greatest exponential rate.</param>
/// <param name="negligible">The relative accuracy to which each chain is built and solved.</param>
internal sealed class RichardsonSequence(double longestStep, double fastest, double negligible)
{
    private const int MostUsed = 6;

    // The finest first.
    private readonly List<(double Step, Estimate Answer)> counted = [];
    private Estimate earlier = new(0, double.PositiveInfinity);

    /// <summary>The answer at the finest step, whether or not it counts.</summary>
    public Estimate? Latest { get; private set; }

    /// <summary>Its error is infinite until three answers count, and while they show no sign of settling.</summary>
    public Estimate Limit => StepLimit with { Error = StepLimit.Error + TailError } is var own && own.Error <= earlier.Error ? own : earlier;

    /// <summary>The same with no regard to the tails.</summary>
    public Estimate StepLimit { get; private set; } = new(0, double.PositiveInfinity);

    /// <summary>See <see cref="TailCheck"/>.</summary>
    public double TailError { get; set; }

    public bool IsSettled => double.IsFinite(StepLimit.Error);

    /// <summary>Whether the step no longer shows beside the errors of solving.</summary>
    public bool IsFlat => IsSettled && (!double.IsFinite(StepLimit.Value) || StepLimit.Error <= 16 * Noise);

    public int Count => counted.Count;

    public double LongestStep => longestStep;

    private double Size => Math.Max(Math.Abs(counted[0].Answer.Value), counted[0].Answer.Magnitude);

    // The rest of an answer's own error is interpolation, which shrinks with the step.
    private double Noise => Math.Min(counted.Take(3).Max(level => level.Answer.Error), 10 * negligible * Size);

    public void Add(double step, Estimate answer, bool counts)
    {
        Latest = answer;
        if (!counts || step > longestStep * (1 + 1e-9) || (counted.Count > 0 && !IsLike(counted[0].Answer.Value, answer.Value)))
        {
            counted.Clear();
        }

        if (counts && step <= longestStep * (1 + 1e-9))
        {
            counted.Insert(0, (step, answer));
        }

        StepLimit = counted.Count < 3 ? answer with { Error = double.PositiveInfinity } : double.IsFinite(answer.Value) ? Extrapolate(answer) : answer;
    }

    /// <summary>Starts again on other chains. The limit so far stands until they give a better one.</summary>
    public void Restart()
    {
        (earlier, StepLimit, TailError) = (Limit, StepLimit with { Error = double.PositiveInfinity }, 0);
        counted.Clear();
    }

    private static bool IsLike(double one, double other) => (double.IsFinite(one) && double.IsFinite(other)) || one.Equals(other);

    private Estimate Extrapolate(Estimate finest)
    {
        // While a rate is fast against the step, the miss follows a power of the step only until the two are alike, so nothing is extrapolated.
        var levels = counted.Take(fastest * counted[0].Step <= 1 ? MostUsed : 3).ToList();
        double[] values = [.. levels.Select(level => level.Answer.Value)], counts = [.. levels.Select(level => levels[^1].Step / level.Step)];
        var (value, error) = Extrapolation.Limit([.. counts.Select(count => count * count)], values, Noise, Size);

        // Lumped tails, and clocks that tie after being held, leave a miss of first order.
        if (fastest * levels[2].Step <= 1 && Extrapolation.Limit(counts, values, Noise, Size) is var linear && linear.Error < error)
        {
            (value, error) = linear;
        }

        // Answers that differ only by their own errors show no trend, and need none.
        if (double.IsInfinity(error) && levels.Take(3).All(level => Math.Abs(level.Answer.Value - finest.Value) <= level.Answer.Error + finest.Error))
        {
            (value, error) = (finest.Value, values.Take(3).Max(other => Math.Abs(other - finest.Value)));
        }

        return finest with { Value = value, Error = error + finest.Error };
    }
}
