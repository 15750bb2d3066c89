using SpnToolkit.Nets;
using SpnToolkit.Numerics.Stationary;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Ctmc;

/// <summary><c>mean_time_to</c>, <c>accumulated_until</c> and <c>reached_by(inf, ...)</c> for a Markov chain, with one solve for each condition.</summary>
internal static class PassageQueries
{
    public static void Answer(Problem problem, AnswerSheet answers)
    {
        foreach (var sharing in answers.Find(query => ConditionOf(query) is not null).GroupBy(query => ConditionOf(answers[query])!))
        {
            Answer(problem, answers, sharing.Key, [.. sharing.OrderBy(query => answers[query] is ReachedBy)]);
        }
    }

    public static Expr? ConditionOf(Query query) => query switch
    {
        AccumulatedUntil until => until.Condition,
        ReachedBy { Time: double.PositiveInfinity } ever => ever.Condition,
        _ => null,
    };

    // The group lists the rewards first, so their answers keep their places.
    private static void Answer(Problem problem, AnswerSheet answers, Expr condition, int[] group)
    {
        TangibleGraph graph = problem.Graph;
        double[][] rewards = [.. group.Select(query => answers[query]).OfType<AccumulatedUntil>().Select(until => graph.Values(until.Value, problem.Work))];
        PassageResult result = FirstPassage.Solve(
            graph.AsChain(), graph.Initial, graph.Holds(condition, problem.Work), rewards, trial => answers.Shortfall(group, AnswersOf(trial)), problem.Work);
        answers.Record(group, AnswersOf(result), $"first passage: {result.Details}");
    }

    private static Estimate[] AnswersOf(PassageResult result) =>
        [.. result.Rewards.Select(reward => double.IsFinite(reward.Value) ? reward : reward with { Note = "the condition may never hold" }), result.Reached];
}
