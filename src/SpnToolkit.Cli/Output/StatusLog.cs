namespace SpnToolkit.Cli.Output;

/// <summary>Writes progress as plain lines for a log: the first report at once, then the latest one at pauses that grow from a second to a minute.</summary>
internal sealed class StatusLog : IStatus
{
    private const int ShortestPause = 1000, LongestPause = 60_000;

    private readonly TextWriter log;
    private readonly Timer timer;
    private readonly Lock gate = new();
    private readonly long started = Environment.TickCount64;
    private string latest = "working";
    private bool hasReport, isNews, isStopped;
    private long due = ShortestPause;

    public StatusLog(TextWriter log)
    {
        this.log = log;
        timer = new Timer(_ => Write(isForced: false), null, ShortestPause, ShortestPause / 4);
    }

    public void Report(string value)
    {
        lock (gate)
        {
            bool isFirst = !hasReport;
            (isNews, latest, hasReport) = (isNews || value != latest, value, true);
            Write(isFirst);
        }
    }

    public void Clear()
    {
        lock (gate)
        {
            Write(isNews);
        }
    }

    public void StepAside(Action write) => write();

    public void Dispose()
    {
        lock (gate)
        {
            Clear();
            isStopped = true;
            timer.Dispose();
        }
    }

    private void Write(bool isForced)
    {
        lock (gate)
        {
            long elapsed = Environment.TickCount64 - started;
            if (!isStopped && (isForced || elapsed >= due))
            {
                log.WriteLine(FormattableString.Invariant($"progress: {elapsed / 1000} s, {TextTable.Printable(latest)}"));
                (isNews, due) = (false, elapsed + Math.Clamp(elapsed / 10, ShortestPause, LongestPause));
            }
        }
    }
}
