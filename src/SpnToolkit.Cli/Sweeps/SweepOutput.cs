using System.Text;
using SpnToolkit.Studies.Sweeps;

namespace SpnToolkit.Cli.Sweeps;

/// <summary>Takes rows in any order, saves each at once, and writes them in the grid's order to standard output or <c>--output</c>.</summary>
internal sealed class SweepOutput : IDisposable
{
    private readonly Invocation call;
    private readonly SweepFormat format;
    private readonly Action<SweepRow> onWritten;
    private readonly SortedDictionary<int, SweepRow> early = [];
    private FileStream? state, file;
    private int written;

    /// <param name="call">The command.</param>
    /// <param name="plan">The sweep.</param>
    /// <param name="onWritten">Sees each row once, in order, also those of an earlier run.</param>
    public SweepOutput(Invocation call, SweepPlan plan, Action<SweepRow> onWritten) => (this.call, format, this.onWritten) = (call, SweepFormat.Of(call.Format, plan), onWritten);

    public int Count => written + early.Count;

    /// <summary>The file of the saved state; null if the results go where nothing can be kept beside them.</summary>
    public static string? StatePath(Invocation call) =>
        call.Get(SharedOptions.OutputPath) is { } path && !AtomicFile.IsDevice(Path.GetFullPath(path)) ? path + ".sweep" : null;

    /// <summary>Starts the results, with the saved rows if it resumes. If the saved state is refused, no file is changed.</summary>
    public void Open(SavedSweep? saved, bool resumes)
    {
        string? path = call.Get(SharedOptions.OutputPath);
        if (resumes && !File.Exists(saved!.Path) && new FileInfo(path!) is { Exists: true, Length: > 0 })
        {
            throw new ModelException($"cannot resume '{path}': its saved state '{saved.Path}' is missing; to start again, leave out --resume or give another --output");
        }

        // The lock on the state keeps a second sweep away from both files.
        state = saved is null ? null : AtomicFile.OpenToGrow(saved.Path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        List<SweepRow> rows = resumes ? saved!.ReadNew(state!) : [];
        if (saved?.DamagedLines > 0)
        {
            call.Warn($"'{saved.Path}' has {Numbers.Count(saved.DamagedLines)} damaged {(saved.DamagedLines == 1 ? "line" : "lines")}; what is missing is solved again");
        }

        if (!resumes && state is not null && SavedSweep.HoldsUnfinishedWork(state))
        {
            using FileStream copy = AtomicFile.OpenToGrow(saved!.Path + ".old", FileMode.Create, FileAccess.Write, FileShare.Read);
            state.Position = 0;
            state.CopyTo(copy);
            call.Warn($"starting again, since --resume was not given; the unfinished state is now '{saved.Path}.old'");
        }

        file = path is null ? null : AtomicFile.OpenToGrow(path, saved is null ? FileMode.Open : FileMode.Create, FileAccess.Write, FileShare.ReadWrite);
        saved?.PrepareToAppend(state!);
        Write(format.Start());
        foreach (SweepRow row in rows)
        {
            call.Terminal.Cancellation.ThrowIfCancellationRequested();
            Add(row, saves: false);
        }
    }

    public bool Lacks(int point) => point >= written && !early.ContainsKey(point);

    public void Add(SweepRow row, bool saves)
    {
        if (!Lacks(row.Index))
        {
            return;
        }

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

        if (file is not { CanSeek: true } || state is null)
        {
            Write(format.End());
        }
    }

    public void Dispose()
    {
        file?.Dispose();
        state?.Dispose();
    }

    // In a file each piece comes with the end of the document, and the next one overwrites that end. So the file is whole after a kill too.
    private void Write(string text)
    {
        call.ClearStatus();
        if (file is null)
        {
            call.Terminal.Out.Write(text);
            call.Terminal.Out.Flush();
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
