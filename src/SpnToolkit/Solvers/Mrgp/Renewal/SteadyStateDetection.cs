using SpnToolkit.Numerics.Stationary;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Mrgp.Renewal;

/// <summary>
/// A time by which the process has reached its long run, and the rates from then on. Rounding grows with every regeneration,
/// so a horizon of very many cycles is reached from here and not by the renewal equations.
/// </summary>
internal sealed class SteadyStateDetection
{
    private const double ManyCycles = 1e6;
    private const double Stride = 32;

    private readonly Dictionary<GraphReward, Estimate> rates;

    private SteadyStateDetection(double time, Dictionary<GraphReward, Estimate> rates) => (Time, this.rates) = (time, rates);

    public double Time { get; }

    /// <summary>Null if no query is that late, or the process does not settle well before: it may be periodic, or have a slow mode.</summary>
    public static SteadyStateDetection? Find(Problem problem, Primitive[] queries, RenewalRuns runs)
    {
        Primitive[] late = Array.FindAll(queries, query => query is not PassageProbability && query.Time >= ManyCycles * runs.ShortestDelay);
        double horizon = late.Select(query => query.Time).DefaultIfEmpty(0).Max();
        double longest = late.Length == 0 ? 0 : problem.Graph.Clocks.Select(clock => clock.Delay.Quantile(0.99)).Where(double.IsFinite).DefaultIfEmpty(0).Max();
        if (longest == 0 || horizon < Stride * Stride * longest)
        {
            return null;
        }

        // A measure may pass through its long-run value by chance. The last reward differs in every marking, and so shows any that has not settled.
        late = [.. late.DistinctBy(query => query.Reward)];
        double[] probe = [.. Enumerable.Range(0, problem.Graph.Count).Select(state => 0.5 + (state * 0.6180339887498949 % 1))];
        List<GraphReward> rewards = [.. late.Select(query => new GraphReward(query.Reward.Rates, query.Reward.Impulses, 0)), new GraphReward(probe, [], 0)];
        try
        {
            Estimate[] limits = LongRun(problem, rewards, runs.Tolerance);
            for (double time = Stride * longest; time <= Math.Min(horizon / Stride, 1e10 * longest); time *= Stride)
            {
                if (Compare(rewards, limits, time, runs) is { } settled)
                {
                    return new SteadyStateDetection(time, late.Zip(settled).ToDictionary(pair => pair.First.Reward, pair => pair.Second));
                }
            }
        }
        catch (LimitException)
        {
            // There may be no long run; the renewal equations then go all the way.
        }

        return null;
    }

    public bool Covers(Primitive query) => query.Time > Time && rates.ContainsKey(query.Reward);

    /// <summary>What is left of a covered query for the renewal equations.</summary>
    public Primitive Shorten(Primitive query) => query with { Time = query is InstantReward ? 0 : Time };

    /// <summary>The answer to a covered query, from that to its shortened form.</summary>
    public Estimate Extend(Primitive query, Estimate early)
    {
        Estimate rate = rates[query.Reward];
        double rest = query.Time - Time;
        return query switch
        {
            CumulativeReward => new Estimate(early.Value + (rest * rate.Value), early.Error + (rest * rate.Error))
            {
                Magnitude = early.Magnitude + (rate.Note is null ? rest * rate.Magnitude : 0),
            },
            MinimumReward when early.Value + early.Error <= rate.Value - rate.Error => early,
            MinimumReward => (early.Value < rate.Value ? early : rate) with { Error = Math.Max(early.Error, rate.Error) },
            _ => rate,
        };
    }

    private static Estimate[] LongRun(Problem problem, List<GraphReward> rewards, double tolerance)
    {
        var parts = new Regenerations(problem.Graph, null, joinsClockless: false, problem.Work);
        MarkovForm form = EmbeddedChain.Form(parts, rewards, level: 1, longRun: true, keepsTimes: false, problem.Work);
        StateWeights shares = LongRunSolver.Distribution(form.Chain, form.Initial, trial => 100 * trial.WorstError() / tolerance, problem.Work).Weights;
        return Array.ConvertAll(shares.Sums(form.Rewards), sum => sum with { Error = sum.Error + (form.Rounding * Math.Max(Math.Abs(sum.Value), sum.Magnitude)) });
    }

    // The limits, with their distance from the curves at two times that no period divides as their errors; null if any is too far.
    private static Estimate[]? Compare(List<GraphReward> rewards, Estimate[] limits, double time, RenewalRuns runs)
    {
        double[] sizes = [.. rewards.Select(reward => reward.Size())];
        double floor = Math.Clamp(limits.Zip(sizes, (limit, size) => Math.Max(Math.Abs(limit.Value), limit.Magnitude) / size).Min(), PassBudget.LeastFloor, 1e-3);
        Primitive[] looks = [.. ((double[])[time / Math.Sqrt(Math.E), time]).SelectMany(_ => rewards, (at, reward) => new InstantReward(at, reward))];
        TimedAnswer[] seen = runs.Run(TargetSet.None, looks, new PassAccuracy(1, floor, IsOptional: true));
        var settled = new Estimate[limits.Length];
        for (int i = 0; i < limits.Length; i++)
        {
            double size = Math.Max(Math.Abs(limits[i].Value), limits[i].Magnitude);
            double miss = limits[i].Error + ((TimedAnswer[])[seen[i], seen[i + limits.Length]]).Max(look => look.Noise + (2 * Math.Abs(look.Value - limits[i].Value)));
            if (!(miss <= Math.Max((i == limits.Length - 1 ? 0.02 : 0.3) * runs.Tolerance * size, PassBudget.LeastFloor * sizes[i])))
            {
                return null;
            }

            settled[i] = miss > runs.Tolerance * size ? TimedAnswer.Bound(size + miss, sizes[i]) : limits[i] with { Error = miss };
        }

        return settled;
    }
}
