namespace SpnToolkit.Solvers.Phase;

/// <summary>The chain of a <see cref="CoupledGroup"/> at fixed outer phases. A restart passes through a cut block state, so that it costs m + n moves, not m times n.</summary>
internal sealed class InnerChain(Expansion expansion, int[] outer, int count)
{
    private readonly Dictionary<(int Marking, ValueList<int> Carried), int> cutBlocks = [];

    public List<(int From, int To, double Rate)> Moves { get; } = [];

    public List<double> Leaks { get; } = [.. new double[count]];

    public void AddPhases(GroupMember member)
    {
        int step = member.Inner.Length;
        foreach (int axis in member.InnerAxes)
        {
            step /= member.Block.Axes[axis].Count;
            for (int i = 0; i < member.Inner.Length; i++)
            {
                Add(member.First + i, member.First + i + step, member.Block.Axes[axis].Forward[member.Block.PhaseOf(member.Inner[i], axis)]);
            }
        }
    }

    /// <summary>Adds an edge; one with no target leaves the group.</summary>
    public void AddEdge(GroupMember source, Link link, GroupMember? target)
    {
        // The firing of an outer clock is part of the shift.
        if (link.Fired >= 0 && !source.InnerAxes.Contains(link.Fired))
        {
            return;
        }

        int[] kept = KeptAxes(source, link);
        int first = target is null ? -1 : link.Carried.Count == outer.Length + target.InnerAxes.Length ? target.First : HubOf(target, link);
        for (int i = 0; i < source.Inner.Length; i++)
        {
            double rate = link.Weight * (link.Fired < 0 ? 1 : source.Block.Axes[link.Fired].Exit[source.Block.PhaseOf(source.Inner[i], link.Fired)]);
            if (target is null)
            {
                Leaks[source.First + i] += rate;
            }
            else
            {
                Add(source.First + i, first + IndexAlong(kept, source, i), rate);
            }
        }
    }

    private static int IndexAlong(int[] axes, GroupMember member, int state)
    {
        int index = 0;
        foreach (int axis in axes)
        {
            index = (index * member.Block.Axes[axis].Count) + member.Block.PhaseOf(member.Inner[state], axis);
        }

        return index;
    }

    private int[] KeptAxes(GroupMember member, Link link) =>
        Array.FindAll(member.InnerAxes, axis => link.Carries(expansion.Region.ShapeAt(member.Marking).Clocks[axis].Transition));

    private int HubOf(GroupMember target, Link link)
    {
        if (cutBlocks.TryAdd((target.Marking, link.Carried), Leaks.Count))
        {
            int first = Leaks.Count;
            int[] kept = KeptAxes(target, link), fresh = [.. target.InnerAxes.Except(kept)];
            Leaks.AddRange(new double[IndexAlong(kept, target, target.Inner.Length - 1) + 1]);
            for (int i = 0; i < target.Inner.Length; i++)
            {
                double share = 1;
                foreach (int axis in fresh)
                {
                    share *= target.Block.Axes[axis].Initial[target.Block.PhaseOf(target.Inner[i], axis)];
                }

                Add(first + IndexAlong(kept, target, i), target.First + i, share);
            }
        }

        return cutBlocks[(target.Marking, link.Carried)];
    }

    private void Add(int from, int to, double rate)
    {
        if (rate != 0 && from != to)
        {
            Moves.Add((from, to, rate));
        }
    }
}
