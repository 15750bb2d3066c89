using SpnToolkit.Nets;
using SpnToolkit.Solvers.Ctmc;
using SpnToolkit.Solvers.Mrgp.Renewal;

namespace SpnToolkit.Solvers.Mrgp;

/// <summary>Nets whose clocks start together and end together, as a Markov regenerative process.</summary>
internal sealed class MrgpSolver : ISolver
{
    private const double DefaultTolerance = 1e-8;
    private const double DefaultTimedTolerance = 1e-6;

    public Method Method => Method.Mrgp;

    /// <summary>How the long run and first passages are found; by the size of the net unless a test says otherwise.</summary>
    public Embedding Embedding { get; init; }

    public string? Obstacle(Problem problem) =>
        problem.Classification.Class == NetClass.NonMarkovian ? problem.Classification.Reason : problem.Classification.VaryingClock;

    public SolverResult Solve(Problem problem)
    {
        if (problem.Graph.ClockSetOfState is null)
        {
            // Without clocks every marking is a regeneration point, and the embedded chain is the Markov chain itself.
            return new CtmcSolver().Solve(problem);
        }

        var lasting = new AnswerSheet(problem.Measures, problem.Options.Tolerance ?? DefaultTolerance);
        var all = new AnswerSheet(problem.Measures, problem.Options.Tolerance ?? DefaultTimedTolerance);
        double[]? distribution = new EndlessQueries(problem, lasting, Embedding).Answer(all);
        int[] timed = all.Find(query => query is At or Accumulated or Lowest or ReachedBy { Time: < double.PositiveInfinity });

        // The measures that depend on a time are judged below, by their own tolerance.
        lasting.Record(timed, Array.ConvertAll(timed, _ => new Estimate(1, 0)), "");
        Estimate[] measures = lasting.Require("try a looser --tolerance or --method simulate");
        if (timed.Length > 0)
        {
            new TimedQueries(problem, all, timed).Answer();
            measures = all.Require(Effort.Advice);
        }

        return new SolverResult(measures, all.Details) { Distribution = distribution };
    }
}

/// <summary>Whether the matrix of the embedded chain is formed.</summary>
internal enum Embedding
{
    BySize,
    Formed,
    MatrixFree,
}
