using Spectre.Console;

namespace SpnToolkit.Cli.Output;

/// <summary>Shows the latest report of long work on one line of a terminal, once the work has taken a second.</summary>
internal sealed class StatusLine : IStatus
{
    private const string EraseLine = "\r\e[K";

    private readonly TextWriter terminal;
    private readonly Timer timer;
    private readonly Lock gate = new();
    private readonly long started = Environment.TickCount64;
    private IAnsiConsole? console;
    private volatile string latest = "working";
    private bool isShown, isStopped;
    private int frame;

    public StatusLine(TextWriter terminal)
    {
        this.terminal = terminal;
        timer = new Timer(_ => Draw(), null, dueTime: 1000, period: 125);
    }

    public void Report(string value) => latest = value;

    /// <summary>Erases the line, and keeps it away for a moment.</summary>
    public void Clear()
    {
        lock (gate)
        {
            terminal.Write(isShown ? EraseLine : "");
            isShown = false;
            timer.Change(dueTime: 1000, period: 125);
        }
    }

    /// <summary>Erases the line for a write, and lets it come back at once, so that a stream of rows does not keep it away.</summary>
    public void StepAside(Action write)
    {
        lock (gate)
        {
            terminal.Write(isShown ? EraseLine : "");
            isShown = false;
            write();
        }
    }

    public void Dispose()
    {
        lock (gate)
        {
            Clear();
            isStopped = true;
            timer.Dispose();
        }
    }

    private void Draw()
    {
        lock (gate)
        {
            console ??= AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(terminal) });
            if (isStopped || !console.Profile.Capabilities.Ansi)
            {
                return;
            }

            IReadOnlyList<string> frames = Spinner.Known.Line.Frames;
            string text = FormattableString.Invariant($"{(Environment.TickCount64 - started) / 1000} s  {latest}");
            terminal.Write(EraseLine);
            console.MarkupInterpolated($"[green]{frames[frame++ % frames.Count]}[/] [dim]{text[..Math.Clamp(console.Profile.Width - 3, 0, text.Length)]}[/]");
            isShown = true;
        }
    }
}
