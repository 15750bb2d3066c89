namespace SpnToolkit.Solvers;

/// <summary>The methods, most exact first.</summary>
internal static class SolverList
{
    public static IReadOnlyList<ISolver> All { get; } =
    [
        new Ctmc.CtmcSolver(),

        new Mrgp.MrgpSolver(),

        new Phase.PhaseSolver(),

        new Discrete.DiscreteSolver(),

        new Simulation.SimulationSolver(),
    ];
}
