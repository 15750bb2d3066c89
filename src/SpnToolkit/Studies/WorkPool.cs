using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;

namespace SpnToolkit.Studies;

/// <summary>
/// Runs jobs side by side, each with a share of the threads and the memory.
/// When a job finds its share too small, fewer run at once from then on.
/// </summary>
internal sealed class WorkPool(Work whole)
{
    // Below this, a share of memory would turn away nets of everyday size.
    private const long LeastMemory = 256 << 20;

    private const int MostUnread = 256;
    private const int StackBytes = 16 << 20;

    private readonly object gate = new();
    private readonly Work whole = whole;
    private int mostAtOnce = (int)Math.Clamp(whole.MemoryBytes / LeastMemory, 1, whole.Threads);
    private long freeMemory = whole.MemoryBytes;
    private long ticketsGiven;
    private long ticketsServed;

    /// <summary>One result a job, in the order of the jobs.</summary>
    public IEnumerable<TResult> Map<TJob, TResult>(IEnumerable<TJob> jobs, Func<TJob, Share, TResult> run)
    {
        (int Index, TJob Item)[] all = [.. jobs.Index()];
        return all.Length > 1
            ? InOrder(Run<(int Index, TJob Item), (int Index, TResult Item)>(all, (job, share) => [(job.Index, run(job.Item, share))]), result => result.Index)
                .Select(result => result.Item)
            : all.Select(job => RunHere(job.Item));

        // A search solves thousands of single points, each quicker than the start of a thread.
        TResult RunHere(TJob job)
        {
            whole.Check();
            using var share = new Share(this, 1, whole.Cancellation);
            return run(job, share);
        }
    }

    /// <summary>Holds back each item until those with every lower index, from 0, have come.</summary>
    public static IEnumerable<T> InOrder<T>(IEnumerable<T> items, Func<T, int> indexOf)
    {
        var early = new Dictionary<int, T>();
        int next = 0;
        foreach (T item in items)
        {
            early.Add(indexOf(item), item);
            for (; early.Remove(next, out T? due); next++)
            {
                yield return due;
            }
        }
    }

    /// <summary>
    /// Starts the jobs in order, and gives their results as they come. What a job throws stops the others, and arrives as itself after the
    /// results that were ready.
    /// </summary>
    public IEnumerable<TResult> Run<TJob, TResult>(IReadOnlyList<TJob> jobs, Func<TJob, Share, IEnumerable<TResult>> run)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(whole.Cancellation);
        using var results = new BlockingCollection<TResult>(MostUnread);
        ExceptionDispatchInfo? failure = null;
        int count = Math.Clamp(jobs.Count, 1, whole.Threads), taken = -1, working = count;
        Thread[] workers = [.. Enumerable.Range(0, count).Select(_ => new Thread(Serve, StackBytes) { IsBackground = true })];
        Array.ForEach(workers, worker => worker.Start());
        try
        {
            foreach (TResult result in results.GetConsumingEnumerable())
            {
                yield return result;
            }

            whole.Check();
            failure?.Throw();
        }
        finally
        {
            stop.Cancel();
            Array.ForEach(workers, worker => worker.Join());
        }

        void Serve()
        {
            try
            {
                for (int job; (job = Interlocked.Increment(ref taken)) < jobs.Count;)
                {
                    using var share = new Share(this, count, stop.Token);
                    foreach (TResult result in run(jobs[job], share))
                    {
                        results.Add(result, stop.Token);
                    }
                }
            }
            catch (Exception thrown)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(thrown), null);
                stop.Cancel();
            }

            if (Interlocked.Decrement(ref working) == 0)
            {
                results.CompleteAdding();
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
