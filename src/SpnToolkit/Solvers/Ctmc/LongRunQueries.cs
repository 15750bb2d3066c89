using SpnToolkit.Nets;
using SpnToolkit.Numerics.Stationary;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Ctmc;

/// <summary><c>steady</c> and <c>throughput</c> for a Markov chain, from one distribution.</summary>
internal static class LongRunQueries
{
    /// <returns>The distribution, if the problem wants it.</returns>
    public static double[]? Answer(Problem problem, AnswerSheet answers)
    {
        int[] group = answers.Find(query => query is LongRun);
        if (group.Length == 0 && !problem.WantsDistribution)
        {
            return null;
        }

        TangibleGraph graph = problem.Graph;
        double[][] rewards = [.. group.Select(query => graph.RewardOf(((LongRun)answers[query]).Reward, problem.Work).Rates)];
        var (weights, details) = LongRunSolver.Distribution(graph.AsChain(), graph.Initial, Shortfall, problem.Work, problem.Neighbour);
        answers.Record(group, weights.Sums(rewards), $"long run: {details}");
        return problem.WantsDistribution ? weights.Values : null;

        double Shortfall(StateWeights trial) =>
            Math.Max(answers.Shortfall(group, trial.Sums(rewards)), problem.WantsDistribution ? trial.WorstError() / answers.Tolerance : 0);
    }
}
