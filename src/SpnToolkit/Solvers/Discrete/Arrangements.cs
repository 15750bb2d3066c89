using SpnToolkit.Numerics;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Discrete;

/// <summary>The arrangements met so far, and what firings do to them. Every marking in which the process stops is one and the same arrangement.</summary>
internal sealed class Arrangements
{
    private const double None = double.NaN;

    private readonly TangibleGraph graph;
    private readonly bool[]? stops;
    private readonly bool[] isRanked;
    private readonly Clock[][] slots;
    private readonly List<Arrangement> all = [];
    private readonly Dictionary<(int Marking, ValueList<int> Ranks), Arrangement> known = [];

    /// <param name="graph">The graph.</param>
    /// <param name="stops">The markings that stop the process; null if there are none.</param>
    /// <param name="step">The step. Only clocks that can run out on a tick need a rank.</param>
    public Arrangements(TangibleGraph graph, bool[]? stops, double step)
    {
        (this.graph, this.stops) = (graph, stops);
        isRanked = [.. graph.Clocks.Select(clock => clock.Delay.Atoms.Any(atom => Lattice.Divides(step, atom.Time)))];
        slots = [.. graph.ClockSets.Select(set => (Clock[])[.. set.Running, .. set.Held])];
        Width = slots.Max(clocks => clocks.Length);
        all.Add(new Arrangement(0, stops is null ? 0 : Math.Max(0, Array.IndexOf(stops, true)), [], 0, [0, Arrangement.NoRank]));
        Stopped.BeforeTick = Stopped.AfterTick = Stopped;
        Stopped.Moves[0] = [];
    }

    /// <summary>The most clocks of a marking.</summary>
    public int Width { get; }

    public Arrangement Stopped => all[0];

    public Arrangement this[int id] => all[id];

    /// <summary>The arrangement at time 0, when all running clocks start together.</summary>
    public Arrangement Initial(int marking, bool marksOrigin)
    {
        ClockSet set = graph.ClocksOf(marking);
        double[] ranks = Blank(slots[set.Id].Length);
        (ranks[Arrangement.NowPlace], ranks[Arrangement.OriginPlace]) = (-1, marksOrigin ? 0 : None);
        for (int slot = 0; slot < set.Running.Count; slot++)
        {
            ranks[Arrangement.FirstClockPlace + slot] = isRanked[set.Running[slot].Id] ? 0 : None;
        }

        return Find(marking, ranks);
    }

    /// <summary>The same with the present before every rank.</summary>
    public Arrangement BeforeTick(Arrangement from) => from.BeforeTick ??= WithNow(from, -2);

    /// <summary>The same with the present after every rank.</summary>
    public Arrangement AfterTick(Arrangement from) => from.AfterTick ??= WithNow(from, from.Ranks.Count);

    public Move[] Exponentials(Arrangement from) => from.Moves[0] ??= MovesOf(from, kind => !kind.IsClock, from.Now);

    /// <summary>A clock that runs out in its exact turn does so at its own rank; in another turn, at the present.</summary>
    public Move[] Firings(Arrangement from, int slot, bool isExact) => from.Moves[(2 * slot) + (isExact ? 2 : 1)] ??= MovesOfClock(from, slot, isExact);

    private static double[] Blank(int clocks) => [.. Enumerable.Repeat(None, Arrangement.FirstClockPlace + (2 * clocks))];

    private static double Known(int rank) => rank == Arrangement.NoRank ? None : rank;

    // A clock that was held ends later by the time that it was held; the quarter keeps it from tying by accident.
    private static double Resumed(double own, double holder, double now) => double.IsNaN(own) ? now : holder == now ? own : own + now - holder + 0.25;

    private Arrangement WithNow(Arrangement from, int now) => Find(from.Marking, [now, .. from.Ranks.Skip(1).Select(Known)]);

    private Move[] MovesOfClock(Arrangement from, int slot, bool isExact) =>
        MovesOf(from, kind => kind.Transition == from.Clocks[slot].Transition, isExact ? from.RankOf(slot) : from.Now);

    private Move[] MovesOf(Arrangement from, Func<EdgeKind, bool> isWanted, int moment)
    {
        var moves = new List<Move>();
        SparseRow row = graph.Edges[from.Marking];
        for (int edge = 0; edge < row.Length; edge++)
        {
            if (graph.Kinds[row.Label(edge)] is var kind && isWanted(kind))
            {
                moves.Add(stops?[row.Targets[edge]] == true ? new Move(kind.Weight, Stopped, []) : Follow(from, kind, row.Targets[edge], moment));
            }
        }

        return [.. moves];
    }

    private Move Follow(Arrangement from, EdgeKind kind, int target, int moment)
    {
        ClockSet before = graph.ClocksOf(from.Marking), after = graph.ClocksOf(target);
        Clock[] clocks = slots[after.Id];
        int[] sources = new int[clocks.Length];
        double[] ranks = Blank(clocks.Length);
        (ranks[Arrangement.NowPlace], ranks[Arrangement.OriginPlace]) = (Math.Max(from.Now, moment + 0.1), Known(from.Origin));
        for (int slot = 0; slot < clocks.Length; slot++)
        {
            int source = sources[slot] = kind.Carries(clocks[slot].Transition, before, after) ? from.SlotOf(clocks[slot].Transition) : -1;
            bool ran = source >= 0 && source < from.Running, runs = slot < after.Running.Count;
            var (own, holder) = source < 0 ? (None, None) : (Known(from.RankOf(source)), ran ? moment : Known(from.HolderOf(source)));

            // A clock held at its own rank has a whole number of steps to go, and will take the rank of what resumes it.
            (ranks[Arrangement.FirstClockPlace + slot], ranks[Arrangement.FirstClockPlace + clocks.Length + slot]) =
                !isRanked[clocks[slot].Id] ? (None, None)
                : runs ? (ran ? own : Resumed(own, holder, moment), None)
                : own == holder ? (None, None)
                : (own, holder);
        }

        return new Move(kind.Weight, Find(target, ranks), sources);
    }

    private Arrangement Find(int marking, double[] positions)
    {
        if (stops?[marking] == true)
        {
            return Stopped;
        }

        int[] ranks = new int[positions.Length];
        Array.Fill(ranks, Arrangement.NoRank);
        double last = double.NegativeInfinity;
        for (int rank = 0; last < double.PositiveInfinity; rank++)
        {
            double next = double.PositiveInfinity;
            foreach (double position in positions)
            {
                next = position > last && position < next ? position : next;
            }

            for (int place = 0; place < positions.Length; place++)
            {
                ranks[place] = positions[place] == next ? rank : ranks[place];
            }

            last = next;
        }

        var key = (marking, new ValueList<int>(ranks));
        if (!known.TryGetValue(key, out Arrangement? arrangement))
        {
            ClockSet set = graph.ClocksOf(marking);
            all.Add(known[key] = arrangement = new Arrangement(all.Count, marking, slots[set.Id], set.Running.Count, key.Item2));
        }

        return arrangement;
    }
}
