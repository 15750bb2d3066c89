using SpnToolkit.Nets;
using SpnToolkit.Reachability;
using SpnToolkit.Solvers.Ctmc;

namespace SpnToolkit.Solvers.Mrgp.Renewal;

/// <summary>
/// <c>at</c>, <c>accumulated</c>, <c>firings</c>, <c>lowest</c> and <c>reached_by</c>. Each round solves the renewal equations more
/// closely for the queries that still need it, and takes the change as the error.
/// </summary>
internal sealed class TimedQueries(Problem problem, AnswerSheet sheet, int[] group)
{
    // Times further apart than this factor get passes of their own, since a pass resolves only a share of its horizon.
    private const double WidestSpread = 1e4;

    private readonly Dictionary<Reward, GraphReward> rewards = [];
    private readonly Dictionary<Expr, Regenerations> processes = [];
    private readonly TimedAnswer[] latest = new TimedAnswer[group.Length];
    private readonly Estimate[] answers = new Estimate[group.Length];
    private int cells;

    public void Answer()
    {
        int[] open = [.. Enumerable.Range(0, group.Length)];
        int round = 0;
        for (double target = sheet.Tolerance; round < Effort.Rounds && open.Length > 0; round++)
        {
            Refine(open, round);
            double shortfall = round == 0 ? double.PositiveInfinity : sheet.Shortfall(group, answers);
            if (round > 0)
            {
                // A measure whose terms cancel needs them to be better than the tolerance.
                double worst = answers.Max(RelativeError);
                target = worst <= target ? worst / (2 * shortfall) : target;
                open = shortfall <= 1 ? [] : [.. Enumerable.Range(0, group.Length).Where(query => RelativeError(answers[query]) > target)];
            }
        }

        sheet.Record(group, answers, $"in time: Markov renewal equations, {Numbers.Count(round)} passes of up to {Numbers.Count(cells)} cells");
    }

    private static double RelativeError(Estimate answer) => answer.Error <= 1e-290 ? 0 : answer.Error / Math.Max(Math.Abs(answer.Value), answer.Magnitude);

    private double TimeOf(int query) => RenewalPass.TimeOf(sheet[group[query]]);

    private void Refine(int[] open, int round)
    {
        foreach (IGrouping<Expr, int> sharing in open.GroupBy(query => (sheet[group[query]] as ReachedBy)?.Condition ?? Expr.Zero))
        {
            foreach (IGrouping<bool, int> alike in sharing.GroupBy(query => sheet[group[query]] is ReachedBy))
            {
                List<int> left = [.. alike.OrderBy(TimeOf)];
                while (left.Count > 0)
                {
                    double horizon = TimeOf(left[^1]);
                    int first = left.FindIndex(query => TimeOf(query) * (round < 2 ? WidestSpread : 10) >= horizon);
                    Pass([.. left[first..]], ProcessStoppedAt(sharing.Key), round);
                    left.RemoveRange(first, left.Count - first);
                }
            }
        }
    }

    private void Pass(int[] queries, Regenerations parts, int round)
    {
        double floor = 1e-3;
        bool seeksTraces = false;
        foreach (int query in round == 0 ? [] : queries)
        {
            double size = Math.Max(Math.Abs(latest[query].Value), latest[query].Magnitude);
            seeksTraces |= size == 0 && latest[query].Noise > 0;

            // A 0 that the traces did not settle is an answer too small for the last mesh.
            if (latest[query].Scale > 0 && (size > 0 || (round > 1 && latest[query].Noise > 0)))
            {
                floor = Math.Clamp(size / latest[query].Scale, Effort.LeastFloor, floor);
            }
        }

        var pass = new RenewalPass(parts, RewardOf, new Effort(round, sheet.Tolerance, floor, seeksTraces, TimeOf(queries[^1]), problem.Work));
        TimedAnswer[] found = pass.Answer(Array.ConvertAll(queries, query => sheet[group[query]]));
        cells = Math.Max(cells, pass.Cells);
        for (int i = 0; i < queries.Length; i++)
        {
            double error = found[i].Noise + (2 * Math.Abs(found[i].Value - latest[queries[i]].Value));

            answers[queries[i]] = new Estimate(found[i].Value, error) { Magnitude = found[i].Magnitude };
            if (round > 0 && RelativeError(answers[queries[i]]) > sheet.Tolerance && IsOnlyBounded(found[i], error, round))
            {
                answers[queries[i]] = new Estimate(0, Math.Abs(found[i].Value) + error) { Magnitude = found[i].Scale, Note = "too small to tell from 0" };
            }

            latest[queries[i]] = found[i];
        }
    }

    // An answer far below any floor, or one that is 0 but for rounding, cannot be had to a relative accuracy.
    private static bool IsOnlyBounded(TimedAnswer answer, double error, int round) =>
        Math.Abs(answer.Value) + error <= Effort.LeastFloor * answer.Scale || (round >= 2 && answer.Value == 0 && error <= 1e-13 * answer.Scale);

    private Regenerations ProcessStoppedAt(Expr condition)
    {
        if (!processes.TryGetValue(condition, out Regenerations? parts))
        {
            processes[condition] = parts = new Regenerations(problem.Graph, problem.Graph.Holds(condition, problem.Work), joinsClockless: true, problem.Work);
        }

        return parts;
    }

    private GraphReward RewardOf(Query query)
    {
        Reward reward = query switch
        {
            At at => new MarkingReward(at.Value),
            Lowest lowest => new MarkingReward(lowest.Value),
            _ => ((Accumulated)query).Reward,
        };
        if (!rewards.TryGetValue(reward, out GraphReward? found))
        {
            rewards[reward] = found = problem.Graph.RewardOf(reward, problem.Work);
        }

        return found;
    }
}
