using System.Diagnostics;
using SpnToolkit.Cli.Output;

namespace SpnToolkit.Cli;

/// <summary>
/// Turns Ctrl-C, the time limit and a broken standard stream into one cancellation, and remembers which came first.
/// Work that does not notice, such as a plug-in's, is abandoned.
/// </summary>
internal sealed class Interruption : IDisposable
{
    // In milliseconds. A solve may have an unfinished result to put together, which is worth a longer wait.
    private const int Glance = 50, Patience = 800, PatienceWithSolve = 3000, PatienceWithCleanup = 30_000;

    private readonly CancellationTokenSource cancellation = new();
    private readonly CancellationTokenRegistration ctrlC;
    private readonly long started = Stopwatch.GetTimestamp();
    private Stop? reason;
    private volatile bool isOver;

    public Interruption(Terminal outer)
    {
        Terminal = outer with
        {
            Out = new WatchedWriter(outer.Out, failure =>
            {
                OutFailed(failure.Message);
                throw new OperationCanceledException(cancellation.Token);
            }),
            Error = new WatchedWriter(outer.Error, failure => Interrupt(ExitCode.Wrong, $"error: cannot write to standard error: {failure.Message}")),
            Cancellation = cancellation.Token,
        };
        ctrlC = outer.Cancellation.Register(() => Interrupt(ExitCode.Interrupted, "interrupted"));
    }

    /// <summary>The terminal for the command.</summary>
    public Terminal Terminal { get; }

    /// <summary>Why the work was told to stop; null if it was not.</summary>
    public Stop? Reason => Volatile.Read(ref reason);

    /// <summary>Whether a warning or a report of progress was lost.</summary>
    public bool HasLostMessages => ((WatchedWriter)Terminal.Error).IsBroken;

    /// <param name="seconds">The time limit, or null.</param>
    /// <param name="solves">Whether the command solves a net.</param>
    /// <param name="needsOut">Whether the work is pointless once standard output is closed.</param>
    public void Watch(double? seconds, bool solves, bool needsOut)
    {
        if (seconds is null && Terminal.EndProcess is null)
        {
            return;
        }

        // A timer would wait for a thread of the pool, which a solve keeps busy.
        new Thread(() =>
        {
            for (; !isOver && Reason is null; Thread.Sleep(Glance))
            {
                if (Stopwatch.GetElapsedTime(started).TotalSeconds >= seconds)
                {
                    Interrupt(ExitCode.Limit, $"error: the time limit of {Numbers.Exact(seconds.Value)} s was reached; try a larger --time-limit");
                }
                else if (needsOut && Terminal.IsOutClosed())
                {
                    OutFailed(StandardStream.Closed);
                }
            }

            Abandon(solves ? PatienceWithSolve : Patience);
        })
        { IsBackground = true }.Start();
    }

    // The source of the token stays usable, since the watching thread may yet cancel it. It holds nothing that needs disposal.
    public void Dispose()
    {
        isOver = true;
        ctrlC.Dispose();
    }

    private void Abandon(int patience)
    {
        if (isOver || Terminal.EndProcess is not { } end)
        {
            return;
        }

        Thread.Sleep(patience);
        if (Terminal.Cleanup.TryEnter(PatienceWithCleanup))
        {
            // The command may be about to end by itself.
            Terminal.Cleanup.Exit();
            Thread.Sleep(2 * Glance);
            Terminal.Cleanup.TryEnter(PatienceWithCleanup);
        }

        if (!isOver)
        {
            // Standard error may be a pipe that nobody empties.
            var lastWords = new Thread(() => Terminal.Error.WriteLine(Reason!.Message)) { IsBackground = true };
            lastWords.Start();
            lastWords.Join(Patience);
            end(Reason!.ExitCode);
        }
    }

    private void OutFailed(string cause) => Interrupt(ExitCode.Wrong, $"error: cannot write to standard output: {cause}");

    private void Interrupt(int exitCode, string message)
    {
        Interlocked.CompareExchange(ref reason, new Stop(exitCode, message), null);
        cancellation.Cancel();
    }

    internal sealed record Stop(int ExitCode, string Message);
}
