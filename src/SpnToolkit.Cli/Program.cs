using System.Runtime.InteropServices;
using System.Text;
using SpnToolkit.Cli;

// Work that does not notice Ctrl-C in this time, such as a plug-in's, is abandoned.
TimeSpan patience = TimeSpan.FromMilliseconds(800);

Rehearsal.StartFor(args);

var utf8 = new UTF8Encoding(false);
if (OperatingSystem.IsWindows())
{
    Console.OutputEncoding = utf8;
}

using var cancellation = new CancellationTokenSource();
var terminal = new Terminal(
    new StreamWriter(Console.OpenStandardOutput(), utf8) { NewLine = "\n" },
    new StreamWriter(Console.OpenStandardError(), utf8) { NewLine = "\n", AutoFlush = true },
    IsInteractive: !Console.IsErrorRedirected,
    cancellation.Token);
using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
HugePages.Request();
return Shell.Run(args, terminal);

void Stop(PosixSignalContext signal)
{
    signal.Cancel = true;
    var watchdog = new Thread(() =>
    {
        Thread.Sleep(patience);
        lock (terminal.Cleanup)
        {
            Environment.Exit(ExitCode.Interrupted);
        }
    });
    watchdog.IsBackground = true;
    watchdog.Start();
    cancellation.Cancel();
}
