using System.Runtime.ExceptionServices;
using SpnToolkit.Nets;
using SpnToolkit.Numerics;
using SpnToolkit.StateSpaces.Firing;

namespace SpnToolkit.StateSpaces;

/// <summary>Builds the tangible graph breadth first. Any thread fills a batch of rows, and the batches are settled one at a time, in order.</summary>
internal sealed class Explorer
{
    // Below this, starting threads costs more than they save.
    private const int StatesBeforeThreads = 20_000;

    // Settling is about a fifth of the work, so more threads would only wait for it.
    private const int MostThreads = 8;

    private readonly Work work;
    private readonly FieldWidths widths;
    private readonly MarkingStore store;
    private readonly MarkingTable table;
    private readonly GrowthWatch growth;
    private readonly KindTable kinds = new();
    private readonly SparseRowsBuilder rows = new();
    private readonly List<int> readingsOfStates = [];
    private PackedNet net;
    private int expanded;
    private long edges;

    private Explorer(Net net, long? maxStates, Work work, bool forecasts)
    {
        this.work = work;
        widths = new FieldWidths(net);
        this.net = new PackedNet(net, widths.Layout());
        store = new MarkingStore(this.net.Layout);
        table = new MarkingTable(store);
        growth = new GrowthWatch(net, store, maxStates, work, forecasts);
    }

    /// <exception cref="ModelException">A fault shows in some marking.</exception>
    /// <exception cref="LimitException">The net is unbounded or has too many markings; if it <paramref name="forecasts"/>, as soon as that is plain.</exception>
    public static TangibleGraph Explore(Net net, long? maxStates, Work work, bool forecasts = false) => new Explorer(net, maxStates, work, forecasts).Explore();

    private TangibleGraph Explore()
    {
        StateProbability[]? initial = null;
        while (initial is null || expanded < store.Count)
        {
            try
            {
                initial ??= Start();
                Expand();
            }
            catch (FieldOverflowException overflow)
            {
                Widen(overflow);
            }
        }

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

    // Goes on until no state is left, or until threads begin to pay.
    private void Expand()
    {
        int size = (int)Math.Clamp((1 << 17) / ((net.Timed.Length + 1L) * net.Layout.Words), 1, 256);
        bool isSmall = store.Count < StatesBeforeThreads;
        int threads = isSmall ? 1 : Math.Min(work.Threads, MostThreads);
        var line = new BatchLine(table.Now, expanded, size, threads);
        work.For(threads, _ =>
        {
            try
            {
                var stepper = new Stepper(net, work);
                for (EdgeBatch? batch = line.Next(null); batch is not null; batch = line.Next(batch))
                {
                    if (!batch.IsFilled)
                    {
                        batch.Fill(stepper, kinds, work);
                        continue;
                    }

                    Settle(batch);
                    if (isSmall && store.Count >= StatesBeforeThreads)
                    {
                        break;
                    }
                }
            }
            finally
            {
                line.Close();
            }
        });
    }

    private void Settle(EdgeBatch batch)
    {
        if (batch.Failure is not null)
        {
            ExceptionDispatchInfo.Throw(batch.Failure);
        }

        batch.Settle(table, kinds, work);
        batch.MoveTo(rows, readingsOfStates);
        (edges, expanded) = (edges + batch.EdgeCount, batch.End);
        growth.Check(edges, kinds.Count);
    }

    private void Widen(FieldOverflowException overflow)
    {
        widths.Widen(overflow.Place, overflow.Tokens, store);
        net = new PackedNet(net.Net, widths.Layout(), net);
        store.Repack(net.Layout, work);
        table.Rebuild(work);
    }
}
