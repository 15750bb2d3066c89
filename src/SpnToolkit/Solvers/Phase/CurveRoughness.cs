using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Phase;

/// <summary>
/// What a curve over time may hide at the scale at which phases blur its sharp delays. A jump or a ripple narrower than the blur looks the same in
/// every expansion; high differences of the curve at that scale give it away, and vanish where the curve is smooth. A pulse of height h and
/// width w shows under a blur s only as a bump of hw/s, so where the net can make pulses the differences are scaled up by s/w. But no pulse is
/// higher than the probability of the sharply timed firings around it, which is the jump that the same differences find in their count.
/// </summary>
/// <param name="problem">The problem.</param>
/// <param name="axes">The phases of each clock.</param>
/// <param name="ask">Orders the value of a curve at a time, and gives its place among the answers.</param>
internal sealed class CurveRoughness(Problem problem, PhaseAxis[] axes, Func<Primitive, int> ask)
{
    // Above this share of sharply timed firings, pulses may also cancel each other or count only where they coincide.
    private const double SharpShare = 0.05;

    private readonly Dictionary<(Primitive Curve, Stencil Stencil), int> asked = [];
    private readonly Lazy<double> narrowest = new(() => NarrowestPulse(problem, axes));

    // Each delay that phases blur, with the count of the firings that it ends. Similar delays are taken as one.
    private readonly (double Delay, int Phases, Lazy<GraphReward> Firings)[] delays =
    [
        .. problem.Graph.Clocks.SelectMany(clock => Fits.BlurredTimes(clock, axes[clock.Id].Count), (clock, delay) => (Clock: clock, Delay: delay))
            .GroupBy(sharp => Math.Round(2 * Math.Log(sharp.Delay)))
            .Select(alike => (alike.First().Delay, axes[alike.First().Clock.Id].Count, new Lazy<GraphReward>(() => Count(problem.Graph, alike.Select(sharp => sharp.Clock))))),
    ];

    private static ReadOnlySpan<double> FifthDifference => [-1, 4, -5, 0, 5, -4, 1];

    private static ReadOnlySpan<double> SixthDifference => [1, -6, 15, -20, 15, -6, 1];

    /// <summary>Orders the values that a query needs, and gives the function that finds its roughness from its answer and all the answers.</summary>
    public Func<Estimate, Estimate[], double> Probe(Primitive query)
    {
        var probes = new List<Func<Estimate, Estimate[], double>>();
        Primitive curve = query is MinimumReward ? new InstantReward(0, query.Reward) : query with { Time = 0 };
        foreach (var (delay, phases, firings) in delays.Where(sharp => sharp.Delay < 2 * query.Time))
        {
            // Later than this, the blur wipes out a ripple whose period is the delay. What ripple is left by then may last for ever.
            double latest = Math.Min(query.Time, phases * delay / 16);
            Func<Estimate[], double> last = Around(curve, Stencil.At(latest, delay, phases), firings);
            probes.Add((_, answers) => last(answers));

            // An earlier dip counts as far as it may reach below the least value.
            for (var stencil = Stencil.At(delay, delay, phases); query is MinimumReward && stencil.Centre < latest; stencil = Stencil.At(stencil.Centre + (3 * stencil.Spacing), delay, phases))
            {
                (Func<Estimate[], double> hidden, int first) = (Around(curve, stencil, firings), Ask(curve, stencil));
                probes.Add((least, answers) => hidden(answers) - Math.Max(0, answers[(first + 1)..(first + 6)].Min(sample => sample.Value) - least.Value));
            }
        }

        // A brief pulse after a delay follows its density, and jumps where that does.
        foreach (Clock clock in curve is InstantReward ? problem.Graph.Clocks : [])
        {
            foreach (double edge in Fits.Edges(clock))
            {
                var stencil = Stencil.At(query.Time, edge, axes[clock.Id].Count);
                if (Math.Abs(query.Time - edge) < 2 * stencil.Spacing && narrowest.Value < stencil.Spacing)
                {
                    int first = Ask(curve, stencil);
                    probes.Add((_, answers) => Difference(answers.AsSpan(first)).Size);
                }
            }
        }

        return (answer, answers) => probes.Select(probe => probe(answer, answers)).Append(0).Max();
    }

    private static GraphReward Count(TangibleGraph graph, IEnumerable<Clock> clocks)
    {
        double[] ones = [.. Enumerable.Repeat(1.0, graph.Count)];
        HashSet<int> counted = [.. clocks.Select(clock => clock.Transition)];
        return new GraphReward(new double[graph.Count], [.. graph.Net.Transitions.Select((_, transition) => counted.Contains(transition) ? ones : null)], 0);
    }

    // A pulse is ended by an exponential transition, by a delay that it starts, or by a clock that ran beside the one that began it.
    private static double NarrowestPulse(Problem problem, PhaseAxis[] axes)
    {
        TangibleGraph graph = problem.Graph;
        IEnumerable<double> spreads = graph.ClockSets.Select(set => set.Running.Where(clock => Fits.BlurredTimes(clock, axes[clock.Id].Count).Any()).ToList())
            .Where(together => together.Count > 1).SelectMany(together => together, (_, clock) => Math.Sqrt(clock.Delay.Variance));
        return graph.Clocks.Select(clock => clock.Delay.Quantile(0.5)).Concat(spreads).Append(problem.Synchrony.ClosestCall)
            .Append(1 / graph.FastestRate((_, _, _) => true, problem.Work)).Where(width => width > 0).Min();
    }

    // A step of height 1 anywhere near the centre gives more than twice what the blur takes from the value there. The second is what noise cannot explain.
    private static (double Size, double Certain) Difference(ReadOnlySpan<Estimate> curve)
    {
        double fifth = 0, sixth = 0, noise = 0;
        for (int i = 0; i < SixthDifference.Length; i++)
        {
            (fifth, sixth) = (fifth + (FifthDifference[i] * curve[i].Value), sixth + (SixthDifference[i] * curve[i].Value));
            noise += Math.Abs(SixthDifference[i]) * curve[i].Error;
        }

        double size = Math.Max(Math.Abs(fifth), Math.Abs(sixth));
        return (size / 2, Math.Max(0, size - noise) / 2);
    }

    private Func<Estimate[], double> Around(Primitive curve, Stencil stencil, Lazy<GraphReward> firings)
    {
        int values = Ask(curve, stencil);
        double blur = stencil.Spacing / narrowest.Value;
        if (curve is not InstantReward || blur <= 1)
        {
            return answers => Difference(answers.AsSpan(values)).Size;
        }

        int counts = Ask(new CumulativeReward(0, firings.Value), stencil), together = problem.Graph.ClockSets.Max(set => set.Running.Count);
        double range = curve.Reward.Rates.Max() - curve.Reward.Rates.Min();
        return answers =>
        {
            var (size, certain) = Difference(answers.AsSpan(values));
            double sharp = Difference(answers.AsSpan(counts)).Size, all = answers[counts + 6].Value - answers[counts].Value;
            return Math.Max(size, Math.Min(2 * sharp * range, certain * Math.Pow(blur, sharp > SharpShare * all ? together + 1 : 1)));
        };
    }

    private int Ask(Primitive curve, Stencil stencil) => asked.TryGetValue((curve, stencil), out int first) ? first
        : asked[(curve, stencil)] = Enumerable.Range(-3, 7).Select(i => ask(curve with { Time = Math.Max(0, stencil.Centre + (i * stencil.Spacing)) })).ToList()[0];

    /// <summary>Seven times around a centre, half as far again apart as the blur there is wide.</summary>
    private readonly record struct Stencil(double Centre, double Spacing)
    {
        public static Stencil At(double time, double delay, int phases) =>
            1.5 * Math.Sqrt(Math.Max(time, delay) * delay / phases) is var spacing ? new(Math.Max(time, 3 * spacing), spacing) : default;
    }
}
