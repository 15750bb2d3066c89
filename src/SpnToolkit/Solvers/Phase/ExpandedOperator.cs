using System.Runtime.CompilerServices;
using SpnToolkit.Numerics;
using SpnToolkit.Numerics.Transient;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Phase;

/// <summary>An expansion without exits, as transient analysis sees it.</summary>
internal sealed unsafe class ExpandedOperator(Expansion expansion) : IChainOperator
{
    private const double MostWrittenMoves = 2e7;

    private readonly Region region = expansion.Region;

    public int Count => expansion.Size;

    public double Rate { get; } = 1.02 * expansion.Region.OutRate.Select((rate, marking) => rate + expansion.BlockAt(marking).FastestRate).Max();

    public double StepCost { get; } = (3.0 * expansion.Size) + (12.0 * expansion.Region.Targets.Length);

    /// <summary>The steps taken so far.</summary>
    public long Steps { get; private set; }

    /// <summary>Whether the moves were written out for a stiff method, whose work is not counted in <see cref="Steps"/>.</summary>
    public bool WasWrittenOut { get; private set; }

    public StateProbability[] Initial()
    {
        double[] vector = new double[Count];
        fixed (double* start = vector)
        {
            expansion.Enter(start, 1);
        }

        return [.. vector.Select((probability, state) => new StateProbability(state, probability)).Where(start => start.Probability > 0)];
    }

    /// <summary>Gives every state the value of its marking.</summary>
    public T[] Spread<T>(T[] values)
    {
        T[] spread = new T[Count];
        for (int marking = 0; marking < region.Count; marking++)
        {
            spread.AsSpan(expansion.Offsets[marking], expansion.BlockAt(marking).Size).Fill(values[region.States[marking]]);
        }

        return spread;
    }

    /// <summary>The reward of each state per unit time; a clock's firing counts at its rate.</summary>
    public double[] RatesOf(GraphReward reward)
    {
        double[] rates = Spread(reward.Rates);
        for (int marking = 0; marking < region.Count; marking++)
        {
            Block block = expansion.BlockAt(marking);
            for (int axis = 0; axis < block.Axes.Length; axis++)
            {
                double impulse = reward.Impulse(region.ShapeAt(marking).Clocks[axis].Transition, region.States[marking]);
                for (int state = 0; state < block.Size && impulse != 0; state++)
                {
                    rates[expansion.Offsets[marking] + state] += impulse * block.Axes[axis].Exit[block.PhaseOf(state, axis)];
                }
            }
        }

        return rates;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Step(double[] from, double[] to, Work work)
    {
        Steps++;
        int[] offsets = expansion.Offsets, starts = region.EdgeStart, targets = region.Targets;
        double scale = 1 / Rate;
        fixed (double* before = from, after = to)
        {
            for (int marking = 0; marking < region.Count; marking++)
            {
                expansion.BlockAt(marking).Multiply(before + offsets[marking], after + offsets[marking], 1 - (scale * region.OutRate[marking]), scale);
            }

            for (int marking = 0; marking < region.Count; marking++)
            {
                work.Check();
                for (int edge = starts[marking]; edge < starts[marking + 1]; edge++)
                {
                    expansion.Push(edge, before + offsets[marking], after + offsets[targets[edge]], scale);
                }
            }
        }
    }

    public SparseChain? ToSparse(Work work)
    {
        var spreads = new (int[] Strides, List<(int Offset, double Share)> Fresh)[region.Links.Length];
        double moves = 0;
        for (int edge = 0; edge < region.Targets.Length; edge++)
        {
            Link link = region.LinkAt(edge);
            Block block = expansion.Blocks[link.From];
            if (spreads[region.LinkOf[edge]].Fresh is null)
            {
                spreads[region.LinkOf[edge]] = Unfold(link);
            }

            double firing = link.Fired < 0 ? 1 : block.Axes[link.Fired].Exit.Count(rate => rate > 0) / (double)block.Axes[link.Fired].Count;
            moves += block.Size * ((firing * spreads[region.LinkOf[edge]].Fresh.Count) + 1);
            if (moves > Math.Min(MostWrittenMoves, work.MemoryBytes / 100))
            {
                return null;
            }
        }

        WasWrittenOut = true;
        var chain = new SparseChainBuilder();
        for (int marking = 0; marking < region.Count; marking++)
        {
            Block block = expansion.BlockAt(marking);
            for (int state = 0; state < block.Size; state++, chain.EndRow())
            {
                work.Check();
                for (int axis = 0; axis < block.Axes.Length; axis++)
                {
                    chain.Add(expansion.Offsets[marking] + state + block.Strides[axis], block.Axes[axis].Forward[block.PhaseOf(state, axis)]);
                }

                for (int edge = region.EdgeStart[marking]; edge < region.EdgeStart[marking + 1]; edge++)
                {
                    Link link = region.LinkAt(edge);
                    var (strides, fresh) = spreads[region.LinkOf[edge]];
                    double rate = link.Weight * (link.Fired < 0 ? 1 : block.Axes[link.Fired].Exit[block.PhaseOf(state, link.Fired)]);
                    int target = expansion.Offsets[region.Targets[edge]];
                    for (int axis = 0; axis < strides.Length; axis++)
                    {
                        target += strides[axis] * block.PhaseOf(state, axis);
                    }

                    for (int i = 0; i < fresh.Count && rate != 0; i++)
                    {
                        chain.Add(target + fresh[i].Offset, rate * fresh[i].Share);
                    }
                }
            }
        }

        return chain.Build();
    }

    /// <summary>The stride in the target of each axis of the source, 0 if it is dropped; and where the fresh clocks start.</summary>
    private (int[], List<(int, double)>) Unfold(Link link)
    {
        var (to, shape) = (expansion.Blocks[link.To], region.Shapes[link.To]);
        List<(int Offset, double Share)> fresh = [(0, 1)];
        foreach (int axis in Enumerable.Range(0, to.Axes.Length).Where(axis => !link.Carries(shape.Clocks[axis].Transition)))
        {
            fresh = [.. fresh.SelectMany(start => to.Axes[axis].Initial.Select((share, phase) => (start.Offset + (phase * to.Strides[axis]), Share: start.Share * share)))
                .Where(start => start.Share > 0)];
        }

        return ([.. region.Shapes[link.From].Clocks.Select(clock => link.Carries(clock.Transition) ? to.Strides[shape.AxisOf(clock.Transition)] : 0)], fresh);
    }
}
