using SpnToolkit.Analysis.Truncation;
using SpnToolkit.Nets;

namespace SpnToolkit.Analysis;

/// <summary>When the method auto simulates a net that no numerical method fits.</summary>
internal static class SimulationFallback
{
    // A simulation that nobody asked for is not set to a finer tolerance.
    private const double FinestTolerance = 1e-3;

    /// <summary>False if the options ask for something that only a numerical method has, or for the whole graph.</summary>
    public static bool IsAllowed(SolveOptions options) =>
        options is { Method: Method.Auto, AllowsReductions: true, MaxStates: null, Phases: null, Step: null, Tolerance: null or >= FinestTolerance };

    public static bool Follows(LimitException limit, SolveOptions options) =>
        IsAllowed(options) && limit.Kind is LimitKind.States or LimitKind.Memory or LimitKind.Work or LimitKind.Unbounded;

    /// <exception cref="LimitException">A measure asks for the long run, and a simulation would mislead.</exception>
    public static void RequireLongRun(Net net, SolveContext context)
    {
        if (ExprTree.AllNodes(net.Measures.Select(measure => measure.Value)).Any(node => node is LongRun))
        {
            LongRunGuard.BeforeSimulation(net, context.Work);
        }
    }
}
