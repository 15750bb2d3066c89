namespace SpnToolkit.Cli;

/// <summary>The surroundings of one run of the command.</summary>
/// <param name="Out">Results.</param>
/// <param name="Error">Progress, warnings and errors.</param>
/// <param name="IsInteractive">Whether <paramref name="Error"/> is a terminal.</param>
/// <param name="Cancellation">Ctrl-C. The terminal that a command sees adds the other causes of an <see cref="Interruption"/>.</param>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool IsInteractive, CancellationToken Cancellation)
{
    /// <summary>Hold this around what must finish even after an interruption; the process is otherwise ended within seconds.</summary>
    public Lock Cleanup { get; } = new();

    /// <summary>Ends the process with an exit code; null if the command is a guest in another program.</summary>
    public Action<int>? EndProcess { get; init; }

    /// <summary>Whether nobody can read <see cref="Out"/> any more.</summary>
    public Func<bool> IsOutClosed { get; init; } = () => false;
}

internal static class ExitCode
{
    public const int Done = 0;
    public const int Defect = 1;
    public const int Wrong = 2;
    public const int Limit = 3;
    public const int Disagrees = 4;
    public const int NotMet = 5;
    public const int Interrupted = 130;
}
