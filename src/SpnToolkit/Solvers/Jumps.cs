using SpnToolkit.Numerics;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers;

/// <summary>A firing that has a probability above 0 of coming at just this time.</summary>
internal readonly record struct Jump(double Time, Clock Clock, int From, int To);

/// <summary>Finds the times at which measures can jump: the ends of chains of fixed delays that began at time 0. Phases turn each jump into a slope.</summary>
internal static class Jumps
{
    private const int MostVisits = 50_000;

    /// <summary>By the index of a query, a jump that it looks straight at. A least value looks at all the jumps before its time.</summary>
    public static Dictionary<int, Jump> Met(Problem problem)
    {
        var exposed = Exposed(problem);
        List<Jump> jumps = exposed.Count == 0 ? [] : Of(problem.Graph, exposed.Max(query => query.Item.Time), problem.Work);
        var met = new Dictionary<int, Jump>();
        foreach (var (index, query) in exposed)
        {
            double time = query.Time, earliest = query is MinimumReward ? 0 : time * (1 - 1e-12);
            if (jumps.FindIndex(jump => jump.Time >= earliest && jump.Time <= time * (1 + 1e-12) && Shows(jump, query)) is >= 0 and int found)
            {
                met[index] = jumps[found];
            }
        }

        return met;
    }

    /// <summary>By the index of a query, how far its time is from the nearest jump that it would show and that a variant of the graph lacks.</summary>
    public static Dictionary<int, double> Distances(Problem problem, TangibleGraph variant)
    {
        var exposed = Exposed(problem);
        if (exposed.Count == 0)
        {
            return [];
        }

        double horizon = 2 * exposed.Max(query => query.Item.Time);
        Jump[] jumps = [.. Of(problem.Graph, horizon, problem.Work).ExceptBy(Of(variant, horizon, problem.Work).Select(KeyOf), KeyOf)];
        return exposed.ToDictionary(query => query.Index, query => jumps.Where(jump => Shows(jump, query.Item))
            .Select(jump => Math.Abs(jump.Time - query.Item.Time) is var gap && gap > 1e-12 * jump.Time ? gap : 0).Append(double.PositiveInfinity).Min());

        static (float, int, int, int) KeyOf(Jump jump) => ((float)jump.Time, jump.Clock.Id, jump.From, jump.To);
    }

    private static List<(int Index, Primitive Item)> Exposed(Problem problem) =>
        [.. problem.Queries.Index().Where(query => query.Item.IsTransient && (query.Item.IsLevel || query.Item.Reward.Impulses.Any(impulses => impulses is not null)))];

    private static bool Shows(Jump jump, Primitive query) => query switch
    {
        PassageProbability => !query.Target[jump.From] && query.Target[jump.To],
        CumulativeReward => query.Reward.Impulse(jump.Clock.Transition, jump.From) != 0,
        _ => query.Reward.Rates[jump.From] != query.Reward.Rates[jump.To],
    };

    /// <summary>The jumps up to a time, or the earliest of them if they are very many.</summary>
    private static List<Jump> Of(TangibleGraph graph, double horizon, Work work)
    {
        // A node is a marking with a number for each clock of the graph: when it is due if it runs, what is left if it is held, and NaN if that is left to chance.
        var jumps = new List<Jump>();
        var seen = new HashSet<(int State, ValueList<double> Times)>();
        var waiting = new Queue<(int State, ValueList<double> Times)>();
        double[][] delays = [.. graph.Clocks.Select(clock => StateClasses.AtomsOf(clock.Delay).Select(atom => atom.Time).ToArray())];
        foreach (var (state, _) in graph.Initial)
        {
            Enter(state, 0, _ => null);
        }

        while (seen.Count <= MostVisits && waiting.TryDequeue(out var node))
        {
            work.Check();
            var (state, times) = node;
            ClockSet from = graph.ClocksOf(state);
            double next = from.Running.Select(clock => times[clock.Id]).Where(time => !double.IsNaN(time)).DefaultIfEmpty(double.NaN).Min();
            SparseRow row = graph.Edges[state];
            for (int edge = 0; edge < row.Length; edge++)
            {
                EdgeKind kind = graph.Kinds[row.Label(edge)];
                ClockSet to = graph.ClocksOf(row.Targets[edge]);
                double now = kind.IsClock ? times[from.Find(kind.Transition)!.Id] : double.NaN;
                if (now > Math.Min(next, horizon) * (1 + 1e-12))
                {
                    continue;
                }

                if (!double.IsNaN(now))
                {
                    jumps.Add(new Jump(now, from.Find(kind.Transition)!, state, row.Targets[edge]));
                }

                Enter(row.Targets[edge], now, clock => !kind.Carries(clock.Transition, from, to) ? null : (from.SpeedOf(clock), to.SpeedOf(clock)) switch
                {
                    var (before, after) when before == after => times[clock.Id],
                    (var before, 0) => (times[clock.Id] - now) * before,
                    (0, var after) => (times[clock.Id] / after) + now,
                    var (before, after) => ((times[clock.Id] - now) * before / after) + now,
                });
            }
        }

        return jumps;

        void Enter(int state, double now, Func<Clock, double?> carried)
        {
            ClockSet set = graph.ClocksOf(state);
            List<double[]> choices = [[.. delays.Select(_ => double.NaN)]];
            foreach (Clock clock in set.Running.Concat(set.Held))
            {
                (double start, double speed) = set.SpeedOf(clock) is > 0 and var running ? (now, running) : (0, 1);
                double[] times = carried(clock) is { } time ? [time] : [.. delays[clock.Id].Select(delay => start + (delay / speed)).DefaultIfEmpty(double.NaN).Distinct()];
                choices = [.. choices.SelectMany(choice => times.Select(time => (double[])[.. choice[..clock.Id], time, .. choice[(clock.Id + 1)..]])).Take(256)];
            }

            foreach (double[] times in choices.Where(times => set.Running.Any(clock => !double.IsNaN(times[clock.Id]))))
            {
                if (seen.Add((state, [.. times])))
                {
                    waiting.Enqueue((state, [.. times]));
                }
            }
        }
    }
}
