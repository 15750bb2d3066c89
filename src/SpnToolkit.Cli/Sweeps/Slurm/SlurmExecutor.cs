using SpnToolkit.Studies.Sweeps;

namespace SpnToolkit.Cli.Sweeps.Slurm;

/// <summary>
/// Solves a sweep's points as Slurm job arrays. A task is lost if some of its rows are missing and it has left the queue or is stuck in it.
/// </summary>
internal sealed class SlurmExecutor(Invocation call, SweepPlan plan, SlurmFolder folder)
{
    private const int MostFruitlessTries = 3;

    // In milliseconds. The controller is shared with the whole cluster, so a long sweep asks it less often.
    private const int ShortestPause = 250, LongestPause = 2000, LongestQueuePause = 30_000, LongestSilence = 900_000, TimeToCancel = 10_000;

    // On a node that has died, a task is shown as ending until someone steps in.
    private const int LongestEnding = 900_000;

    private readonly HashSet<int> givenUp = [];
    private readonly HashSet<string> jobs = [];
    private readonly HashSet<string> explained = [];
    private readonly Dictionary<int, long> endingSince = [];
    private List<SlurmTask> tasks = [];
    private long? silentSince;
    private bool hasUnknownJob;

    private CancellationToken Cancellation => call.Terminal.Cancellation;

    /// <summary>Whether a point failed only because its tasks were lost, so that a resumed sweep should try it again.</summary>
    public bool GaveUp(int point) => givenUp.Contains(point);

    /// <summary>Cancels what an earlier run left in the queue, and keeps the rows in its folder.</summary>
    public void CancelEarlierTasks()
    {
        if (folder.Exists && folder.ReadTasks().Count > 0)
        {
            hasUnknownJob = true;
            CancelJobs();
        }
    }

    /// <summary>Collects the rows that the run which is resumed left on the cluster, if any.</summary>
    /// <param name="keepsTasks">Whether the tasks that are still queued go on too; else they are cancelled.</param>
    /// <param name="add">Takes each row.</param>
    public void TakeOver(bool keepsTasks, Action<SweepRow> add)
    {
        if (!folder.Exists)
        {
            return;
        }

        List<SlurmTask> earlier = folder.ReadTasks();
        Dictionary<int, QueuedTask>? queued = keepsTasks ? AskQueue() : null;
        earlier.SelectMany(task => task.ReadNewRows()).ToList().ForEach(add);
        if (queued is null)
        {
            hasUnknownJob = true;
            CancelJobs();
            folder.Remove();
            return;
        }

        tasks = [.. earlier.Where(task => queued.ContainsKey(task.Number))];
        jobs.UnionWith(queued.Values.Select(task => task.Job));
    }

    /// <summary>The rows of the missing points, as they arrive. However it ends, it leaves no task in the queue.</summary>
    public IEnumerable<SweepRow> Solve(SlurmJob job, HashSet<int> missing, Action onSubmitted)
    {
        long started = Environment.TickCount64, nextLook = 0;
        try
        {
            int[][] units = Units(missing.Except(tasks.SelectMany(task => task.Points)));
            var shares = units.Index().GroupBy(unit => (long)unit.Index * Math.Min(job.Tasks, units.Length) / units.Length);
            Submit(job, [.. shares.Select(share => (share.SelectMany(unit => unit.Item).ToArray(), 0))]);
            onSubmitted();
            while (missing.Count > 0)
            {
                long elapsed = Environment.TickCount64 - started;
                Cancellation.WaitHandle.WaitOne((int)Math.Clamp(elapsed / 50, ShortestPause, LongestPause));

                // The queue goes first: a task that is not in it has written all that it ever will.
                Dictionary<int, QueuedTask>? queued = null;
                if (elapsed >= nextLook && !Cancellation.IsCancellationRequested)
                {
                    (queued, nextLook) = (TryAskQueue(), elapsed + Math.Clamp(elapsed / 20, 2 * ShortestPause, LongestQueuePause));
                }

                foreach (SweepRow row in tasks.SelectMany(task => task.ReadNewRows()).Where(row => missing.Remove(row.Index)))
                {
                    yield return row;
                }

                Cancellation.ThrowIfCancellationRequested();
                tasks.RemoveAll(task => !task.Points.Any(missing.Contains));
                foreach (SweepRow row in queued is null ? [] : Replace(job, queued, missing))
                {
                    yield return row;
                }
            }

            AwaitLastTasks();
        }
        finally
        {
            lock (call.Terminal.Cleanup)
            {
                // The logs stay if something went wrong, and the rows if tasks may still add to them.
                if (CancelJobs() && givenUp.Count == 0 && (missing.Count == 0 || Cancellation.IsCancellationRequested || jobs.Count == 0))
                {
                    folder.Remove();
                }
            }
        }
    }

    /// <summary>The points, in the groups that are best solved together.</summary>
    private int[][] Units(IEnumerable<int> points)
    {
        HashSet<int> wanted = [.. points];
        return [.. plan.Chains.Select(chain => chain.SelectMany(pass => pass).Where(wanted.Contains).ToArray()).Where(unit => unit.Length > 0)];
    }

    private void Submit(SlurmJob job, List<(int[] Points, int Fruitless)> shares)
    {
        foreach (var array in shares.Chunk(job.MostTasksInSubmission))
        {
            SlurmTask[] added = [.. array.Select(share => folder.AddTask(share.Points, share.Fruitless))];
            tasks.AddRange(added);

            // If sbatch is interrupted or times out, the job may exist all the same.
            (bool hadUnknownJob, hasUnknownJob) = (hasUnknownJob, true);
            try
            {
                jobs.Add(job.Submit(folder, added[0].Number, added.Length, Cancellation));
                hasUnknownJob = hadUnknownJob;
            }
            catch (ModelException refusal) when (jobs.Count > 0 && !Cancellation.IsCancellationRequested)
            {
                // These tasks will be missed in the queue, and tried again.
                call.Warn(refusal.Diagnostics[0].Message);
            }
        }
    }

    /// <summary>Submits again what lost tasks left undone, and gives failed rows for the points that were tried too often.</summary>
    private List<SweepRow> Replace(SlurmJob job, Dictionary<int, QueuedTask> queued, HashSet<int> missing)
    {
        List<(int[] Points, int Fruitless)> again = [];
        List<SweepRow> failed = [];
        foreach (SlurmTask task in tasks.Where(task => IsLost(task.Number, queued.GetValueOrDefault(task.Number))).ToArray())
        {
            tasks.Remove(task);
            if (queued.GetValueOrDefault(task.Number) is { } stuck)
            {
                Withdraw(stuck);
            }

            int[][] units = Units(task.Points.Where(missing.Contains));
            int left = units.Sum(unit => unit.Length), fruitless = left < task.Points.Length ? 0 : task.Fruitless + 1;
            string cause = Output.TextTable.Printable(queued.GetValueOrDefault(task.Number)?.Condition ?? folder.LastWordsOf(task));
            if (fruitless == MostFruitlessTries)
            {
                string failure = $"its Slurm task was lost {MostFruitlessTries} times ({cause}); the logs are in '{folder.Path}', and --resume tries again";
                givenUp.UnionWith(task.Points);
                missing.ExceptWith(task.Points);
                failed.AddRange(task.Points.Select(point => new SweepRow(plan.Grid, point) { Failure = failure, ReachedLimit = true }));
                continue;
            }

            // The first point may be what kills the task, and must not keep the others from their turn.
            call.Warn($"a Slurm task ended with {Numbers.Count(left)} of its points unsolved ({cause}); submitting them again");
            again.AddRange(fruitless > 0 && units.Length > 1
                ? [(units[0], fruitless), ([.. units[1..].SelectMany(unit => unit)], fruitless)]
                : [([.. units.SelectMany(unit => unit)], fruitless)]);
        }

        Submit(job, again);
        return failed;
    }

    private bool IsLost(int task, QueuedTask? queued)
    {
        if (queued?.Prospect != Prospect.Ending)
        {
            endingSince.Remove(task);
            return queued?.Prospect is null or Prospect.Stuck;
        }

        endingSince.TryAdd(task, Environment.TickCount64);
        return Environment.TickCount64 - endingSince[task] > LongestEnding;
    }

    // A stuck task would count against the user's limit on jobs, and keep its replacement out.
    private void Withdraw(QueuedTask task)
    {
        try
        {
            SlurmTools.Cancel([task.Element is { } element ? FormattableString.Invariant($"{task.Job}_{element}") : task.Job], Cancellation);
        }
        catch (ModelException)
        {
            // Its whole array is cancelled at the end.
        }
    }

    private Dictionary<int, QueuedTask> AskQueue(CancellationToken? cancellation = null) => SlurmTools.Queue(cancellation ?? Cancellation)
        .Where(task => folder.NumberOf(task) is not null).DistinctBy(folder.NumberOf).ToDictionary(task => folder.NumberOf(task)!.Value);

    // A controller that is busy or restarting says nothing about the tasks, so they are not lost yet.
    private Dictionary<int, QueuedTask>? TryAskQueue()
    {
        try
        {
            Dictionary<int, QueuedTask> queued = AskQueue();
            QueuedTask[] waiting = [.. queued.Values.Where(task => task.Prospect != Prospect.Running)];
            string reason = waiting.FirstOrDefault(task => task.Reason != "None") is { } first ? $" ({first.Condition})" : "";
            string ids = string.Join(", ", queued.Values.Select(task => task.Job).Distinct());
            plan.Options.Progress?.Report(
                $"Slurm job {ids}: {Numbers.Count(queued.Count - waiting.Length)} running, {Numbers.Count(waiting.Length)} waiting{reason}");
            foreach (QueuedTask task in waiting.Where(task => task.Prospect == Prospect.AwaitsPerson && explained.Add(task.Condition)))
            {
                call.Warn($"Slurm job {task.Job} may wait until someone acts ({task.Condition}); see 'scontrol show job {task.Job}'");
            }

            silentSince = null;
            return queued;
        }
        catch (ModelException failure) when (!(Environment.TickCount64 - silentSince > LongestSilence))
        {
            if (silentSince is null && !Cancellation.IsCancellationRequested)
            {
                call.Warn($"{failure.Diagnostics[0].Message}; still waiting");
            }

            silentSince ??= Environment.TickCount64;
            return null;
        }
    }

    // A task that has written its last row needs a moment to end, and should not go on record as cancelled.
    private void AwaitLastTasks()
    {
        for (int look = 0; look < 8 && jobs.Count > 0 && TryAskQueue()?.Values.Any(task => task.Prospect is Prospect.Running or Prospect.Ending) == true; look++)
        {
            Cancellation.WaitHandle.WaitOne(ShortestPause);
        }
    }

    /// <summary>False, after a warning, if tasks may be left.</summary>
    private bool CancelJobs()
    {
        using var patience = new CancellationTokenSource(TimeToCancel);
        try
        {
            SlurmTools.Cancel(hasUnknownJob ? jobs.Concat(AskQueue(patience.Token).Values.Select(task => task.Job)) : jobs, patience.Token);
            hasUnknownJob = false;
            return true;
        }
        catch (Exception failure) when (failure is ModelException or OperationCanceledException)
        {
            string cause = failure is ModelException refusal ? refusal.Diagnostics[0].Message : "Slurm does not answer";
            string which = jobs.Count > 0 ? string.Join(' ', jobs) : "--name=spn-sweep";
            call.Warn($"the sweep's Slurm tasks may still be queued ({cause}); end them with: scancel {which}");
            return false;
        }
    }
}
