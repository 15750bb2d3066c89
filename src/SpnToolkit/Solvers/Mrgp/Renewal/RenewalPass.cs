using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Mrgp.Renewal;

/// <summary>A query and what one pass made of it.</summary>
/// <param name="Value">The answer.</param>
/// <param name="Noise">The error that another pass need not show: rounding, and what was dropped.</param>
/// <param name="Magnitude">The size of the terms, if they have both signs; else 0.</param>
/// <param name="Scale">The answer if the largest reward were earned throughout.</param>
internal readonly record struct TimedAnswer(double Value, double Noise, double Magnitude, double Scale)
{
    /// <summary>The relative part of <see cref="Noise"/> that the number of regenerations causes, and so no round reduces.</summary>
    public double Rounding { get; init; }

    /// <summary>An answer of which only a bound is known, far below its scale.</summary>
    public static Estimate Bound(double bound, double scale) => new(0, bound) { Magnitude = scale, Note = "too small to tell from 0" };
}

/// <summary>One solution of the renewal equations, which answers several queries about the same process, stopped or not.</summary>
internal sealed class RenewalPass(Regenerations parts, PassBudget budget)
{
    private readonly int[] rowOf = new int[parts.Graph.Count];
    private readonly List<Kernel> flows = [], outputs = [];

    // A traced reward is shifted into [0, 1]. Any other has two columns of the outputs, for its gains and its losses.
    private readonly List<GraphReward> traced = [], measured = [];
    private int rows;

    public int Cells { get; private set; }

    /// <param name="queries">In the order of their times. Either all or none are <see cref="PassageProbability"/>, for the stops of the process.</param>
    /// <returns>Null if something sharp happens after <see cref="PassBudget.SharpUntil"/>.</returns>
    public TimedAnswer[]? Answer(Primitive[] queries)
    {
        foreach (Primitive query in queries.Where(query => query is not PassageProbability))
        {
            List<GraphReward> list = query is MinimumReward ? traced : measured;
            if (!list.Contains(query.Reward))
            {
                list.Add(query.Reward);
            }
        }

        BuildKernels(queries[0] is PassageProbability);
        if (rows == 0)
        {
            return Array.ConvertAll(queries, _ => new TimedAnswer(1, 0, 0, 1));
        }

        double[] initial = new double[rows];
        foreach (var (state, probability) in parts.Graph.Initial.Where(start => !parts.Stops[start.State]))
        {
            initial[rowOf[state]] += probability;
        }

        var answers = new TimedAnswer[queries.Length];
        var mesh = new RenewalMesh(flows, initial, traced.Count, budget);
        List<Kernel>? cumulative = null;
        for (int i = 0; i < queries.Length; i++)
        {
            if (!mesh.AdvanceTo(queries[i].Time))
            {
                return null;
            }

            answers[i] = queries[i] switch
            {
                MinimumReward => Least(mesh, queries[i]),
                InstantReward => Convolve(mesh, outputs, queries[i]),
                _ => Convolve(mesh, cumulative ??= outputs.ConvertAll(kernel => kernel.Cumulative(budget.Reach)), queries[i]),
            };
        }

        Cells = mesh.History.Count;
        return answers;
    }

    private void BuildKernels(bool countsStops)
    {
        foreach (int start in parts.Chains.SelectMany(chain => chain.Starts))
        {
            rowOf[start] = rows++;
        }

        List<GraphReward> shifted = traced.ConvertAll(reward =>
            reward.Range() is var (least, most) ? reward.Map(value => most > least ? (value - least) / (most - least) : 0) : reward);
        GraphReward[] signed = [.. measured.SelectMany(
            reward => (double[])[reward.Size(), -reward.Size()], (reward, size) => reward.Map(value => Math.Max(0, value / size)))];
        var races = new Dictionary<int, Race>();
        foreach (SubordinatedChain chain in parts.Chains)
        {
            Outflows flow = new(parts, chain), output = new(parts, chain);
            flow.AddExits(target => parts.Stops[target] ? -1 : rowOf[target]);
            for (int trace = 0; trace < shifted.Count; trace++)
            {
                flow.AddReward(shifted[trace], rows + trace);
            }

            for (int column = 0; column < signed.Length; column++)
            {
                output.AddReward(signed[column], column);
            }

            if (countsStops)
            {
                output.AddExits(target => parts.Stops[target] ? 0 : -1);
            }

            if (!races.TryGetValue(chain.Clocks.Id, out Race? race) && chain.Clocks.Running.Count > 0)
            {
                races[chain.Clocks.Id] = race = RaceBuilder.Build(chain.Clocks, Math.Min(budget.Round, 3), budget.Reach, budget.Resolution, budget.Work);
            }

            Kernel[] kernels = KernelBuilder.Build(parts, chain, race, [flow, output], rowOf[chain.Starts[0]], rows, budget);
            flows.Add(kernels[0]);
            outputs.Add(kernels[1]);
        }
    }

    // Each cell and each regeneration adds its rounding, and a part of the local tolerance stands for errors that two passes share by chance.
    private double RelativeNoise(RenewalMesh mesh) => 1e-13 + (0.05 * budget.Local) + (1e-15 * (mesh.History.Count + mesh.History.Total));

    // The mesh does not follow what is far below its floor, but where there are no terms at all, it has missed nothing.
    private double Unresolved(double terms) => budget.Dropped + (terms > 0 ? 1e-3 * budget.Local * budget.Floor : 0);

    private TimedAnswer Least(RenewalMesh mesh, Primitive query)
    {
        var (least, most) = query.Reward.Range();
        var (share, terms) = mesh.Lowest(traced.IndexOf(query.Reward));
        double range = most - least, rounding = (2e-14 * terms) + Math.Max(0, -share);
        share = share <= rounding ? 0 : Math.Min(1, share);
        double value = least + (range * share), noise = range * (rounding + Unresolved(terms) + (share * RelativeNoise(mesh))) + (2e-16 * Math.Abs(least));

        // A curve that touches its floor is known only as well as the values around that point.
        double magnitude = Math.Max(least < 0 ? range * share : 0, 1e-2 * range * terms);
        return new TimedAnswer(value, noise, magnitude > Math.Abs(value) * (1 + 1e-6) ? magnitude : 0, range);
    }

    private TimedAnswer Convolve(RenewalMesh mesh, List<Kernel> kernels, Primitive query)
    {
        double time = query.Time, size = 1, atOnce;
        double[] values = new double[(2 * measured.Count) + 2], sizes = new double[values.Length];
        kernels.ForEach(kernel => mesh.History.Convolve(kernel, Instant.After(time), values, 1, sizes));
        int column = 0;
        if (query is PassageProbability)
        {
            atOnce = parts.Graph.Initial.Sum(start => parts.Stops[start.State] ? start.Probability : 0);
        }
        else
        {
            (column, size, atOnce) = (2 * measured.IndexOf(query.Reward), query.Reward.Size(), query.Reward.Initial);
        }

        if (!kernels.Exists(kernel => kernel.ColumnOf.AsSpan().ContainsAny(column, column + 1)))
        {
            return new TimedAnswer(atOnce, 1e-15 * Math.Abs(atOnce), 0, size);
        }

        double rounding = (4e-15 * (sizes[column] + sizes[column + 1])) - Math.Min(0, values[column]) - Math.Min(0, values[column + 1]);
        double gains = values[column] > rounding ? values[column] : 0, losses = values[column + 1] > rounding ? values[column + 1] : 0;
        double value = atOnce + (size * (gains - losses)), whole = Math.Abs(atOnce) + (size * (gains + losses));
        double scale = query is CumulativeReward ? Math.Max(size * time, whole) : size;

        // At time 0 only atoms count, and the kernels' values there are exact.
        double noise = (whole * RelativeNoise(mesh)) + (time > 0 ? (scale * Unresolved(rounding)) + (2 * size * rounding) : scale * budget.Dropped);
        return new TimedAnswer(query is PassageProbability ? Math.Min(1, value) : value, noise, whole > Math.Abs(value) * (1 + 1e-6) ? whole : 0, scale)
        {
            Rounding = 1e-15 * mesh.History.Total,
        };
    }
}
