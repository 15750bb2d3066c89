namespace SpnToolkit.StateSpaces;

/// <summary>
/// Hands the threads of an exploration their jobs: to settle the oldest batch if it is filled, else to fill a new one. A batch is short only
/// if no other is under way, so the batches are the same on any number of threads.
/// </summary>
/// <param name="known">The markings so far.</param>
/// <param name="first">The first state without a row.</param>
/// <param name="size">The states in a batch.</param>
/// <param name="threads">How many threads may ask.</param>
internal sealed class BatchLine(MarkingTable.Snapshot known, int first, int size, int threads)
{
    private readonly object gate = new();

    // More than the threads need, so that they go on while the table grows.
    private readonly int mostUnderWay = threads == 1 ? 1 : 16 * threads;
    private readonly Queue<EdgeBatch> underWay = [];
    private readonly Stack<EdgeBatch> spare = [];
    private bool isSettling, isClosed;

    private bool CanSettle => !isSettling && underWay.TryPeek(out EdgeBatch? oldest) && oldest.IsFilled;

    private bool CanFill => underWay.Count < mostUnderWay && known.Count - first >= (underWay.Count == 0 ? 1 : size);

    /// <summary>A filled batch to settle or an empty one to fill; null once nothing is left.</summary>
    /// <param name="done">The caller's last job.</param>
    public EdgeBatch? Next(EdgeBatch? done)
    {
        lock (gate)
        {
            if (done is { IsFilled: true })
            {
                (known, isSettling) = (done.Known, false);
                spare.Push(underWay.Dequeue());
            }
            else
            {
                done?.IsFilled = true;
            }

            while (!isClosed && underWay.Count > 0 && !CanSettle && !CanFill)
            {
                Monitor.Wait(gate);
            }

            EdgeBatch? job = isClosed ? null : CanSettle ? Oldest() : CanFill ? Fresh() : null;
            if (CanFill)
            {
                Monitor.Pulse(gate);
            }

            return job;
        }
    }

    /// <summary>Sends every thread home.</summary>
    public void Close()
    {
        lock (gate)
        {
            isClosed = true;
            Monitor.PulseAll(gate);
        }
    }

    private EdgeBatch Oldest()
    {
        isSettling = true;
        return underWay.Peek();
    }

    private EdgeBatch Fresh()
    {
        EdgeBatch batch = spare.Count > 0 ? spare.Pop() : new EdgeBatch();
        (batch.Known, batch.First, batch.End, batch.IsFilled) = (known, first, Math.Min(known.Count, first + size), false);
        first = batch.End;
        underWay.Enqueue(batch);
        return batch;
    }
}
