namespace SpnToolkit.Cli.Sweeps;

/// <summary>Tells on standard error what went wrong in the rows of a sweep, and gives its exit code.</summary>
internal sealed class SweepTally(Invocation call, int points)
{
    private const int MostShown = 10;

    private readonly HashSet<string> warned = [];
    private SweepRow? firstFailure;
    private int failures, disagreements;

    public bool IsFlawless => failures == 0 && disagreements == 0;

    public bool HasSolution => failures < points;

    public void Add(SweepRow row)
    {
        if (row.Solution is not { } solution)
        {
            firstFailure ??= row;
            failures++;
            return;
        }

        // CSV has no room for notes.
        IEnumerable<string> notes = solution.Measures.Where(measure => measure.Value.Note is not null && call.Format == "csv")
            .Select(measure => $"measure '{measure.Key}': {measure.Value.Note}");
        foreach (string warning in solution.Warnings.Concat(notes).Where(warning => warned.Count <= MostShown && warned.Add(warning)))
        {
            call.Warn(
                warned.Count <= MostShown ? $"at {row.Label}, and perhaps at later points: {warning}" : "there are more warnings; --format json has them all");
        }

        foreach (Verification check in solution.Verification.Where(check => !check.Agrees && disagreements++ < MostShown))
        {
            Error($"at {row.Label}, simulation disagrees on '{check.Measure}': {check.Simulated} against {solution[check.Measure]}");
        }
    }

    /// <summary>
    /// A disagreement comes first, since it casts doubt on rows that look right. Else the code is that of solving the first failed point alone.
    /// </summary>
    public int Conclude()
    {
        if (disagreements > MostShown)
        {
            Error($"simulation disagrees {Numbers.Count(disagreements)} times in all");
        }

        if (firstFailure is not null)
        {
            string which = failures > 1 ? "the first at" : "at";
            Error($"{Numbers.Count(failures)} of {Numbers.Count(points)} points failed, {which} {firstFailure.Label}: {firstFailure.Failure}");
        }

        return disagreements > 0 ? ExitCode.Disagrees : firstFailure is null ? ExitCode.Done : firstFailure.ReachedLimit ? ExitCode.Limit : ExitCode.Wrong;
    }

    public void Error(string message)
    {
        call.ClearStatus();
        call.Terminal.Error.WriteLine($"error: {Output.TextTable.Printable(message)}");
    }
}
