using SpnToolkit.Analysis;
using SpnToolkit.Nets;
using SpnToolkit.Numerics.Stationary;

namespace SpnToolkit.Studies.Sweeps;

/// <summary>Solves points that differ only in their measures, such as the times of a curve, as one problem with the measures of them all.</summary>
internal sealed class SweepPass(SweepPlan plan, Func<Pose, PointOutcome> solve, WarmStart? neighbour)
{
    // Each distinct reward takes a vector over the states, where a further time takes next to nothing.
    private const int MostAddedRewards = 32;

    public static bool HaveOneProcess(Net one, Net other) => one.Places.Equals(other.Places) && one.Transitions.Equals(other.Transitions);

    public IEnumerable<SweepRow> Solve(int[] points)
    {
        Net? process = null;
        List<Member> members = [];
        HashSet<Query> rewards = [];
        int mostRewards = 0;
        foreach (int point in points)
        {
            (Net? net, ModelException? fault) = plan.Bind(plan.Grid.ValuesAt(point));
            if (net is null)
            {
                yield return plan.RowOf(point, new PointOutcome(null, fault));
                continue;
            }

            if (process is not null && (rewards.Count > mostRewards || !HaveOneProcess(process, net)))
            {
                foreach (SweepRow row in Solve(process, [.. members]))
                {
                    yield return row;
                }

                (process, members, rewards) = (null, [], []);
            }

            members.Add(new Member(point, net.Measures, net.Requirements));
            rewards.UnionWith(
                points.Length == 1 ? [] : net.Measures.SelectMany(measure => measure.Value.Nodes()).OfType<Query>().Select(query => query.AtTime(0)));
            (process, mostRewards) = process is null ? (net, rewards.Count + MostAddedRewards) : (process, mostRewards);
        }

        foreach (SweepRow row in process is null ? [] : Solve(process, [.. members]))
        {
            yield return row;
        }
    }

    private static string Tag(Member member) => FormattableString.Invariant($" of point {member.Point + 1}");

    // A failure may be due to a few of the points, which halving finds; the others still share their passes.
    private IEnumerable<SweepRow> Solve(Net process, Member[] members)
    {
        bool isShared = members.Length > 1;
        IEnumerable<Measure> tagged = members.SelectMany(member => member.Measures.Select(measure => measure with { Name = measure.Name + Tag(member) }));
        Net net = process with { Measures = isShared ? [.. tagged] : members[0].Measures, Requirements = [.. members.SelectMany(member => member.Requirements)] };
        SolveContext? context = null;
        PointOutcome outcome = solve(offered => (net, context = offered with
        {
            Options = plan.Options,
            Neighbour = neighbour,
            AllowsUndefined = isShared,
            RiskShare = (double)members.Length / plan.Grid.Count,
        }));

        // The graph is the same for them all, and so is a failure to build it.
        if (!isShared || (outcome.Solution is null && !context!.HasStateSpace && plan.Options.Method != Method.Simulate))
        {
            return members.Select(member => plan.RowOf(member.Point, outcome));
        }

        if (outcome.Solution is not { } whole)
        {
            return members.Chunk((members.Length + 1) / 2).SelectMany(half => Solve(process, half));
        }

        Dictionary<string, Verification> checks = whole.Verification.ToDictionary(check => check.Measure);
        var verdicts = new Queue<RequirementVerdict>(whole.Requirements);
        return [.. members.Select(member => plan.RowOf(
            member.Point, PartOf(whole with { Requirements = [.. member.Requirements.Select(_ => verdicts.Dequeue())] }, checks, member, members.Length)))];
    }

    private static PointOutcome PartOf(Solution whole, Dictionary<string, Verification> checks, Member member, int sharing)
    {
        string tag = Tag(member);
        if (member.Measures.FirstOrDefault(measure => double.IsNaN(whole[measure.Name + tag].Value)) is { } undefined)
        {
            return new PointOutcome(null, Engine.Undefined(undefined));
        }

        Solution part = whole with
        {
            Details = $"{whole.Details}; one pass for {Numbers.Count(sharing)} points",
            Measures = new OrderedDictionary<string, Estimate>(
                member.Measures.Select(measure => KeyValuePair.Create(measure.Name, whole[measure.Name + tag]))),
            Verification = checks.Count == 0 ? [] : [.. member.Measures.Select(measure => checks[measure.Name + tag] with { Measure = measure.Name })],
        };
        return new PointOutcome(part, null);
    }

    private sealed record Member(int Point, ValueList<Measure> Measures, ValueList<Requirement> Requirements);
}
