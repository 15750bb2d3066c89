using System.Runtime.ExceptionServices;
using SpnToolkit.Nets;
using SpnToolkit.Numerics;
using SpnToolkit.Reachability.Firing;

namespace SpnToolkit.Reachability;

/// <summary>Builds the tangible graph breadth first, in rounds of batches that are filled in parallel.</summary>
internal sealed class Explorer
{
    private const int BatchesInRound = 32;

    // Below this, starting threads costs more than they save.
    private const int StatesBeforeThreads = 20_000;

    private readonly Work work;
    private readonly FieldWidths widths;
    private readonly MarkingStore store;
    private readonly MarkingTable table;
    private readonly GrowthWatch growth;
    private readonly KindTable kinds = new();
    private readonly SparseRowsBuilder rows = new();
    private readonly List<int> readingsOfStates = [];
    private readonly Stepper?[] steppers;
    private PackedNet net;
    private EdgeBatch?[] filling = new EdgeBatch?[BatchesInRound], settled = new EdgeBatch?[BatchesInRound];
    private int settledCount, expanded;
    private long edges;

    private Explorer(Net net, long? maxStates, Work work)
    {
        this.work = work;
        widths = new FieldWidths(net);
        this.net = new PackedNet(net, widths.Layout());
        store = new MarkingStore(this.net.Layout);
        table = new MarkingTable(store);
        growth = new GrowthWatch(net, store, maxStates, work);
        steppers = new Stepper?[Math.Min(work.Threads, BatchesInRound)];
    }

    /// <exception cref="ModelException">A fault shows in some marking.</exception>
    /// <exception cref="LimitException">The net is unbounded or has too many markings.</exception>
    public static TangibleGraph Explore(Net net, long? maxStates, Work work) => new Explorer(net, maxStates, work).Explore();

    private TangibleGraph Explore()
    {
        StateProbability[]? initial = null;
        while (initial is null || expanded < store.Count)
        {
            try
            {
                initial ??= Start();
                Round();
            }
            catch (FieldOverflowException overflow)
            {
                Widen(overflow);
            }
        }

        StoreSettled();
        var graph = new TangibleGraph
        {
            Net = net.Net,
            Markings = store,
            Edges = rows.Build(),
            Kinds = kinds.ToArray(),
            Initial = initial,
            Clocks = [],
            ClockSets = [new ClockSet(0, [], [])],
            ClockSetOfState = null,
        };
        return net.HasClocks ? new ClockAssignment(graph, net, readingsOfStates, work).Assign() : graph;
    }

    private StateProbability[] Start()
    {
        Outcomes outcomes = new Stepper(net, work).Start();
        var initial = new List<StateProbability>();
        for (int outcome = 0; outcome < outcomes.Count; outcome++)
        {
            ReadOnlySpan<ulong> marking = outcomes.Marking(outcome);
            int state = table.FindOrAdd(marking, MarkingTable.Hash(marking), work);
            if (state == initial.Count)
            {
                initial.Add(new StateProbability(state, 0));
            }

            initial[state] = new StateProbability(state, initial[state].Probability + outcomes.Probability(outcome));
        }

        return [.. initial];
    }

    private void Round()
    {
        int size = (int)Math.Clamp((1 << 17) / ((net.Timed.Length + 1L) * net.Layout.Words), 1, 512);
        int end = Math.Min(store.Count, expanded + (BatchesInRound * size)), count = (end - expanded + size - 1) / size;
        if (count > 1 && steppers.Length > 1 && store.Count > StatesBeforeThreads)
        {
            FillInParallel(count, size, end);
        }
        else
        {
            StoreSettled();
            for (int batch = 0; batch < count; batch++)
            {
                Fill(0, batch, size, end);
            }
        }

        (filling, settled) = (settled, filling);
        for (; settledCount < count; settledCount++)
        {
            EdgeBatch batch = settled[settledCount]!;
            if (batch.Failure is not null)
            {
                ExceptionDispatchInfo.Throw(batch.Failure);
            }

            batch.Settle(work);
            edges += batch.EdgeCount;
            expanded = Math.Min(end, expanded + size);
        }

        growth.Check(edges, kinds.Count);
    }

    // The first job stores the round before, which takes that copying off the serial path.
    private void FillInParallel(int count, int size, int end)
    {
        int jobs = 0;
        work.For(steppers.Length, thread =>
        {
            for (int job = Interlocked.Increment(ref jobs) - 1; job <= count; job = Interlocked.Increment(ref jobs) - 1)
            {
                if (job == 0)
                {
                    StoreSettled();
                }
                else
                {
                    Fill(thread, job - 1, size, end);
                }
            }
        });
    }

    private void Fill(int thread, int batch, int size, int end)
    {
        int first = expanded + (batch * size);
        (filling[batch] ??= new EdgeBatch(store, table, kinds)).Fill(steppers[thread] ??= new Stepper(net, work), first, Math.Min(end, first + size), work);
    }

    private void StoreSettled()
    {
        for (int batch = 0; batch < settledCount; batch++)
        {
            settled[batch]!.MoveTo(rows, readingsOfStates);
        }

        settledCount = 0;
    }

    private void Widen(FieldOverflowException overflow)
    {
        widths.Widen(overflow.Place, overflow.Tokens, store);
        net = new PackedNet(net.Net, widths.Layout(), net);
        store.Repack(net.Layout, work);
        table.Rebuild(work);
        Array.Clear(steppers);
    }
}
