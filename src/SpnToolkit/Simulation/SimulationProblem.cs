using SpnToolkit.Nets;

namespace SpnToolkit.Simulation;

/// <summary>A net with its measures, and the means allowed. Simulation shares nothing else with the numerical methods.</summary>
internal sealed class SimulationProblem(Net net, SolveOptions options, Work work)
{
    public Net Net => net;

    public SolveOptions Options => options;

    public Work Work => work;

    public MeasureSet Measures { get; } = new(net.Measures);

    /// <summary>The share of a whole study's chance of a false alarm that a verification may spend on this problem.</summary>
    public double RiskShare { get; init; } = 1;
}

/// <param name="Measures">One for each measure of the net, in order.</param>
/// <param name="Details">What was done, in a line without a full stop.</param>
internal sealed record SimulationResult(Estimate[] Measures, string Details)
{
    /// <summary>All firings, those of pilot runs and copies included.</summary>
    public long Firings { get; init; }

    public IReadOnlyList<Diagnostic> Warnings { get; init; } = [];
}
