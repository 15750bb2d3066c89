namespace SpnToolkit.Numerics.Transient;

/// <summary>The distribution of a uniformised chain over its open states, step by step, and what it says of each reward.</summary>
internal abstract class Walk(int length, int rewards)
{
    /// <summary>Probabilities below this are taken as 0, since subnormal arithmetic is slow.</summary>
    public const double Negligible = 1e-305;

    public abstract double Rate { get; }

    /// <summary>The relative error that rounding adds in a step.</summary>
    public virtual double StepRounding => 2 * QueryBatch.Rounding;

    public double[] Current { get; private set; } = new double[length];

    public double[] Previous { get; private set; } = new double[length];

    /// <summary>For each reward, its expectation over the open states before the last step.</summary>
    public double[] Open { get; } = new double[rewards];

    /// <summary>For each reward, the expectation that the last step moved into absorbing states.</summary>
    public double[] Absorbed { get; } = new double[rewards];

    /// <summary>For each reward, the expectation that starts in absorbing states.</summary>
    public double[] Settled { get; } = new double[rewards];

    /// <summary>The probability that the last step dropped as negligible.</summary>
    public double Dropped { get; protected set; }

    /// <summary>The multiplications so far, roughly.</summary>
    public double Cost { get; protected set; }

    public void Step()
    {
        (Previous, Current) = (Current, Previous);
        Advance();
    }

    /// <summary>Overwrites <see cref="Current"/> with the step from <see cref="Previous"/>, and takes the readings.</summary>
    protected abstract void Advance();
}
