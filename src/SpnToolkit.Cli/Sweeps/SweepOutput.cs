using System.Text;
using SpnToolkit.Studies.Sweeps;

namespace SpnToolkit.Cli.Sweeps;

/// <summary>Takes rows in any order, saves each at once, and writes them in the grid's order to standard output or <c>--output</c>.</summary>
/// <param name="call">The command.</param>
/// <param name="plan">The sweep.</param>
/// <param name="files">Where the rows are saved; null if the results go to a stream, beside which nothing can be kept.</param>
/// <param name="onWritten">Sees each row once, in order, also those of an earlier run.</param>
internal sealed class SweepOutput(Invocation call, SweepPlan plan, SweepFiles? files, Action<SweepRow> onWritten) : IDisposable
{
    private readonly SweepFormat format = SweepFormat.Of(call.Format, plan);
    private readonly string? path = call.Get(SharedOptions.OutputPath);
    private readonly SortedDictionary<int, SweepRow> early = [];
    private GrowingFile? file;
    private FileStream? device;
    private bool isStarted;
    private int written;

    public int Count => written + early.Count;

    /// <summary>Takes the rows that are saved already. They are written by <see cref="Start"/>.</summary>
    public void Adopt(IEnumerable<SweepRow> rows)
    {
        foreach (SweepRow row in rows)
        {
            early.TryAdd(row.Index, row);
        }
    }

    /// <summary>Begins the results. Call it once the work is sure to begin.</summary>
    public void Start()
    {
        if (isStarted)
        {
            return;
        }

        if (files is null)
        {
            device = path is null or "/dev/stdout" ? null : AtomicFile.OpenToGrow(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
            _ = device is { CanSeek: true } ? device.Seek(0, SeekOrigin.End) : 0;
            isStarted = true;
            Write(format.Start());
            return;
        }

        // A resumed file is replaced in one step, so that it never holds fewer rows than before.
        files.Journal.Prepare();
        AtomicFile.Write(
            files.Path,
            writer =>
            {
                writer.Write(format.Start());
                WriteDue(writer.Write);
                writer.Write(format.End());
            },
            like: path);
        isStarted = true;
        file = written < plan.Grid.Count ? new GrowingFile(files.Path, format.End()) : null;
    }

    public bool Lacks(int point) => point >= written && !early.ContainsKey(point);

    public void Add(SweepRow row, bool saves)
    {
        if (!Lacks(row.Index))
        {
            return;
        }

        Start();
        if (saves)
        {
            files?.Journal.Append(row);
        }

        early.Add(row.Index, row);
        WriteDue(Write);
    }

    /// <summary>Ends the results. With no state to keep them in, the rows beyond a gap are written too.</summary>
    public void Finish()
    {
        if (isStarted && files is null)
        {
            early.Values.ToList().ForEach(row => Write(format.Row(row)));
            Write(format.End());
        }

        Dispose();
    }

    public void Dispose()
    {
        file?.Dispose();
        device?.Dispose();
    }

    private void WriteDue(Action<string> write)
    {
        while (early.Remove(written, out SweepRow? due))
        {
            written++;
            write(format.Row(due));
            onWritten(due);
        }
    }

    private void Write(string text)
    {
        if (file is not null)
        {
            file.Add(text, format.End());
        }
        else if (device is not null)
        {
            AtomicFile.Try(path!, () => device.Write(Encoding.UTF8.GetBytes(text)));
        }
        else
        {
            call.WritePart(text);
        }
    }
}
