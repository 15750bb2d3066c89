using SpnToolkit.Nets;
using SpnToolkit.Numerics.Stationary;
using SpnToolkit.Numerics.Transient;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Ctmc;

/// <summary>
/// Solves πQ = 0, first passage, and π′(t) = π(t)Q for a net whose timed transitions are all exponential (Stewart, Introduction to the
/// Numerical Solution of Markov Chains, 1994). The steady state takes one solve, each target one, and all times one pass.
/// </summary>
internal sealed class CtmcSolver(Problem problem) : Solver
{
    // About the nanoseconds that a usual solve spends on each edge.
    private const double CostOfEdge = 200;

    private readonly AnswerSheet sheet = new(problem) { Tolerance = problem.Options.Tolerance ?? DefaultAccuracy.Exact };

    public override Method Method => Method.Ctmc;

    public override string? Obstacle => Graph.ClockSetOfState is null
        ? null
        : $"{Classifier.Names(Graph, Graph.Clocks)} {(Graph.Clocks.DistinctBy(Graph.NameOf).Count() == 1 ? "is" : "are")} not exponential";

    private TangibleGraph Graph => problem.Graph;

    public override IEnumerable<double> Stages()
    {
        yield return CostOfEdge * Graph.Edges.EntryCount;
        if (sheet.Transient is [_, ..] transient)
        {
            SolveTransient(transient);
        }

        foreach (int[] group in sheet.Passages)
        {
            SolvePassage(group);
        }

        double[]? distribution = sheet.SteadyState.Length > 0 || problem.WantsDistribution ? SolveSteadyState(sheet.SteadyState) : null;
        Result = new SolverResult(sheet.Answers, sheet.Records, sheet.Tolerance) { Distribution = distribution };
    }

    private static Estimate Sum(StateWeights weights, GraphReward reward) => reward.Terms is { } terms
        ? weights.Of(Array.ConvertAll(terms, term => term.State)).Sum(Array.ConvertAll(terms, term => term.Value))
        : weights.Sum(reward.Rates);

    private double[]? SolveSteadyState(int[] group)
    {
        var (weights, details) = LongRunSolver.Distribution(Graph.AsChain(), Graph.Initial, Shortfall, problem.Work, problem.Neighbour);
        sheet.Record(group, Sums(weights), details.For(WorkNames.LongRun));
        return problem.WantsDistribution ? weights.Values : null;

        Estimate[] Sums(StateWeights trial) => Array.ConvertAll(group, query => Sum(trial, sheet[query].Reward));

        double Shortfall(StateWeights trial) => Math.Max(sheet.Shortfall(group, Sums(trial)), problem.WantsDistribution ? trial.WorstError() / sheet.Tolerance : 0);
    }

    private void SolvePassage(int[] group)
    {
        double[][] rewards = [.. group.Select(query => sheet[query]).OfType<PassageReward>().Select(query => query.Reward.Rates)];
        PassageResult result = FirstPassage.Solve(
            Graph.AsChain(), Graph.Initial, sheet[group[0]].Target.Holds!, rewards, trial => sheet.Shortfall(group, [.. trial.Rewards, trial.Reached]), problem.Work);
        sheet.Record(group, [.. result.Rewards, result.Reached], result.Records.For(WorkNames.FirstPassage));
    }

    private void SolveTransient(int[] group)
    {
        TransientQuery[] queries = [.. group.Select(index => sheet[index]).Select(query => ChainQueries.Of(query, () => query.Reward.Rates, () => query.Target.Holds!))];
        double tolerance = sheet.Tolerance / 4;
        TransientResult result = Pass();

        // Arithmetic on the answers may magnify their errors. Solving again helps only if the last pass reached what it was asked for.
        for (int round = 0; round < 3 && sheet.Shortfall(group, result.Answers) is > 1 and double shortfall; round++)
        {
            double reached = result.Answers.Max(answer => MeasureSet.Shortfall(answer, 1));
            if (reached > tolerance)
            {
                break;
            }

            tolerance = Math.Max(reached / (4 * shortfall), 1e-15);
            TransientResult finer = Pass();
            result = finer with { Answers = [.. finer.Answers.Zip(result.Answers, (fresh, old) => fresh.Error <= old.Error ? fresh : old)] };
        }

        sheet.Record(group, result.Answers, result.Records);

        TransientResult Pass()
        {
            TransientResult solved = TransientAnalysis.Solve(Graph.AsChain(), Graph.Initial, queries, tolerance, problem.Work);
            return solved with { Answers = [.. group.Zip(solved.Answers, (query, answer) => ChainQueries.WithInitialReward(sheet[query], answer))] };
        }
    }
}
