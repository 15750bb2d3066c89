using SpnToolkit.Nets;

namespace SpnToolkit.Simulation.Functions;

/// <summary>
/// Answers the response functions of one list of places. From a <see cref="SampledStart"/>, each run notes when the tokens enter during a fixed window,
/// and follows those through the queues until they have all left.
/// </summary>
internal sealed class ResponseExperiment(SimulationPlan plan, IReadOnlyList<Query> queries) : Experiment(plan, 7, queries, [])
{
    // The window lasts for about this many firings.
    private const int WindowFirings = 512;

    private readonly int[] places = ((ResponseQuery)queries[0]).PlaceIndices();
    private readonly double[] limits = [.. queries.Select(query => query.TimeOrNull() ?? double.PositiveInfinity)];
    private readonly Histogram? stays = queries.Any(query => query is ResponseQuantile) ? new Histogram(Lanes) : null;

    // For each transition, the listed places that it has arcs on.
    private int[][] touched = [];

    public override string Description => $"{Numbers.Count((long)Math.Round(SampleOf(Queries.Count).Mean * Runs))} tokens in {Numbers.Count(Runs)} runs";

    public override void Start(long effort)
    {
        Dictionary<int, int> queues = places.Index().ToDictionary(item => item.Item, item => item.Index);
        touched = [.. Plan.Net.Net.Transitions.Select(transition =>
            transition.Inputs.Concat(transition.Outputs).Select(arc => queues.GetValueOrDefault(arc.Place, -1)).Where(queue => queue >= 0).Distinct().ToArray())];
        Restart(Queries.Count + 1);
        Spend(effort);
    }

    public override QueryEstimate[] Estimates()
    {
        Sample tokens = SampleOf(Queries.Count);
        return [.. Queries.Select((query, column) =>
        {
            if (tokens.Mean == 0 || query is ResponseQuantile)
            {
                return tokens.Mean == 0 ? QueryEstimate.Failed("has no value: no token entered its places in the long run")
                    : query is ResponseQuantile { Probability: > 0 and var p } ? stays!.Estimate(p, Runs) : QueryEstimate.Certain(0);
            }

            Sample quick = SampleOf(column);
            double share = Math.Min(1, quick.Mean / tokens.Mean);
            return new QueryEstimate(share)
            {
                Residuals = [.. quick.Residuals.Zip(tokens.Residuals, (part, whole) => (part - (share * whole)) / tokens.Mean)],
                Unseen = 1 / Math.Min(Runs * Math.Sqrt(tokens.Mean), Runs * tokens.Mean),
                Note = share is 0 or 1 ? $"any other outcome was never seen in {Description}, so the error is only a bound" : null,
            }.Widened();
        })];
    }

    protected override void RunOnce(Trajectory run, Lane lane)
    {
        // When each token of each place entered, in order of arrival; null for one that is not followed.
        List<Instant?>[] queues = [.. places.Select(place => new List<Instant?>(new Instant?[run.Marking[place]]))];
        (double[] counts, double window) = (lane.Scratch, WindowFirings * Plan.Start!.TimePerFiring);
        (double end, long limit, int open) = (window + limits.Max(), run.Firings + Plan.LongestRun, 0);
        var taken = new List<Instant?>();
        Array.Clear(counts);
        while (run.Next(open == 0 ? window : end) is { } firing)
        {
            int[] own = touched[firing.Transition];
            int server = own.Length == 0 ? 0 : ServerOf(run, firing);
            int[]? before = server == 0 ? null : [.. run.Marking];
            run.Make(firing);
            (int sources, int targets, int given) = (0, 0, 0);
            taken.Clear();
            foreach (int queue in own)
            {
                int change = run.Marking[places[queue]] - queues[queue].Count;
                if (change < 0)
                {
                    int first = before is null ? 0 : server * InputOf(firing.Transition, places[queue], before);
                    taken.AddRange(queues[queue].GetRange(first, -change));
                    queues[queue].RemoveRange(first, -change);
                }

                (sources, targets, given) = (sources + (change < 0 ? 1 : 0), targets + (change > 0 ? 1 : 0), given + Math.Max(change, 0));
            }

            if (sources > 0 && targets > 0 && (sources > 1 || targets > 1 || given != taken.Count))
            {
                throw ResponseQuery.Untraceable(Plan.Net.Rules[firing.Transition].Transition, forks: sources == 1 && given >= taken.Count);
            }

            bool isFollowed = run.Now.High is > 0 and var now && now <= window;
            foreach (int queue in own)
            {
                int added = run.Marking[places[queue]] - queues[queue].Count;
                queues[queue].AddRange(added > 0 && sources > 0 ? taken : Enumerable.Repeat(isFollowed ? run.Now : (Instant?)null, added));
            }

            open += sources == 0 && isFollowed ? given : 0;
            for (int token = 0; token < taken.Count && targets == 0; token++)
            {
                if (taken[token] is { } entered)
                {
                    Record(run.Now.Since(entered));
                    open--;
                }
            }

            run.Charge(2 + own.Length);
            if (run.Firings >= limit)
            {
                throw Plan.CutOff(Plan.LongestRun, $"{Numbers.Short(run.Now.High, 3)}, before a token had left the places of a response time");
            }
        }

        for (; open > 0; open--)
        {
            Record(double.PositiveInfinity);
        }

        for (int column = 0; column < counts.Length; column++)
        {
            lane.Tallies[column].Add(counts[column]);
        }

        void Record(double stay)
        {
            stays?.Add(lane.Index, stay);
            counts[^1]++;
            for (int query = 0; query < limits.Length; query++)
            {
                counts[query] += stay <= limits[query] * (1 + 1e-12) ? 1 : 0;
            }
        }
    }

    private int InputOf(int transition, int place, int[] marking) =>
        Arc.ToCount(Plan.Net.Rules[transition].Transition.Inputs.First(arc => arc.Place == place).Multiplicity.Evaluate(marking));

    // Which of the tokens in service finishes, from the first: any with an exponential delay, and else the one whose clock ran out.
    private int ServerOf(Trajectory run, Firing firing)
    {
        FiringRule rule = Plan.Net.Rules[firing.Transition];
        if (rule.Transition.Timing is ExponentialTiming timing)
        {
            double servers = timing.Servers.Fold().Evaluate(run.Marking);
            return servers <= 1 ? 0 : (int)(run.Random.NextDouble() * Math.Min(Math.Min(servers, rule.DegreeIn(run.Marking)), int.MaxValue));
        }

        int older = 0;
        for (int clock = firing.Clock; clock != ClockQueue.None && (clock = run.Clocks.Older(clock)) != ClockQueue.None;)
        {
            older += run.Clocks.IsRunning(clock) ? 1 : 0;
        }

        return older;
    }
}
