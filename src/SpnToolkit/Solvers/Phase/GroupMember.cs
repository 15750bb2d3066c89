namespace SpnToolkit.Solvers.Phase;

/// <summary>A marking of a <see cref="CoupledGroup"/>, with its axes split into the outer ones and the rest.</summary>
internal sealed class GroupMember
{
    public GroupMember(Expansion expansion, int marking, int[] outer, int first)
    {
        (Marking, First, Offset, Block) = (marking, first, expansion.Offsets[marking], expansion.BlockAt(marking));
        int[] outerAxes = [.. outer.Select(expansion.Region.ShapeAt(marking).AxisOf)];
        (Outer, OuterStrides) = ([.. outerAxes.Select(axis => Block.Axes[axis])], [.. outerAxes.Select(axis => Block.Strides[axis])]);
        InnerAxes = [.. Enumerable.Range(0, Block.Axes.Length).Except(outerAxes)];
        Inner = [0];
        foreach (int axis in InnerAxes)
        {
            Inner = [.. Inner.SelectMany(offset => Enumerable.Range(0, Block.Axes[axis].Count).Select(phase => offset + (phase * Block.Strides[axis])))];
        }
    }

    public int Marking { get; }

    public Block Block { get; }

    public int Offset { get; }

    public PhaseAxis[] Outer { get; }

    public int[] OuterStrides { get; }

    public int[] InnerAxes { get; }

    /// <summary>The offset in the block of each combination of inner phases, ascending.</summary>
    public int[] Inner { get; }

    /// <summary>The number of the first of those in the inner chain.</summary>
    public int First { get; }

    public int[] Positions { get; set; } = [];

    /// <summary>Where the outer phases being solved begin in the vector.</summary>
    public int Current { get; set; }

    /// <summary>The rate of leaving those outer phases.</summary>
    public double Shift { get; set; }
}
