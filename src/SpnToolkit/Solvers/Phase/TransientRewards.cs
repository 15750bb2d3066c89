using SpnToolkit.Numerics.Transient;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Phase;

/// <summary>
/// The time-dependent queries on one expansion. Phases blur a fixed delay, and so the curve over time; a jump or a ripple narrower than
/// the blur looks the same in every expansion. High differences of the curve at that scale give it away, and vanish where the curve is smooth.
/// </summary>
internal sealed class TransientRewards(Regions regions, PhaseAxis[] axes, bool findsRoughness)
{
    private static readonly double[] FifthDifference = [-1, 4, -5, 0, 5, -4, 1];
    private static readonly double[] SixthDifference = [1, -6, 15, -20, 15, -6, 1];

    private readonly Problem problem = regions.Problem;
    private readonly ExpandedOperator chain = new(new Expansion(regions.Whole, axes));
    private readonly Dictionary<object, Array> vectors = [];

    public double Cost { get; private set; }

    public string Details { get; private set; } = "";

    public (Estimate Answer, double Roughness)[] Answer(Primitive[] queries, double tolerance)
    {
        var asked = new List<TransientQuery>(queries.Select(Translate));
        var probes = new Dictionary<(Primitive Curve, double Centre, double Spacing), int>();
        List<int>[] probesOf = [.. queries.Select(query => Stencils(query.Time).Select(stencil => Probe(query, stencil)).ToList())];
        var (answers, details) = TransientAnalysis.Solve(chain, chain.Initial(), asked, tolerance, problem.Work);

        // A stiff method costs about as much as some dense products, or some tens of thousands of steps.
        double allSteps = chain.Rate * asked.Max(query => query.Time) * chain.StepCost;
        Cost = (chain.Steps * (chain.StepCost + 100)) + (chain.WasWrittenOut ? Math.Min(allSteps, Math.Min(Math.Pow(chain.Count, 3), 60_000 * chain.StepCost)) : 0);
        Details = details;
        return [.. queries.Select((query, i) => (ChainQueries.WithInitialReward(query, answers[i]), probesOf[i].Select(first => Roughness(answers.AsSpan(first))).DefaultIfEmpty().Max()))];

        int Probe(Primitive query, (double Centre, double Spacing) stencil)
        {
            Primitive curve = query is MinimumReward ? new InstantReward(0, query.Reward) : query with { Time = 0 };
            if (probes.TryAdd((curve, stencil.Centre, stencil.Spacing), asked.Count))
            {
                asked.AddRange(Enumerable.Range(-3, 7).Select(i => Translate(curve with { Time = Math.Max(0, stencil.Centre + (i * stencil.Spacing)) })));
            }

            return probes[(curve, stencil.Centre, stencil.Spacing)];
        }
    }

    // A step of height 1 anywhere near the centre gives more than twice what the blur takes from the value there.
    private static double Roughness(ReadOnlySpan<Estimate> curve)
    {
        double fifth = 0, sixth = 0;
        for (int i = 0; i < FifthDifference.Length; i++)
        {
            (fifth, sixth) = (fifth + (FifthDifference[i] * curve[i].Value), sixth + (SixthDifference[i] * curve[i].Value));
        }

        return Math.Max(Math.Abs(fifth), Math.Abs(sixth)) / 2;
    }

    /// <summary>Where to look at a curve, for each blurred delay that has had time to act.</summary>
    private IEnumerable<(double Centre, double Spacing)> Stencils(double time)
    {
        IEnumerable<Clock> sharp = problem.Graph.Clocks.Where(clock => findsRoughness && Fits.Blurs(clock, axes[clock.Id].Count));
        foreach (Clock clock in sharp.Where(clock => clock.Delay.Mean < 2 * time).DistinctBy(clock => Math.Round(2 * Math.Log(clock.Delay.Mean))))
        {
            // Later than this, the blur wipes out a ripple whose period is the delay. What ripple is left by then may last for ever.
            double delay = clock.Delay.Mean, phases = axes[clock.Id].Count, centre = Math.Min(time, phases * delay / 16);
            double spacing = 1.5 * Math.Sqrt(Math.Max(centre, delay) * delay / phases);
            yield return (Math.Max(centre, 3 * spacing), spacing);
        }
    }

    private TransientQuery Translate(Primitive query) =>
        ChainQueries.Of(query, () => Shared(query.Reward, () => chain.RatesOf(query.Reward)), () => Shared(query.Target, () => chain.Spread(query.Target.Holds!)));

    private T[] Shared<T>(object key, Func<T[]> make) => (T[])(vectors.TryGetValue(key, out Array? vector) ? vector : vectors[key] = make());
}
