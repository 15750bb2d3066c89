namespace SpnToolkit.Numerics.Transient;

/// <summary>
/// The queries of one pass in terms of non-negative rewards. A reward of both signs is split in two,
/// so that every method adds only non-negative terms and its errors are relative.
/// </summary>
internal sealed class QueryBatch
{
    /// <summary>The spacing of doubles at 1.</summary>
    public const double Rounding = 2.220446049250313e-16;

    // Errors below this are underflow.
    private const double Underflow = 1e-290;

    private readonly List<double[]> rewards = [];
    private readonly List<double> largest = [];
    private readonly SplitQuery[] items;
    private readonly int[] hardestFirst;
    private readonly int states;
    private readonly Work work;

    public QueryBatch(IReadOnlyList<TransientQuery> queries, StateProbability[] initial, double tolerance, Work work)
    {
        (Tolerance, this.work) = (tolerance, work);
        var known = new Dictionary<object, Split>();
        items = new SplitQuery[queries.Count];
        for (int i = 0; i < items.Length; i++)
        {
            TransientQuery query = queries[i];
            object key = query.Values ?? (object)query.Target!;
            if (!known.TryGetValue(key, out Split? split))
            {
                double[] values = query.Values ?? Array.ConvertAll(query.Target!, holds => holds ? 1.0 : 0);
                known[key] = split = SplitBySign(values, initial);
                states = values.Length;
            }

            items[i] = new SplitQuery(query.Kind, query.Time, split);
            Horizon = Outright(items[i]) is null ? Math.Max(Horizon, query.Time) : Horizon;
        }

        hardestFirst = [.. Enumerable.Range(0, items.Length).OrderBy(i => -items[i].Time)];
    }

    public IReadOnlyList<double[]> Rewards => rewards;

    /// <summary>The largest entry of each reward.</summary>
    public IReadOnlyList<double> Largest => largest;

    /// <summary>The relative error to reach. It is raised where rounding lets no method reach it.</summary>
    public double Tolerance { get; set; }

    /// <summary>The latest time that takes any work; 0 if none does.</summary>
    public double Horizon { get; }

    /// <summary>About how many times the curves are read.</summary>
    public double Evaluations => items.Sum(item => item.Kind == TransientKind.Lowest ? 500.0 : 1);

    /// <summary>The first time after this one at which the curves are read.</summary>
    public double FirstTimeAfter(double time) =>
        items.Where(item => item.Time > time && Outright(item) is null).Min(item => item.Kind == TransientKind.Lowest ? time : item.Time);

    /// <summary>By what factor an error exceeds the tolerance.</summary>
    public double Shortfall(Estimate answer)
    {
        double factor = answer.Error <= Underflow ? 0 : answer.Error / (Tolerance * Math.Max(Math.Abs(answer.Value), answer.Magnitude));
        return double.IsNaN(factor) ? double.PositiveInfinity : factor;
    }

    public double Shortfall(Estimate[] answers) => answers.Max(Shortfall);

    /// <param name="curves">May be null if the horizon is 0.</param>
    /// <param name="rate">The largest rate out of a state, or more.</param>
    public Estimate[] Answer(ITransientCurves? curves, double rate) => Array.ConvertAll(items, item => Answer(item, curves, rate));

    /// <summary>The answers if all are within the tolerance; else null, as soon as one is not.</summary>
    public Estimate[]? TryAnswer(ITransientCurves curves, double rate)
    {
        var answers = new Estimate[items.Length];
        foreach (int i in hardestFirst)
        {
            answers[i] = Answer(items[i], curves, rate);
            if (Shortfall(answers[i]) > 1)
            {
                return null;
            }
        }

        return answers;
    }

    private static Estimate? Outright(SplitQuery item)
    {
        var (kind, time, split) = item;
        bool constant = split.Least == split.Most;
        return kind switch
        {
            TransientKind.Accumulated when time == 0 => Estimate.Bounded(0),
            TransientKind.Accumulated => constant ? Estimate.Bounded(time * split.Most, split.Most is 0 or 1 ? 0 : Rounding * Math.Abs(time * split.Most)) : null,
            _ when time == 0 || constant => split.Start,
            TransientKind.Lowest when split.Start == Estimate.Bounded(split.Least) => split.Start,
            TransientKind.ReachedBy when split.Start == Estimate.Bounded(1) => split.Start,
            _ => null,
        };
    }

    private static Estimate Difference(Split split, double scale, Func<int, Estimate> part)
    {
        Estimate gain = split.Gain < 0 ? Estimate.Bounded(0) : part(split.Gain), cost = split.Cost < 0 ? Estimate.Bounded(0) : part(split.Cost);
        double value = Math.Clamp(gain.Value - cost.Value, scale * split.Least, scale * split.Most), error = gain.Error + cost.Error;
        double floor = Underflow * 1e-5;
        return new Estimate(value, value == 0 && error <= Underflow ? 0 : error + floor)
        {
            Magnitude = gain.Value > 0 && cost.Value > 0 ? gain.Value + cost.Value : 0,
            ErrorKind = Estimate.Weakest([gain, cost]),
        };
    }

    private Estimate Answer(SplitQuery item, ITransientCurves? curves, double rate)
    {
        work.Check();
        return Outright(item) ?? item.Kind switch
        {
            TransientKind.Accumulated => Difference(item.Split, item.Time, reward => curves!.Accumulated(reward, item.Time)),
            TransientKind.Lowest => LowestPoint.Find(At, item.Time, item.Split.Least, rate, states, work),
            _ => At(item.Time),
        };

        Estimate At(double time) => time == 0 ? item.Split.Start : Difference(item.Split, 1, reward => curves!.At(reward, time));
    }

    private Split SplitBySign(double[] values, StateProbability[] initial)
    {
        double least = values.Min(), most = values.Max(), first = values[initial[0].State], size = 0;
        var sum = default(RunningSum);
        bool same = true, gains = false, costs = false;
        foreach (var (state, probability) in initial)
        {
            double value = values[state];
            sum.Add(probability * value);
            size += probability * Math.Abs(value);
            (same, gains, costs) = (same && value == first, gains || value > 0, costs || value < 0);
        }

        Estimate start = same ? Estimate.Bounded(first) : Estimate.Bounded(sum.Value, 8 * Rounding * size) with { Magnitude = gains && costs ? size : 0 };
        return least == most ? new Split(-1, -1, least, most, start) : new Split(Part(1, most), Part(-1, -least), least, most, start);

        int Part(int sign, double top)
        {
            if (top <= 0)
            {
                return -1;
            }

            rewards.Add(sign > 0 && least >= 0 ? values : Array.ConvertAll(values, value => Math.Max(sign * value, 0)));
            largest.Add(top);
            return rewards.Count - 1;
        }
    }

    /// <summary><paramref name="Gain"/> and <paramref name="Cost"/> index the positive and the negative part, or are -1.</summary>
    private sealed record Split(int Gain, int Cost, double Least, double Most, Estimate Start);

    private sealed record SplitQuery(TransientKind Kind, double Time, Split Split);
}
