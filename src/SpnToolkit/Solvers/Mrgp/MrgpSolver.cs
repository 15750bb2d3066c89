using SpnToolkit.Solvers.Mrgp.Renewal;

namespace SpnToolkit.Solvers.Mrgp;

/// <summary>
/// Solves a net whose clocks start together and end together as a Markov regenerative process: the steady state and first passage by the chain
/// embedded at the regeneration points (Garg et al., 1996), and finite times by the Markov renewal equations V = E + K * V.
/// </summary>
internal sealed class MrgpSolver(Problem problem) : Solver
{
    // About the nanoseconds that a usual solve spends on each edge.
    private const double CostOfEdge = 5000;

    public override Method Method => Method.Mrgp;

    /// <summary>How the long run and first passages are found; by the size of the net unless a test says otherwise.</summary>
    public Embedding Embedding { get; init; }

    public override string? Obstacle => problem.Classification.Class == NetClass.NonMarkovian ? problem.Classification.Reason : problem.Classification.VaryingClock;

    public override IEnumerable<double> Stages()
    {
        yield return CostOfEdge * problem.Graph.Edges.EntryCount;
        double stationary = problem.Options.Tolerance ?? DefaultAccuracy.Exact;
        var sheet = new AnswerSheet(problem) { Tolerance = stationary };
        double[]? distribution = new EmbeddedAnalysis(problem, sheet, Embedding).Answer();
        sheet.Tolerance = problem.Options.Tolerance ?? DefaultAccuracy.Renewal;
        if (sheet.Transient is [_, ..] transient)
        {
            new RenewalAnalysis(problem, sheet, transient).Answer();
        }

        Result = new SolverResult(sheet.Answers, sheet.Records, stationary) { TransientTolerance = sheet.Tolerance, Distribution = distribution };
    }
}

/// <summary>Whether the matrix of the embedded chain is formed.</summary>
internal enum Embedding
{
    BySize,
    Formed,
    MatrixFree,
}
