using System.Runtime.CompilerServices;

namespace SpnToolkit.Solvers.Phase;

/// <summary>
/// The Markov chain of a region with each clock replaced by phases (Zheng, Okamura and Dohi, 2021, section 3.2). No matrix is stored:
/// a vector is the markings' blocks end to end, and an edge sums out the clocks that it ends and spreads the rest over those that it starts.
/// One thread uses it at a time.
/// </summary>
internal sealed unsafe class Expansion
{
    private readonly Transfer[] gathers;
    private readonly Transfer?[] spreads;
    private readonly double[] scratch;

    /// <param name="region">The markings.</param>
    /// <param name="axes">The phases of each clock of the graph.</param>
    public Expansion(Region region, PhaseAxis[] axes)
    {
        Region = region;
        Blocks = [.. region.Shapes.Select(shape => new Block([.. shape.Clocks.Select((clock, i) => axes[clock.Id].At(shape.Speeds[i]))]))];
        Offsets = new int[region.Count + 1];
        for (int marking = 0; marking < region.Count; marking++)
        {
            Offsets[marking + 1] = checked(Offsets[marking] + BlockAt(marking).Size);
        }

        // Links that differ only in their rates share their kernels.
        var made = new Dictionary<(int Shape, int Fired, ValueList<int> Carried, bool Spreads), Transfer>();
        gathers = [.. region.Links.Select(link => Make(link, link.From, link.Fired, spreading: false))];
        spreads = [.. region.Links.Select(link => link.To < 0 ? null : Make(link, link.To, -1, spreading: true))];
        scratch = new double[gathers.Where((gather, link) => !gather.IsIdentity && spreads[link] is { IsIdentity: false }).Select(g => g.SmallSize).DefaultIfEmpty().Max()];

        Transfer Make(Link link, int shape, int fired, bool spreading)
        {
            if (!made.TryGetValue((shape, fired, link.Carried, spreading), out Transfer? transfer))
            {
                PhaseAxis[] own = Blocks[shape].Axes;
                made[(shape, fired, link.Carried, spreading)] = transfer = new Transfer(
                    own,
                    axis => link.Carries(region.Shapes[shape].Clocks[axis].Transition),
                    axis => spreading ? own[axis].Initial : axis == fired ? own[axis].Exit : null,
                    spreading);
            }

            return transfer;
        }
    }

    public Region Region { get; }

    /// <summary>One for each shape of the region.</summary>
    public Block[] Blocks { get; }

    /// <summary>Where each marking's block begins.</summary>
    public int[] Offsets { get; }

    public int Size => Offsets[^1];

    public Block BlockAt(int marking) => Blocks[Region.ShapeOf[marking]];

    /// <summary>Takes the source's block of an edge to the flow along it, by the phases that it carries.</summary>
    public Transfer GatherOf(int edge) => gathers[Region.LinkOf[edge]];

    /// <summary>Takes that flow to the target's block. Not for an exit.</summary>
    public Transfer SpreadOf(int edge) => spreads[Region.LinkOf[edge]]!;

    /// <summary>Adds the flow along an edge, times <paramref name="scale"/>, to its target's block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Push(int edge, double* source, double* target, double scale)
    {
        int link = Region.LinkOf[edge];
        Transfer gather = gathers[link], spread = spreads[link]!;
        scale *= Region.Links[link].Weight;
        if (gather.IsIdentity || spread.IsIdentity)
        {
            (gather.IsIdentity ? spread : gather).Add(source, target, scale);
            return;
        }

        scratch.AsSpan(0, gather.SmallSize).Clear();
        fixed (double* flow = scratch)
        {
            gather.Add(source, flow, scale);
            spread.Add(flow, target, 1);
        }
    }

    /// <summary>Adds the initial distribution, times <paramref name="scale"/>, to a vector.</summary>
    public void Enter(double* vector, double scale)
    {
        foreach (var (marking, probability) in Region.Entry)
        {
            BlockAt(marking).Start.Add(&scale, vector + Offsets[marking], probability);
        }
    }
}
