using System.Text;
using SpnToolkit.Studies.Sweeps;

namespace SpnToolkit.Cli.Sweeps;

/// <summary>Takes rows in any order, saves each at once, and writes them in the grid's order to standard output or <c>--output</c>.</summary>
/// <param name="call">The command.</param>
/// <param name="plan">The sweep.</param>
/// <param name="saved">Where the rows are saved; null if nowhere.</param>
/// <param name="onWritten">Sees each row once, in order, also those of an earlier run.</param>
internal sealed class SweepOutput(Invocation call, SweepPlan plan, SavedSweep? saved, Action<SweepRow> onWritten) : IDisposable
{
    private readonly SweepFormat format = SweepFormat.Of(call.Format, plan);
    private readonly string? path = call.Get(SharedOptions.OutputPath);
    private readonly SortedDictionary<int, SweepRow> early = [];
    private FileStream? state, file;
    private bool isResumed, isStarted;
    private int written;

    public int Count => written + early.Count;

    /// <summary>The file of the saved state; null if the results go where nothing can be kept beside them.</summary>
    public static string? StatePath(Invocation call) =>
        call.Get(SharedOptions.OutputPath) is { } path && !FileIdentity.IsStream(path) ? path + ".sweep" : null;

    /// <summary>Locks the state, which keeps a second sweep away from both files, and takes its rows if it resumes. A refusal changes no file.</summary>
    public void Open(bool resumes)
    {
        if (saved is null)
        {
            return;
        }

        if (resumes && !File.Exists(saved.Path) && new FileInfo(path!) is { Exists: true, Length: > 0 })
        {
            throw new ModelException(
                $"cannot resume '{path}': its saved state '{saved.Path}' is missing; to start again, leave out --resume or give another --output");
        }

        (state, isResumed) = (AtomicFile.OpenToGrow(saved.Path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None), resumes);
        foreach (SweepRow row in resumes ? saved.ReadNew(state) : [])
        {
            Add(row, saves: false);
        }

        if (saved.DamagedLines > 0)
        {
            string lines = saved.DamagedLines == 1 ? "line" : "lines";
            call.Warn($"'{saved.Path}' has {Numbers.Count(saved.DamagedLines)} damaged {lines}; what is missing is solved again");
        }
    }

    /// <summary>Replaces the earlier results. Call it once the work is sure to begin.</summary>
    public void Start()
    {
        if (isStarted)
        {
            return;
        }

        if (state is not null && !isResumed && SavedSweep.HoldsUnfinishedWork(state))
        {
            using FileStream copy = AtomicFile.OpenToGrow(saved!.Path + ".old", FileMode.Create, FileAccess.Write, FileShare.Read);
            state.Position = 0;
            state.CopyTo(copy);
            call.Warn($"starting again, since --resume was not given; the unfinished state is now '{saved.Path}.old'");
        }

        file = path is null ? null : AtomicFile.OpenToGrow(path, saved is null ? FileMode.Open : FileMode.Create, FileAccess.Write, FileShare.ReadWrite);
        saved?.PrepareToAppend(state!);
        isStarted = true;
        Write(format.Start());
    }

    public bool Lacks(int point) => point >= written && !early.ContainsKey(point);

    public void Add(SweepRow row, bool saves)
    {
        if (!Lacks(row.Index))
        {
            return;
        }

        Start();
        if (saves && state is not null)
        {
            SavedSweep.Append(state, row);
        }

        early.Add(row.Index, row);
        for (; early.Remove(written, out SweepRow? due); written++)
        {
            Write(format.Row(due));
            onWritten(due);
        }
    }

    /// <summary>Ends the results. With no state to keep them in, the rows beyond a gap are written too.</summary>
    public void Finish()
    {
        foreach (SweepRow row in state is null ? early.Values : Enumerable.Empty<SweepRow>())
        {
            Write(format.Row(row));
        }

        if (isStarted && (file is not { CanSeek: true } || state is null))
        {
            Write(format.End());
        }
    }

    public void Dispose()
    {
        bool isUnused = state is { Length: 0 };
        file?.Dispose();
        state?.Dispose();
        if (isUnused)
        {
            File.Delete(saved!.Path);
        }
    }

    // In a file each piece comes with the end of the document, and the next one overwrites that end. So the file is whole after a kill too.
    private void Write(string text)
    {
        if (file is null)
        {
            call.WritePart(text);
            return;
        }

        string end = file.CanSeek && state is not null ? format.End() : "";
        file.Write(Encoding.UTF8.GetBytes(text + end));
        if (end.Length > 0)
        {
            file.Position -= end.Length;
        }
    }
}
