namespace SpnToolkit.Studies.Sweeps;

/// <summary>A <see cref="SavedSweep"/> that one run holds open and locked, and adds its rows to. Opening it changes nothing.</summary>
internal sealed class SweepJournal : IDisposable
{
    private readonly SavedSweep saved;
    private readonly FileStream file;
    private bool isPrepared, isClosed;

    /// <param name="path">The file; it is made if it is missing, and removed again if nothing is written.</param>
    /// <param name="plan">The sweep of this run, which need not be the one that is saved.</param>
    /// <param name="like">A file whose permissions a new one gets.</param>
    public SweepJournal(string path, SweepPlan plan, string? like = null)
    {
        saved = new SavedSweep(path, plan);
        file = AtomicFile.OpenToGrow(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, like);
    }

    public string Path => saved.Path;

    public bool IsEmpty => file.Length == 0;

    public int DamagedLines => saved.DamagedLines;

    /// <summary>Whether it holds something other than a finished sweep or an empty one.</summary>
    public bool HoldsUnfinishedWork => SavedSweep.HoldsUnfinishedWork(file);

    /// <summary>Why this run cannot go on from it; null if it can.</summary>
    public string? Obstacle => saved.ObstacleIn(file);

    /// <summary>The rows that have a solution, of whatever sweep it holds.</summary>
    public IEnumerable<SolvedPoint> Solved => SavedSweep.SolvedIn(file);

    /// <summary>Takes the rows up. Without this call, the first write starts the file anew.</summary>
    /// <exception cref="ModelException">There is an <see cref="Obstacle"/>.</exception>
    public List<SweepRow> Resume() => saved.ReadNew(file);

    public void Prepare()
    {
        if (!isPrepared)
        {
            AtomicFile.Try(Path, () => saved.PrepareToAppend(file));
            isPrepared = true;
        }
    }

    public void Append(SweepRow row)
    {
        Prepare();
        file.Seek(0, SeekOrigin.End);
        AtomicFile.Try(Path, () => SavedSweep.Append(file, row));
    }

    public void CopyTo(string path) => AtomicFile.Copy(file, path, like: Path);

    public void Delete()
    {
        Dispose();
        File.Delete(Path);
    }

    public void Dispose()
    {
        bool isUnused = !isClosed && IsEmpty;
        isClosed = true;
        file.Dispose();
        if (isUnused)
        {
            File.Delete(Path);
        }
    }
}
