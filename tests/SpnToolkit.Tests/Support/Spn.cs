using System.Text.Json;
using SpnToolkit.Cli;

namespace SpnToolkit.Tests.Support;

/// <summary>Runs the command line in this process.</summary>
internal static class Spn
{
    /// <summary>The built command, for tests that need a process of its own: <c>dotnet</c> runs it.</summary>
    public static string AssemblyPath => typeof(Shell).Assembly.Location;

    public static Outcome Run(params string[] arguments) => Run(arguments, CancellationToken.None);

    public static Outcome Run(string[] arguments, CancellationToken cancellation)
    {
        using StringWriter output = new() { NewLine = "\n" }, error = new() { NewLine = "\n" };
        int exitCode = Shell.Run(arguments, new Terminal(output, error, IsInteractive: false, cancellation));
        return new Outcome(exitCode, output.ToString(), error.ToString());
    }

    /// <summary>Runs with <c>--format json</c>, and requires success.</summary>
    public static JsonElement Json(params string[] arguments)
    {
        Outcome outcome = Run([.. arguments, "--format", "json"]);
        Assert.That(outcome.ExitCode, Is.Zero, outcome.Error);
        return JsonElement.Parse(outcome.Out);
    }

    /// <summary>The member at a path such as <c>measures.loss.value</c>.</summary>
    public static JsonElement At(this JsonElement json, string path) => path.Split('.').Aggregate(json, (element, name) => element.GetProperty(name));
}

internal sealed record Outcome(int ExitCode, string Out, string Error);
