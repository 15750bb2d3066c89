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

    /// <summary>The answer at the finest step, whether or not it counts.</summary>
    public Estimate? Latest { get; private set; }

    /// <summary>Its error is infinite until three answers count, and while they show no sign of settling.</summary>
    public Estimate Limit { get; private set; } = new(0, double.PositiveInfinity);

    public bool IsSettled => double.IsFinite(Limit.Error);

    /// <summary>Whether the step no longer shows beside the errors of solving.</summary>
    public bool IsFlat => IsSettled && (!double.IsFinite(Limit.Value) || Limit.Error <= 16 * Noise);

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

        Limit = counted.Count < 3 ? answer with { Error = double.PositiveInfinity } : double.IsFinite(answer.Value) ? Extrapolate(answer) : answer;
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

        return finest with { Value = value, Error = error + finest.Error };
    }
}
