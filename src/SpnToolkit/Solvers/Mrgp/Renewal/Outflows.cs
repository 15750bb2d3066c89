using SpnToolkit.Numerics;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Mrgp.Renewal;

/// <summary>What a subordinated chain gives off into the columns of a kernel: at a rate while it lasts, or when a clock runs out.</summary>
internal sealed class Outflows
{
    private readonly Dictionary<int, int> places = [];
    private readonly List<int> columns = [];

    // First what flows at a rate, then what each clock gives.
    private readonly List<(int State, int Place, double Amount)>[] sources;
    private readonly SubordinatedChain chain;
    private readonly Regenerations parts;

    public Outflows(Regenerations parts, SubordinatedChain chain)
    {
        (this.parts, this.chain) = (parts, chain);
        sources = new List<(int, int, double)>[chain.Clocks.Running.Count + 1];
        for (int source = 0; source < sources.Length; source++)
        {
            sources[source] = [];
        }
    }

    public IReadOnlyList<int> Columns => columns;

    public int Size { get; private set; }

    /// <summary>Adds the edges that leave the chain, each into the column of its target; none if that is negative.</summary>
    public void AddExits(Func<int, int> columnOf)
    {
        for (int state = 0; state < chain.Count; state++)
        {
            SparseRow row = parts.Graph.Edges[chain.States[state]];
            for (int edge = 0; edge < row.Length; edge++)
            {
                ref readonly EdgeKind kind = ref parts.Graph.Kinds[row.Label(edge)];
                if (!parts.IsInside(chain.States[state], kind, row.Targets[edge]) && columnOf(row.Targets[edge]) is >= 0 and int column)
                {
                    Add(kind.IsClock ? Regenerations.Runner(chain.Clocks, kind.Transition) + 1 : 0, state, column, kind.Weight);
                }
            }
        }
    }

    public void AddReward(GraphReward reward, int column)
    {
        for (int state = 0; state < chain.Count; state++)
        {
            Add(0, state, column, reward.Rates[chain.States[state]]);
            for (int clock = 0; clock < chain.Clocks.Running.Count && reward.Impulses.Length > 0; clock++)
            {
                Add(clock + 1, state, column, reward.Impulse(chain.Clocks.Running[clock].Transition, chain.States[state]));
            }
        }
    }

    /// <summary>Adds what a distribution over the chain gives off, into every <paramref name="stride"/>-th number of <paramref name="into"/>.</summary>
    public void AddOutflow(ReadOnlySpan<double> distribution, double survival, ReadOnlySpan<double> wins, Span<double> into, int stride)
    {
        for (int source = 0; source < sources.Length; source++)
        {
            double weight = source == 0 ? survival : wins[source - 1];
            if (weight != 0)
            {
                foreach (var (state, place, amount) in sources[source])
                {
                    into[place * stride] += weight * amount * distribution[state];
                }
            }
        }
    }

    private void Add(int source, int state, int column, double amount)
    {
        if (amount == 0)
        {
            return;
        }

        if (places.TryAdd(column, columns.Count))
        {
            columns.Add(column);
        }

        sources[source].Add((state, places[column], amount));
        Size++;
    }
}
