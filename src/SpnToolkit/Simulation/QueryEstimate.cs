using MathNet.Numerics.Distributions;
using MathNet.Numerics.RootFinding;

namespace SpnToolkit.Simulation;

/// <summary>What the runs say about one query, with the parts from which its error follows at any level of confidence.</summary>
internal sealed record QueryEstimate(double Value)
{
    /// <summary>The chance that a reported interval misses.</summary>
    public const double Risk = 0.01;

    private const int FewRuns = 10;

    public double StandardError { get; init; }

    public long Runs { get; init; } = 2;

    /// <summary>How far one more run from the long side of a skewed sample would move the value.</summary>
    public double Skew { get; init; }

    /// <summary>How far one run of a kind that was never seen could move the value.</summary>
    public double Unseen { get; init; }

    /// <summary>An allowance for error that is not chance.</summary>
    public double Bias { get; init; }

    /// <summary>The estimated bias of a ratio, with its sign, so that it may cancel against another's.</summary>
    public double RatioBias { get; init; }

    /// <summary>See <see cref="Sample.Residuals"/>.</summary>
    public double[] Residuals { get; init; } = [];

    public string? Note { get; init; }

    /// <summary>Whether it rests on an event that was seen in only a few runs, or in none.</summary>
    public bool IsRare { get; init; }

    /// <summary>Whether the truth may lie outside the interval for a reason other than chance; the note gives it.</summary>
    public bool IsDoubtful { get; init; }

    /// <summary>Why there is no value, as words to follow the name of a measure.</summary>
    public string? Failure { get; init; }

    /// <summary>What could give it a value.</summary>
    public IReadOnlyList<Remedy> Remedies { get; init; } = [];

    public static QueryEstimate Failed(string failure, params IReadOnlyList<Remedy> remedies) =>
        new(double.NaN) { Failure = failure, Remedies = remedies, Note = failure, IsDoubtful = true, Bias = double.PositiveInfinity };

    /// <summary>A value that chance has no part in.</summary>
    public static QueryEstimate Certain(double value) => new(value) { Bias = double.IsFinite(value) && !double.IsInteger(value) ? 1e-13 * Math.Abs(value) : 0 };

    /// <summary>The mean of a sample, with no allowance for what was never seen.</summary>
    public static QueryEstimate MeanOf(Sample sample)
    {
        if (!double.IsFinite(sample.Mean))
        {
            return new QueryEstimate(sample.Mean) { Note = "its expression is infinite or undefined in a marking that was visited" };
        }

        // A few observations tell little about the size of the next, unless all have the same.
        double caution = sample.HasTwoValues && sample.Exceptions > 2 ? 1 : 1 + (8.0 / Math.Max(sample.Exceptions, 1));
        bool isRare = sample.Exceptions < FewRuns && sample.Exceptions <= sample.Count / 3;
        return new QueryEstimate(sample.Mean)
        {
            StandardError = Math.Sqrt(sample.Variance / sample.Count),
            Runs = sample.Count,
            Skew = caution * sample.Jump / sample.Count,
            Residuals = sample.Residuals,
            IsRare = isRare,
            Note = !isRare ? null
                : sample.Exceptions > 0 ? $"it rests on an event seen in only {sample.Exceptions} of {Numbers.Count(sample.Count)} runs"
                : sample.Mean == 0 ? $"never seen in {Numbers.Count(sample.Count)} runs, so the error is only a bound"
                : $"any other outcome was never seen in {Numbers.Count(sample.Count)} runs, so the error is only a bound",
        };
    }

    /// <summary>The point that Student's t exceeds in size with this probability.</summary>
    public static double Critical(double risk, long freedom)
    {
        double normal = -Normal.InvCDF(0, 1, risk / 2);
        if (freedom == long.MaxValue)
        {
            return normal;
        }

        // StudentT.InvCDF searches only up to 800, which few runs and a small risk exceed. Beyond 10,000 degrees the point moves by under 0.1%.
        double degrees = Math.Min(freedom, 10_000);
        return Math.Exp(Brent.FindRoot(log => Math.Log(2 * StudentT.CDF(0, 1, degrees, -Math.Exp(log)) / risk), Math.Log(normal), Math.Log(normal) + (Math.Log(2 / risk) / degrees * 2), 1e-9));
    }

    /// <summary>
    /// The half-width that misses with this probability. It is Student's for a symmetric sample, the long side of Wilson's (1927) for a proportion,
    /// and at least what an event can add that would escape all the runs with that probability.
    /// </summary>
    public double Error(double risk)
    {
        double z = Critical(risk, long.MaxValue), lean = z * z / 2 * Skew;
        return Math.Max(lean + double.Hypot(lean, Spread(risk)), Math.Log(2 / risk) * Unseen) + Bias + Math.Abs(RatioBias);
    }

    /// <summary>The part of the error that the variance alone accounts for.</summary>
    public double Spread(double risk) => StandardError == 0 ? 0 : Critical(risk, Runs - 1) * StandardError;

    public QueryEstimate WithDoubt(string note) => this with { Note = Note is null ? note : $"{Note}; {note}", IsDoubtful = true };
}
