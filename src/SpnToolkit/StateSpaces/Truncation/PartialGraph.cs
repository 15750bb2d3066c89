using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SpnToolkit.Distributions;
using SpnToolkit.Nets;
using SpnToolkit.Numerics;
using SpnToolkit.StateSpaces.Firing;

namespace SpnToolkit.StateSpaces.Truncation;

/// <summary>What an edge of a <see cref="PartialGraph"/> is.</summary>
/// <param name="Kind">The index of its <see cref="EdgeKind"/>.</param>
/// <param name="Transition">The timed transition.</param>
/// <param name="Rate">Its rate if every delay were exponential with the same mean. That only ever guides the exploration.</param>
internal readonly record struct Move(int Kind, int Transition, double Rate);

/// <summary>
/// A reachability graph that grows in any order. Every marking that was met has a number; those that were expanded also have a row of edges.
/// The markings in which the process is stopped share one empty row. For one thread.
/// </summary>
internal sealed class PartialGraph
{
    private readonly Work work;
    private readonly MarkingFunction? stop;
    private readonly FieldWidths widths;
    private readonly MarkingTable table;
    private readonly KindTable kinds = new();
    private readonly List<Move> moves = [];
    private readonly List<int> moveOfKind = [];
    private readonly Dictionary<(int Kind, int Reading), int> moveOfClock = [];
    private readonly List<int> rowOf = [], markingOf = [], readings = [], starts = [0], targets = [], labels = [];
    private readonly int[] tokens;
    private Stepper stepper;
    private ulong[] next;

    /// <param name="net">The net.</param>
    /// <param name="stop">Where the process is stopped; null for nowhere.</param>
    /// <param name="work">The means.</param>
    public PartialGraph(Net net, Expr? stop, Work work)
    {
        (this.work, this.stop, widths, tokens) = (work, stop is null ? null : new MarkingFunction(stop), new FieldWidths(net), new int[net.Places.Count]);
        stepper = new Stepper(new PackedNet(net, widths.Layout()), work);
        Markings = new MarkingStore(Rules.Layout);
        (table, next) = (new MarkingTable(Markings), new ulong[Rules.Layout.Words]);
        while (Initial is null)
        {
            try
            {
                Outcomes outcomes = stepper.Start();
                Initial = [.. Enumerable.Range(0, outcomes.Count).Select(outcome => new StateProbability(Number(outcomes.Marking(outcome)), outcomes.Probability(outcome)))];
            }
            catch (FieldOverflowException overflow)
            {
                Widen(overflow);
            }
        }

        Array.ForEach(Initial, start => Expand(start.State));
    }

    public Net Net => Rules.Net;

    public PackedNet Rules => stepper.Net;

    public MarkingStore Markings { get; }

    /// <summary>By the numbers of the markings, which may repeat.</summary>
    public StateProbability[] Initial { get; }

    public int RowCount => markingOf.Count;

    public int EdgeCount => targets.Count;

    /// <summary>The row of the markings in which the process is stopped; -1 until one is met.</summary>
    public int StopRow { get; private set; } = -1;

    public ReadOnlySpan<Move> Moves => CollectionsMarshal.AsSpan(moves);

    /// <summary>About what it fills, with the room that its lists and a search over it need.</summary>
    public long Bytes => (16L * EdgeCount) + (Markings.Count * ((8L * Rules.Layout.Words) + 40));

    public EdgeKind[] Kinds() => kinds.ToArray();

    /// <summary>-1 if the marking was not expanded.</summary>
    public int RowOf(int marking) => rowOf[marking];

    public int MarkingOf(int row) => markingOf[row];

    /// <summary>The id of the set of clock readings that a row enables.</summary>
    public int ReadingsOf(int row) => readings[row];

    /// <summary>The markings that the edges of a row lead to. The span holds until the graph grows.</summary>
    public ReadOnlySpan<int> Targets(int row) => CollectionsMarshal.AsSpan(targets)[starts[row]..starts[row + 1]];

    /// <summary>The same edges as indices into <see cref="Moves"/>.</summary>
    public ReadOnlySpan<int> Labels(int row) => CollectionsMarshal.AsSpan(labels)[starts[row]..starts[row + 1]];

    public double ExitRate(int row)
    {
        double total = 0;
        foreach (int label in Labels(row))
        {
            total += moves[label].Rate;
        }

        return total;
    }

    /// <summary>The number of a marking; negative if it was not met.</summary>
    public int Find(ReadOnlySpan<int> marking) => Rules.Layout.TryPack(marking, next) ? table.Now.Find(next, MarkingTable.Hash(next)) : -1;

    public bool Stops(int[] marking) => stop is not null && stop[marking] != 0;

    /// <summary>The row of a marking, which is made if there is none.</summary>
    /// <exception cref="ModelException">A fault shows in the marking.</exception>
    public int Expand(int marking)
    {
        while (rowOf[marking] < 0)
        {
            try
            {
                work.Check();
                AddEdges(marking);
                EndRow(marking, stepper.Readings.Id);
            }
            catch (FieldOverflowException overflow)
            {
                CollectionsMarshal.SetCount(targets, starts[^1]);
                CollectionsMarshal.SetCount(labels, starts[^1]);
                Widen(overflow);
            }
        }

        return rowOf[marking];
    }

    /// <summary>Expands, breadth first, the markings that a test admits and that are reached through such, until there are so many rows.</summary>
    /// <returns>Whether it came to an end before that.</returns>
    public bool ExpandWhere(IEnumerable<int> from, Func<int[], bool> admits, long mostRows)
    {
        var waiting = new Queue<int>(from);
        HashSet<int> seen = [.. waiting];
        int[] marking = new int[tokens.Length];
        while (waiting.TryDequeue(out int number))
        {
            if (rowOf[number] < 0 && (RowCount >= mostRows || Bytes > work.MemoryBytes / 2))
            {
                return false;
            }

            foreach (int target in Targets(Expand(number)))
            {
                if (seen.Add(target))
                {
                    Markings.Read(target, marking);
                    if (admits(marking))
                    {
                        waiting.Enqueue(target);
                    }
                }
            }
        }

        return true;
    }

    // A delay with no finite mean, or none above 0, still needs a place in the order of the rates.
    private static double MeanOf(Distribution delay) => Math.Clamp(double.IsFinite(delay.Mean) ? delay.Mean : delay.Quantile(0.5), 1e-12, 1e100);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddEdges(int marking)
    {
        stepper.Load(Markings.Packed(marking));
        for (int firing = 0; firing < stepper.Count; firing++)
        {
            FiringRule rule = stepper.Rule(firing);
            rule.Fire(stepper.Source, next);
            if (!rule.MayWake(next))
            {
                AddEdge(rule, next, rule.Effect, stepper.Weight(firing));
                continue;
            }

            Outcomes outcomes = stepper.Follow(rule, next);
            for (int outcome = 0; outcome < outcomes.Count; outcome++)
            {
                AddEdge(rule, outcomes.Marking(outcome), outcomes.Effect(outcome), Math.Max(double.Epsilon, stepper.Weight(firing) * outcomes.Probability(outcome)));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddEdge(FiringRule rule, ReadOnlySpan<ulong> target, ItemSet effect, double weight)
    {
        if (effect.Id == 0 && PackedMarking.AreEqual(target, stepper.Source.Words))
        {
            return;
        }

        int kind = kinds.FindOrAdd(rule, effect, weight);
        if (kind == moveOfKind.Count)
        {
            moveOfKind.Add(moves.Count);
            moves.Add(new Move(kind, rule.Index, weight));
        }

        labels.Add(rule.IsClock ? MoveOfClock(rule, kind, weight) : moveOfKind[kind]);
        targets.Add(Number(target));
    }

    private int MoveOfClock(FiringRule rule, int kind, double probability)
    {
        ClockReading reading = Rules.Readings.Of(rule.Index, stepper.Source);
        if (moveOfClock.TryAdd((kind, reading.Id), moves.Count))
        {
            moves.Add(new Move(kind, rule.Index, Math.Max(double.Epsilon, probability / MeanOf(reading.Clock.Delay))));
        }

        return moveOfClock[(kind, reading.Id)];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Number(ReadOnlySpan<ulong> marking)
    {
        int number = table.FindOrAdd(marking, MarkingTable.Hash(marking), work);
        if (number == rowOf.Count)
        {
            rowOf.Add(-1);
            if (stop is not null)
            {
                Markings.Read(number, tokens);
                rowOf[number] = !Stops(tokens) ? -1 : StopRow >= 0 ? StopRow : AddStopRow(number);
            }
        }

        return number;
    }

    // It goes before the row that is being filled.
    private int AddStopRow(int marking)
    {
        starts.Add(starts[^1]);
        markingOf.Add(marking);
        readings.Add(0);
        return StopRow = markingOf.Count - 1;
    }

    private void EndRow(int marking, int enabled)
    {
        rowOf[marking] = markingOf.Count;
        starts.Add(targets.Count);
        markingOf.Add(marking);
        readings.Add(enabled);
    }

    private void Widen(FieldOverflowException overflow)
    {
        widths.Widen(overflow.Place, overflow.Tokens, Markings);
        stepper = new Stepper(new PackedNet(Net, widths.Layout(), Rules), work);
        Markings.Repack(Rules.Layout, work);
        table.Rebuild(work);
        next = new ulong[Rules.Layout.Words];
    }
}
