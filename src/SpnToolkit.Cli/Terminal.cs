namespace SpnToolkit.Cli;

/// <summary>The surroundings of one run of the command.</summary>
/// <param name="Out">Results.</param>
/// <param name="Error">Progress, warnings and errors.</param>
/// <param name="IsInteractive">Whether <paramref name="Error"/> is a terminal.</param>
/// <param name="Cancellation">Ctrl-C.</param>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool IsInteractive, CancellationToken Cancellation)
{
    /// <summary>Hold this around what must finish even after Ctrl-C; the process is otherwise ended within a second.</summary>
    public Lock Cleanup { get; } = new();
}

internal static class ExitCode
{
    public const int Done = 0;
    public const int Defect = 1;
    public const int Wrong = 2;
    public const int Limit = 3;
    public const int Disagrees = 4;
    public const int Interrupted = 130;
}
