using System.Buffers;
using System.Runtime.CompilerServices;

namespace SpnToolkit.Solvers.Phase;

/// <summary>Where backward edges meet: those into one marking that carry the same clocks.</summary>
/// <param name="Marking">The target; -1 for the exits, which lead back to the initial distribution.</param>
/// <param name="Offset">Where its flows begin among those of the cut.</param>
/// <param name="Size">The number of combinations of the carried phases.</param>
/// <param name="Spread">Takes those flows to the target's block.</param>
internal readonly record struct CutBlock(int Marking, int Offset, int Size, Transfer? Spread);

/// <summary>
/// One pass of block Gauss-Seidel over an expansion. It takes the flows along the backward edges, the cut, to the time in each state
/// until the cut is next crossed and the flows across it then. That is a step of the chain embedded at the cut, which is
/// far smaller than the expansion because a restart forgets a phase.
/// </summary>
internal sealed unsafe class BlockGaussSeidel : IDisposable
{
    private const int Forward = -1;
    private const int Internal = -2;

    private readonly Region region;
    private readonly Work work;
    private readonly Stage[] stages;
    private readonly int[] stageOf;
    private readonly CutBlock[] cutBlocks;

    // The time in each state during the last pass.
    private readonly double[] spent;

    // For each edge: one of the two constants, or the offset of its cut block.
    private readonly int[] routes;

    // Whether anything has entered each stage. From a single point of the cut, most stages are never reached.
    private readonly bool[] isReached;

    public BlockGaussSeidel(Expansion expansion, Work work)
    {
        (Expansion, region, this.work) = (expansion, expansion.Region, work);
        var order = new SweepOrder(expansion, work);
        (stages, stageOf, routes) = (order.Stages, new int[region.Count], new int[region.Targets.Length]);
        for (int stage = 0; stage < stages.Length; stage++)
        {
            foreach (int marking in stages[stage].Markings)
            {
                stageOf[marking] = stage;
            }
        }

        List<CutBlock> cutBlocks = region.HasExits ? [new CutBlock(-1, 0, CutSize = 1, null)] : [];
        var known = new Dictionary<(int Marking, Transfer Spread), int>();
        for (int marking = 0; marking < region.Count; marking++)
        {
            work.Check();
            for (int edge = region.EdgeStart[marking]; edge < region.EdgeStart[marking + 1]; edge++)
            {
                int target = region.Targets[edge];
                if (target < 0 || order.IsInternal[edge] || stageOf[target] > stageOf[marking])
                {
                    routes[edge] = target < 0 ? 0 : order.IsInternal[edge] ? Internal : Forward;
                    continue;
                }

                Transfer spread = expansion.SpreadOf(edge);
                if (!known.TryGetValue((target, spread), out routes[edge]))
                {
                    known.Add((target, spread), routes[edge] = CutSize);
                    cutBlocks.Add(new CutBlock(target, CutSize, spread.SmallSize, spread));
                    CutSize = checked(CutSize + spread.SmallSize);
                }
            }
        }

        (this.cutBlocks, isReached) = ([.. cutBlocks], new bool[stages.Length]);
        spent = IsPooled ? ArrayPool<double>.Shared.Rent(expansion.Size) : new double[expansion.Size];
        spent.AsSpan(0, IsPooled ? expansion.Size : 0).Clear();
        Cost = (3.0 * expansion.Size) + (10.0 * routes.Length) + stages.Sum(stage => stage.Group?.Cost ?? 0);
    }

    public Expansion Expansion { get; }

    public int CutSize { get; }

    public IReadOnlyList<CutBlock> CutBlocks => cutBlocks;

    /// <summary>About how many operations a pass takes.</summary>
    public double Cost { get; }

    public int Passes { get; private set; }

    // Fresh pages from the system cost as much as a pass, which a study would pay at every point. The pool would keep a large vector for good.
    private bool IsPooled => Expansion.Size <= 1 << 20;

    public void Dispose()
    {
        if (IsPooled)
        {
            ArrayPool<double>.Shared.Return(spent);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(ReadOnlySpan<double> before, Span<double> after)
    {
        Passes++;
        after.Clear();
        Forget();
        int[] offsets = Expansion.Offsets;
        fixed (double* times = spent, entering = before, leaving = after)
        {
            Enter(entering, times);
            for (int index = 0; index < stages.Length; index++)
            {
                if (!isReached[index])
                {
                    continue;
                }

                work.Check();
                var (markings, group) = stages[index];
                if (group is null)
                {
                    Expansion.BlockAt(markings[0]).Solve(times + offsets[markings[0]], region.OutRate[markings[0]]);
                }
                else
                {
                    group.Solve(times, work);
                }

                foreach (int marking in markings)
                {
                    for (int edge = region.EdgeStart[marking]; edge < region.EdgeStart[marking + 1]; edge++)
                    {
                        if (routes[edge] == Forward)
                        {
                            Expansion.Push(edge, times + offsets[marking], times + offsets[region.Targets[edge]], 1);
                            isReached[stageOf[region.Targets[edge]]] = true;
                        }
                        else if (routes[edge] != Internal)
                        {
                            Expansion.GatherOf(edge).Add(times + offsets[marking], leaving + routes[edge], region.LinkAt(edge).Weight);
                        }
                    }
                }
            }
        }
    }

    /// <summary>Sums the phases out of the last pass.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Occupation Summarise()
    {
        var use = Occupation.Empty(region);
        fixed (double* times = spent, time = use.Time, firings = use.Firings)
        {
            for (int marking = 0; marking < region.Count; marking++)
            {
                if (isReached[stageOf[marking]])
                {
                    Block block = Expansion.BlockAt(marking);
                    block.Total.Add(times + Expansion.Offsets[marking], time + marking, 1);
                    for (int axis = 0; axis < block.Axes.Length; axis++)
                    {
                        block.Firing[axis].Add(times + Expansion.Offsets[marking], firings + region.AxisStart[marking] + axis, 1);
                    }
                }
            }
        }

        return use;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Forget()
    {
        int[] offsets = Expansion.Offsets;
        for (int marking = 0; marking < region.Count; marking++)
        {
            if (isReached[stageOf[marking]])
            {
                spent.AsSpan(offsets[marking]..offsets[marking + 1]).Clear();
            }
        }

        Array.Clear(isReached);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Enter(double* flows, double* times)
    {
        foreach (var (marking, offset, size, spread) in cutBlocks)
        {
            if (!new ReadOnlySpan<double>(flows + offset, size).ContainsAnyExcept(0.0))
            {
                continue;
            }

            if (spread is not null)
            {
                spread.Add(flows + offset, times + Expansion.Offsets[marking], 1);
                isReached[stageOf[marking]] = true;
                continue;
            }

            Expansion.Enter(times, flows[offset] / region.Entry.Sum(start => start.Probability));
            foreach (var start in region.Entry)
            {
                isReached[stageOf[start.State]] = true;
            }
        }
    }
}
