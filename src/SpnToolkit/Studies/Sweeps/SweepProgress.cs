namespace SpnToolkit.Studies.Sweeps;

/// <summary>Shows how many points are done and how long the rest may take, before whatever the work itself reports.</summary>
internal sealed class SweepProgress(IProgress<string>? status, int points) : IProgress<string>
{
    private volatile string count = "", detail = "";
    private (int Done, long Time)? start;

    public void Report(string value) => status?.Report(count + (detail = $"; {value}"));

    /// <summary>Leaves the points so far out of the forecast, as for those that were only read.</summary>
    public void RestartClock() => start = null;

    public void Reach(int done)
    {
        if (status is null)
        {
            return;
        }

        (int before, long since) = start ??= (done, Environment.TickCount64);
        double seconds = (Environment.TickCount64 - since) / 1000.0 / (done - before) * (points - done);
        string left = done - before < 3 ? ""
            : seconds < 120 ? $", about {Numbers.Count((long)Math.Ceiling(seconds))} s left"
            : seconds < 7200 ? $", about {Numbers.Count((long)(seconds / 60))} min left"
            : $", about {Numbers.Count((long)(seconds / 3600))} h left";
        status.Report((count = $"{Numbers.Count(done)} of {Numbers.Count(points)} points{left}") + detail);
    }
}
