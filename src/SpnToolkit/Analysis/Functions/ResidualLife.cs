using SpnToolkit.Distributions;
using SpnToolkit.Numerics;
using SpnToolkit.Numerics.Transient;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Analysis.Functions;

/// <summary>
/// The long-run law of a marking together with what remains of its clock. If the clock starts at the rates ν and its subordinated chain has the generator Q,
/// more than r remains for the share ν ∫ exp(Qa) S(a + r) da of the time, where S is the survival function of the delay.
/// </summary>
internal sealed class ResidualLife
{
    private const double Tail = 1e-12, MostWork = 3e9;

    private static readonly double[] Landmarks = [1e-6, 0.02, 0.5, 0.98, 1 - 1e-6];

    private readonly LongRunFlows flows;
    private readonly Clock clock;
    private readonly int[] states;
    private readonly double[] entries, exits;
    private readonly List<(int From, int To, double Rate)> moves = [];
    private readonly double rate;

    public ResidualLife(LongRunFlows flows, Clock clock)
    {
        (this.flows, this.clock, TangibleGraph graph) = (flows, clock, flows.Graph);
        states = [.. Enumerable.Range(0, graph.Count).Where(state => flows.Shares[state] > 0 && LongRunFlows.ClockOf(graph, state) == clock)];
        Positions = states.Index().ToDictionary(item => item.Item, item => item.Index);
        (entries, exits) = (new double[states.Length], new double[states.Length]);
        foreach (var (_, target, flow, _) in flows.Edges().Where(edge => !edge.Carries && Positions.ContainsKey(edge.Target)))
        {
            entries[Positions[target]] += flow;
        }

        foreach ((int from, int state) in states.Index())
        {
            SparseRow row = graph.Edges[state];
            for (int edge = 0; edge < row.Length; edge++)
            {
                EdgeKind kind = graph.Kinds[row.Label(edge)];
                exits[from] += kind.IsClock ? 0 : kind.Weight;
                if (LongRunFlows.Carries(graph, state, kind, row.Targets[edge]) && Positions.TryGetValue(row.Targets[edge], out int to))
                {
                    moves.Add((from, to, kind.Weight));
                }
            }
        }

        rate = Math.Max(exits.Max(), 1 / clock.Delay.Mean);
    }

    /// <summary>The place of each of the clock's states in the vectors.</summary>
    public Dictionary<int, int> Positions { get; }

    /// <summary>The share of time that the last <see cref="Split"/> missed, relative to the clock's whole share.</summary>
    public double Error { get; private set; }

    /// <summary>The ends of bins from 0 to the horizon or the longest delay. They are a smooth image of equal bins, and widen along a tail.</summary>
    public double[] Bins(int count, double horizon)
    {
        Distribution delay = clock.Delay;
        double end = Math.Min(horizon, delay.Maximum), usual = double.IsFinite(delay.Maximum) ? end : Math.Min(end, delay.Mean + (delay.Variance / delay.Mean));
        double[] ends = [.. Enumerable.Range(0, count + 1).Select(bin => (double)bin / count).Select(u => u == 1 ? end : usual * u / (1 - (u * (1 - (usual / end)))))];
        return double.IsFinite(usual) ? ends : throw new NotApplicableException($"the delay of '{flows.Graph.NameOf(clock)}' has an infinite variance, so what remains of it has no mean", []);
    }

    /// <summary>For each bin, and last for all beyond, the chance in each state that what remains of the clock is there.</summary>
    public double[][] Split(double[] ends, Work work)
    {
        double[][] shares = [.. ends.Select(_ => new double[states.Length])];
        (double[] vector, double age, double spent, double entered) = ([.. entries], 0, 0, entries.Sum());
        double[] panels = Panels(ends);
        for (int panel = 1; panel < panels.Length && Vectors.Sum(vector) > 1e-30 * entered; panel++)
        {
            if ((spent += (200 + (1.5 * rate * (panels[panel] - panels[panel - 1]))) * (moves.Count + states.Length + 16)) > MostWork)
            {
                throw new NotApplicableException($"the delay of '{flows.Graph.NameOf(clock)}' is too long against the rates beside it to find its age in the long run", []);
            }

            foreach ((double point, double weight) in Quadrature.GaussPoints(panels[panel - 1], panels[panel]).OrderBy(node => node.Point))
            {
                (vector, age) = (Advance(vector, point - age, work), point);
                double[] survivals = [.. ends.Select(end => double.IsFinite(end) ? clock.Delay.Survival(point + end) : 0), 0];
                for (int bin = 0; bin < ends.Length; bin++)
                {
                    Vectors.AddScaled<double>(shares[bin], weight * Math.Max(0, survivals[bin] - survivals[bin + 1]), vector);
                }
            }
        }

        double[] totals = [.. states.Select((_, position) => shares.Sum(bin => bin[position]))];
        Error = states.Zip(totals, (state, total) => Math.Abs(total - flows.Shares[state])).Sum() / states.Sum(state => flows.Shares[state]);
        return Array.ConvertAll(shares, bin => bin.Zip(totals, (share, total) => total > 0 ? share / total : 0).ToArray());
    }

    // Panels grow geometrically, as the chain's fast modes die out, and end wherever a shifted survival function jumps, bends or falls.
    private double[] Panels(double[] ends)
    {
        Distribution delay = clock.Delay;
        double last = double.IsFinite(delay.Maximum) ? delay.Maximum : delay.UpperQuantile(Tail);
        double[] marks = [delay.Minimum, delay.Maximum, .. delay.Atoms.Select(atom => atom.Time), .. delay.Kinks, .. Landmarks.Select(delay.Quantile)];
        IEnumerable<double> graded = Enumerable.Range(0, 2000).Select(power => 1e-5 / rate * Math.Pow(2, power)).TakeWhile(age => age < last);
        return [.. marks.SelectMany(mark => ends.Select(end => mark - end)).Concat(graded).Where(age => age > 0 && age < last).Concat([0, last]).Distinct().Order()];
    }

    // Uniformisation.
    private double[] Advance(double[] vector, double time, Work work)
    {
        PoissonWeights weights = PoissonWeights.Of(rate * time);
        double[] sum = new double[vector.Length], next = new double[vector.Length];
        for (int step = 0; ; step++, (vector, next) = (next, vector))
        {
            Vectors.AddScaled<double>(sum, weights[step], vector);
            if (step == weights.Right)
            {
                return sum;
            }

            work.Check();
            for (int state = 0; state < vector.Length; state++)
            {
                next[state] = vector[state] < 1e-280 ? 0 : vector[state] * (1 - (exits[state] / rate));
            }

            foreach ((int from, int to, double own) in moves)
            {
                next[to] += vector[from] * own / rate;
            }
        }
    }
}
