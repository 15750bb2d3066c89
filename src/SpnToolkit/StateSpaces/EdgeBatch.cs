using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SpnToolkit.Numerics;
using SpnToolkit.StateSpaces.Firing;

namespace SpnToolkit.StateSpaces;

/// <summary>
/// The edges out of some consecutive states. Batches are filled in parallel, and then add what they did not find one after another,
/// so that the numbering is the same on any number of threads.
/// </summary>
internal sealed class EdgeBatch
{
    // Enough edges for their prefetches to arrive, few enough to stay in the first-level cache.
    private const int LookupRun = 96;

    private readonly List<int> rowEnds = [];
    private readonly List<int> readings = [];
    private readonly List<NewKind> newKinds = [];
    private int[] targets = [], labels = [];
    private int edges, words;

    // The targets that have no number yet: first those not in the table, then those not looked up.
    private ulong[] markings = [];
    private Target[] unnumbered = [];
    private int missing, pending;

    public int First { get; set; }

    public int End { get; set; }

    /// <summary>The markings that have numbers: before it is filled, and again once it is settled.</summary>
    public MarkingTable.Snapshot Known { get; set; }

    public bool IsFilled { get; set; }

    public int EdgeCount => edges;

    /// <summary>What stopped the last <see cref="Fill"/>, to be thrown in the order of the batches.</summary>
    public Exception? Failure { get; private set; }

    public void Fill(Stepper stepper, KindTable kinds, Work work)
    {
        rowEnds.Clear();
        readings.Clear();
        newKinds.Clear();
        (edges, missing, pending, words, Failure) = (0, 0, 0, stepper.Net.Layout.Words, null);
        try
        {
            while (First + rowEnds.Count < End)
            {
                work.Check();
                AddRows(stepper, kinds);
                LookUp();
            }
        }
        catch (Exception failure) when (failure is ModelException or LimitException or FieldOverflowException)
        {
            Failure = failure;
        }
    }

    /// <summary>Numbers the new states and kinds.</summary>
    public void Settle(MarkingTable table, KindTable kinds, Work work)
    {
        AddMissing(table, work);
        Known = table.Now;
        foreach (NewKind kind in newKinds)
        {
            labels[kind.Edge] = kinds.FindOrAdd(kind.Rule, kind.Effect, kind.Weight);
        }
    }

    public void MoveTo(SparseRowsBuilder rows, List<int> readingsOfStates)
    {
        rows.AddRows(CollectionsMarshal.AsSpan(rowEnds), targets, labels);
        readingsOfStates.AddRange(readings);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddRows(Stepper stepper, KindTable kinds)
    {
        MarkingTable.Snapshot known = Known;
        for (int state = First + rowEnds.Count; state < End && pending - missing < LookupRun; state++)
        {
            stepper.Load(known.Packed(state));
            for (int firing = 0; firing < stepper.Count; firing++)
            {
                FiringRule rule = stepper.Rule(firing);
                Span<ulong> target = Reserve();
                rule.Fire(stepper.Source, target);
                if (rule.MayWake(target))
                {
                    AddOutcomes(in known, kinds, stepper, firing, stepper.Follow(rule, target));
                }
                else if (!rule.MayStay || !PackedMarking.AreEqual(target, stepper.Source.Words))
                {
                    Add(in known, kinds, target, rule, rule.Effect, stepper.Weight(firing));
                }
            }

            rowEnds.Add(edges);
            if (stepper.Net.HasClocks)
            {
                readings.Add(stepper.Readings.Id);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddOutcomes(in MarkingTable.Snapshot known, KindTable kinds, Stepper stepper, int firing, Outcomes outcomes)
    {
        FiringRule rule = stepper.Rule(firing);
        for (int outcome = 0; outcome < outcomes.Count; outcome++)
        {
            Span<ulong> target = Reserve();
            PackedMarking.Copy(outcomes.Marking(outcome), target);
            if (outcomes.Effect(outcome).Id != 0 || !PackedMarking.AreEqual(target, stepper.Source.Words))
            {
                Add(in known, kinds, target, rule, outcomes.Effect(outcome), Math.Max(double.Epsilon, stepper.Weight(firing) * outcomes.Probability(outcome)));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<ulong> Reserve()
    {
        if (edges == targets.Length)
        {
            Grow();
        }

        return markings.AsSpan(pending * words, words);
    }

    private void Grow()
    {
        int length = Math.Max(256, 2 * edges);
        Array.Resize(ref targets, length);
        Array.Resize(ref labels, length);
        Array.Resize(ref unnumbered, length);
        Array.Resize(ref markings, length * words);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(in MarkingTable.Snapshot known, KindTable kinds, Span<ulong> target, FiringRule rule, ItemSet effect, double weight)
    {
        ulong hash = MarkingTable.Hash(target);
        known.Prefetch(hash);
        unnumbered[pending++] = new Target(hash, edges);
        if ((labels[edges++] = kinds.Find(rule.Index, effect.Id, weight)) < 0)
        {
            AddKind(rule, effect, weight);
        }
    }

    private void AddKind(FiringRule rule, ItemSet effect, double weight) => newKinds.Add(new NewKind(edges - 1, rule, effect, weight));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LookUp()
    {
        (MarkingTable.Snapshot known, ulong[] packed, Target[] open, int[] found) = (Known, markings, unnumbered, targets);
        int kept = missing, length = words;
        for (int i = missing, end = pending; i < end; i++)
        {
            Span<ulong> marking = packed.AsSpan(i * length, length);
            if ((found[open[i].Edge] = known.Find(marking, open[i].Hash)) < 0)
            {
                PackedMarking.Copy(marking, packed.AsSpan(kept * length, length));
                open[kept++] = open[i];
            }
        }

        missing = pending = kept;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddMissing(MarkingTable table, Work work)
    {
        const int Ahead = 8;
        for (int i = 0; i < missing; i++)
        {
            table.Prefetch(unnumbered[Math.Min(i + Ahead, missing - 1)].Hash);
            targets[unnumbered[i].Edge] = table.FindOrAdd(markings.AsSpan(i * words, words), unnumbered[i].Hash, work);
        }
    }

    private readonly record struct Target(ulong Hash, int Edge);

    private readonly record struct NewKind(int Edge, FiringRule Rule, ItemSet Effect, double Weight);
}
