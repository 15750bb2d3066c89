using System.Diagnostics;
using System.Globalization;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Sweeps;

/// <summary>A process that a test starts, signals and waits for. It is killed if the test ends first.</summary>
internal sealed class Child : IDisposable
{
    // Only a hang takes this long.
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly Process process;
    private readonly Task<string> output, error;

    public Child(IReadOnlyList<string> command, string folder)
    {
        process = Process.Start(new ProcessStartInfo(command[0], command.Skip(1))
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
    }

    public static string[] SpnCommand => ["dotnet", Spn.AssemblyPath];

    public string Id => process.Id.ToString(CultureInfo.InvariantCulture);

    /// <summary>Waits for something that this process should bring about before it ends.</summary>
    public void RunUntil(Func<bool> condition)
    {
        for (var waited = Stopwatch.StartNew(); !condition(); Thread.Sleep(50))
        {
            Assert.That(!process.HasExited || condition(), () => $"it ended too soon: {error.Result}");
            Assert.That(waited.Elapsed, Is.LessThan(Patience), "it hangs");
        }
    }

    public void Signal(string name)
    {
        using var kill = new Child(["sh", "-c", $"kill -{name} {Id}"], ".");
        kill.Finish();
    }

    /// <summary>Closes its input and waits for its end.</summary>
    public Outcome Finish()
    {
        process.StandardInput.Close();
        Assert.That(process.WaitForExit(Patience), "it hangs");
        return new Outcome(process.ExitCode, output.Result, error.Result);
    }

    public void Dispose()
    {
        process.Kill();
        process.WaitForExit();
        process.Dispose();
    }
}
