using System.Collections.Concurrent;

namespace SpnToolkit.Studies;

/// <summary>
/// Runs jobs side by side, each with a share of the threads and the memory, and gives their results in order.
/// When a job finds its share too small, fewer run at once from then on.
/// </summary>
internal sealed class WorkPool(Work whole)
{
    // Below this, a share of memory would turn away nets of everyday size.
    private const long LeastMemory = 256 << 20;

    // How far the work may run ahead of a slow job, for each thread. It bounds what is held, and what a kill loses.
    private const int LeadPerThread = 8;

    private const int StackBytes = 16 << 20;

    private readonly object gate = new();
    private readonly Work whole = whole;
    private int mostAtOnce = (int)Math.Clamp(whole.MemoryBytes / LeastMemory, 1, whole.Threads);
    private long freeMemory = whole.MemoryBytes;
    private long ticketsGiven;
    private long ticketsServed;

    /// <summary>Runs the jobs. Their source is read on the caller's thread, and what a job throws arrives there as itself, in its turn.</summary>
    public IEnumerable<TResult> Map<TJob, TResult>(IEnumerable<TJob> jobs, Func<TJob, Share, TResult> run)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(whole.Cancellation);
        using var waiting = new BlockingCollection<Action>();
        using IEnumerator<TJob> source = jobs.GetEnumerator();
        var results = new Queue<Task<TResult>>();
        var workers = new List<Thread>();
        try
        {
            while (true)
            {
                while (results.Count < LeadPerThread * whole.Threads && !whole.Cancellation.IsCancellationRequested && source.MoveNext())
                {
                    TJob job = source.Current;
                    var result = new Task<TResult>(() =>
                    {
                        using var share = new Share(this, workers.Count, stop.Token);
                        return run(job, share);
                    });
                    results.Enqueue(result);
                    waiting.Add(result.RunSynchronously);
                }

                if (workers.Count == 0)
                {
                    workers.AddRange(Enumerable.Range(0, Math.Min(results.Count, whole.Threads)).Select(_ => new Thread(Serve, StackBytes) { IsBackground = true }));
                    workers.ForEach(worker => worker.Start());
                }

                if (!results.TryDequeue(out Task<TResult>? next))
                {
                    whole.Check();
                    yield break;
                }

                yield return next.GetAwaiter().GetResult();
            }
        }
        finally
        {
            stop.Cancel();
            waiting.CompleteAdding();
            workers.ForEach(worker => worker.Join());
        }

        void Serve()
        {
            foreach (Action job in waiting.GetConsumingEnumerable())
            {
                job();
            }
        }
    }

    // First come, first served, so that a job that needs all the memory is not passed by those that need less.
    private Work Take(int workers, CancellationToken cancellation)
    {
        lock (gate)
        {
            long ticket = ticketsGiven++;
            while (ticket != ticketsServed || freeMemory < whole.MemoryBytes / Math.Min(workers, mostAtOnce))
            {
                Monitor.Wait(gate);
            }

            ticketsServed++;
            Monitor.PulseAll(gate);
            cancellation.ThrowIfCancellationRequested();
            int atOnce = Math.Min(workers, mostAtOnce);
            freeMemory -= whole.MemoryBytes / atOnce;
            return new Work((whole.Threads + atOnce - 1) / atOnce, whole.MemoryBytes / atOnce, workers == 1 ? whole.Progress : null, cancellation);
        }
    }

    /// <summary>What one job may use.</summary>
    internal sealed class Share(WorkPool pool, int workers, CancellationToken cancellation) : IDisposable
    {
        private long held;
        private Work? work;

        /// <summary>Waits until the memory is free.</summary>
        public Work Work
        {
            get
            {
                if (work is null)
                {
                    work = pool.Take(workers, cancellation);
                    held = work.MemoryBytes;
                }

                return work;
            }
        }

        /// <summary>Trades this share for one at least twice as large; false if it is the whole already.</summary>
        public bool TryGrow()
        {
            int atOnce = (int)(pool.whole.MemoryBytes / Work.MemoryBytes);
            if (atOnce == 1)
            {
                return false;
            }

            lock (pool.gate)
            {
                pool.mostAtOnce = Math.Min(pool.mostAtOnce, atOnce / 2);
            }

            Dispose();
            return true;
        }

        public void Dispose()
        {
            lock (pool.gate)
            {
                (pool.freeMemory, held, work) = (pool.freeMemory + held, 0, null);
                Monitor.PulseAll(pool.gate);
            }
        }
    }
}
