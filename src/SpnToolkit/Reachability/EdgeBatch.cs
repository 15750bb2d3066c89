using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SpnToolkit.Numerics;
using SpnToolkit.Reachability.Firing;

namespace SpnToolkit.Reachability;

/// <summary>
/// The edges out of some consecutive states. Batches are filled in parallel while the tables stand still, and then add what they
/// did not find one after another, so that the numbering is the same on any number of threads.
/// </summary>
internal sealed class EdgeBatch(MarkingStore store, MarkingTable table, KindTable kinds)
{
    // Enough edges for their prefetches to arrive, few enough to stay in the first-level cache.
    private const int LookupRun = 96;

    private readonly List<int> rowEnds = [];
    private readonly List<int> readings = [];
    private readonly List<NewKind> newKinds = [];
    private int[] targets = new int[256], labels = new int[256];
    private int edges, words;

    // The targets that have no number yet: first those not in the table, then those not looked up.
    private ulong[] markings = [], hashes = new ulong[256];
    private int[] edgeOf = new int[256];
    private int missing, pending;

    public int EdgeCount => edges;

    /// <summary>What stopped the last <see cref="Fill"/>, to be thrown in the order of the batches.</summary>
    public Exception? Failure { get; private set; }

    public void Fill(Stepper stepper, int first, int end, Work work)
    {
        rowEnds.Clear();
        readings.Clear();
        newKinds.Clear();
        (edges, missing, pending, words, Failure) = (0, 0, 0, store.Layout.Words, null);
        if (markings.Length < hashes.Length * words)
        {
            markings = new ulong[hashes.Length * words];
        }

        try
        {
            for (int state = first; state < end; state++)
            {
                AddRow(stepper, state);
                if (pending - missing >= LookupRun)
                {
                    LookUp();
                    work.Check();
                }
            }
        }
        catch (Exception failure) when (failure is ModelException or LimitException or FieldOverflowException)
        {
            Failure = failure;
        }

        LookUp();
    }

    /// <summary>Numbers the new states and kinds.</summary>
    public void Settle(Work work)
    {
        const int Ahead = 8;
        for (int i = 0; i < missing; i++)
        {
            table.Prefetch(hashes[Math.Min(i + Ahead, missing - 1)]);
            targets[edgeOf[i]] = table.FindOrAdd(markings.AsSpan(i * words, words), hashes[i], work);
        }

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

    private void AddRow(Stepper stepper, int state)
    {
        stepper.Load(store.Packed(state));
        for (int firing = 0; firing < stepper.Count; firing++)
        {
            FiringRule rule = stepper.Rule(firing);
            if (rule.Wakes.Length == 0)
            {
                Span<ulong> target = Reserve();
                rule.Fire(stepper.Source, target);
                Add(stepper, target, rule, rule.Effect, stepper.Weight(firing));
                continue;
            }

            Outcomes outcomes = stepper.Fire(rule);
            for (int outcome = 0; outcome < outcomes.Count; outcome++)
            {
                Span<ulong> target = Reserve();
                PackedMarking.Copy(outcomes.Marking(outcome), target);
                Add(stepper, target, rule, outcomes.Effect(outcome), Math.Max(double.Epsilon, stepper.Weight(firing) * outcomes.Probability(outcome)));
            }
        }

        rowEnds.Add(edges);
        if (stepper.Net.HasClocks)
        {
            readings.Add(stepper.Readings.Id);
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
        Array.Resize(ref targets, 2 * edges);
        Array.Resize(ref labels, 2 * edges);
        Array.Resize(ref hashes, 2 * edges);
        Array.Resize(ref edgeOf, 2 * edges);
        Array.Resize(ref markings, 2 * edges * words);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(Stepper stepper, Span<ulong> target, FiringRule rule, ItemSet effect, double weight)
    {
        if (effect.Id == 0 && PackedMarking.AreEqual(target, stepper.Source.Words))
        {
            return;
        }

        table.Prefetch(hashes[pending] = MarkingTable.Hash(target));
        edgeOf[pending++] = edges;
        if ((labels[edges++] = kinds.Find(rule.Index, effect.Id, weight)) < 0)
        {
            newKinds.Add(new NewKind(edges - 1, rule, effect, weight));
        }
    }

    private void LookUp()
    {
        int kept = missing;
        for (int i = missing; i < pending; i++)
        {
            Span<ulong> marking = markings.AsSpan(i * words, words);
            if ((targets[edgeOf[i]] = table.Find(marking, hashes[i])) < 0)
            {
                PackedMarking.Copy(marking, markings.AsSpan(kept * words, words));
                (hashes[kept], edgeOf[kept]) = (hashes[i], edgeOf[i]);
                kept++;
            }
        }

        missing = pending = kept;
    }

    private readonly record struct NewKind(int Edge, FiringRule Rule, ItemSet Effect, double Weight);
}
