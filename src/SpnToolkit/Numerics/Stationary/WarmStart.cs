namespace SpnToolkit.Numerics.Stationary;

/// <summary>Hands the end of one iteration to the next, on a chain of the same shape with nearby rates. Several threads may share it.</summary>
internal sealed class WarmStart
{
    public Iterate? Last { get; set; }

    /// <param name="Waiting">The fixed point of the sweeps; never changed.</param>
    /// <param name="Amplification">What that iteration learnt of the slow modes, which a start so near the end might not show again.</param>
    internal sealed record Iterate(double[] Waiting, double Amplification);
}
