using SpnToolkit.Nets;
using SpnToolkit.Numerics.Transient;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Ctmc;

/// <summary><c>at</c>, <c>accumulated</c>, <c>firings</c>, <c>lowest</c> and <c>reached_by</c> up to finite times for a Markov chain.</summary>
internal sealed class TransientQueries(TangibleGraph graph, Work work)
{
    // Queries on the same expression hold the same array, and so share a pass.
    private readonly Dictionary<Reward, GraphReward> rewards = [];
    private readonly Dictionary<Expr, bool[]> targets = [];

    public static void Answer(Problem problem, AnswerSheet answers)
    {
        int[] group = answers.Find(query => query is At or Accumulated or Lowest or ReachedBy { Time: < double.PositiveInfinity });
        if (group.Length > 0)
        {
            new TransientQueries(problem.Graph, problem.Work).Answer(answers, group);
        }
    }

    private void Answer(AnswerSheet answers, int[] group)
    {
        TransientQuery[] queries = Array.ConvertAll(group, query => Translate(answers[query]));
        double tolerance = answers.Tolerance / 4;
        TransientResult result = Solve();

        // Arithmetic on the answers may magnify their errors. Solving again helps only if the last pass reached what it was asked for.
        for (int round = 0; round < 3 && answers.Shortfall(group, result.Answers) is > 1 and double shortfall; round++)
        {
            double reached = result.Answers.Max(answer => MeasureSet.Shortfall(answer, 1));
            if (reached > tolerance)
            {
                break;
            }

            tolerance = Math.Max(reached / (4 * shortfall), 1e-15);
            TransientResult finer = Solve();
            result = finer with { Answers = [.. finer.Answers.Zip(result.Answers, (fresh, old) => fresh.Error <= old.Error ? fresh : old)] };
        }

        answers.Record(group, result.Answers, $"transient: {result.Details}");

        TransientResult Solve()
        {
            TransientResult solved = TransientAnalysis.Solve(graph.AsChain(), graph.Initial, queries, tolerance, work);
            return solved with { Answers = [.. group.Zip(solved.Answers, (query, answer) => WithInitialFirings(answers[query], answer))] };
        }
    }

    private TransientQuery Translate(Query query) => query switch
    {
        At at => TransientQuery.At(at.Time, RewardOf(new MarkingReward(at.Value)).Rates),
        Lowest lowest => TransientQuery.Lowest(lowest.Time, RewardOf(new MarkingReward(lowest.Value)).Rates),
        Accumulated accumulated => TransientQuery.Accumulated(accumulated.Time, RewardOf(accumulated.Reward).Rates),
        _ => TransientQuery.ReachedBy(((ReachedBy)query).Time, TargetOf(((ReachedBy)query).Condition)),
    };

    private GraphReward RewardOf(Reward reward) => rewards.TryGetValue(reward, out GraphReward? known) ? known : rewards[reward] = graph.RewardOf(reward, work);

    private bool[] TargetOf(Expr condition) => targets.TryGetValue(condition, out bool[]? known) ? known : targets[condition] = graph.Holds(condition, work);

    private Estimate WithInitialFirings(Query query, Estimate answer)
    {
        if (query is not Accumulated accumulated || RewardOf(accumulated.Reward).Initial is not (not 0 and double initial))
        {
            return answer;
        }

        double size = Math.Max(answer.Magnitude, Math.Abs(answer.Value)) + Math.Abs(initial);
        bool cancels = answer.Magnitude > 0 || answer.Value * initial < 0;
        return new Estimate(answer.Value + initial, answer.Error + (4 * Goals.Rounding * size)) { Magnitude = cancels ? size : 0 };
    }
}
