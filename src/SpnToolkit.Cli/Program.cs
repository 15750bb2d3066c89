using System.Runtime.InteropServices;
using System.Text;
using SpnToolkit.Cli;
using SpnToolkit.Cli.Output;

JitWarmUp.StartFor(args);

var utf8 = new UTF8Encoding(false);
if (OperatingSystem.IsWindows())
{
    Console.OutputEncoding = utf8;
}

using var cancellation = new CancellationTokenSource();
Stream output = OperatingSystem.IsWindows() ? Console.OpenStandardOutput() : new StandardStream(1);
Stream error = OperatingSystem.IsWindows() ? Console.OpenStandardError() : new StandardStream(2);
var terminal = new Terminal(
    new StreamWriter(output, utf8, 1 << 14) { NewLine = "\n" },
    new StreamWriter(error, utf8) { NewLine = "\n", AutoFlush = true },
    IsInteractive: !Console.IsErrorRedirected,
    cancellation.Token)
{
    EndProcess = Environment.Exit,
    IsOutClosed = () => output is StandardStream { IsClosed: true },
};
using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);

// With SIGXFSZ ignored, a write past the limit on a file's size fails as one to a full disk does.
using var tooLarge = OperatingSystem.IsWindows() ? null : PosixSignalRegistration.Create((PosixSignal)25, signal => signal.Cancel = true);
HugePages.Request();
return Shell.Run(args, terminal);

void Stop(PosixSignalContext signal)
{
    signal.Cancel = true;
    cancellation.Cancel();
}
