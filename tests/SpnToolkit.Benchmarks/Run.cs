using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace SpnToolkit.Benchmarks;

/// <summary>A whole process: its wall time, its peak memory (NaN without GNU time) and what it printed.</summary>
internal sealed record Run(double Seconds, double Megabytes, string Output)
{
    private const string GnuTime = "/usr/bin/time";
    private const double LongSeconds = 15;

    /// <summary>The time on all cores; the wall time without GNU time.</summary>
    public double ProcessorSeconds { get; init; }

    /// <summary>The median of three runs, or the only one if it is long. The same rule serves both sides.</summary>
    public static Run Typical(string folder, params string[] command)
    {
        Run first = Once(folder, command);
        return first.Seconds > LongSeconds ? first : ((Run[])[first, Once(folder, command), Once(folder, command)]).OrderBy(run => run.Seconds).ElementAt(1);
    }

    public static Run Once(string folder, params string[] command)
    {
        string memory = Path.Combine(folder, "memory.txt");
        bool isMeasured = OperatingSystem.IsLinux() && File.Exists(GnuTime);
        string[] whole = isMeasured ? [GnuTime, "-f", "%M %U %S", "-o", memory, .. command] : command;
        var watch = Stopwatch.StartNew();
        using Process process = Process.Start(new ProcessStartInfo(whole[0], whole[1..])
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        double seconds = watch.Elapsed.TotalSeconds;
        double[] used = isMeasured && process.ExitCode == 0 ? Array.ConvertAll(File.ReadAllText(memory).Split(' '), Parse) : [double.NaN, seconds, 0];
        return process.ExitCode == 0
            ? new Run(seconds, used[0] / 1024, output) { ProcessorSeconds = used[1] + used[2] }
            : throw new BenchmarkException($"{string.Join(' ', command)} exited with {process.ExitCode}\n{output}{errors.Result}");
    }

    /// <summary>The number at a path such as <c>measures.loss.value</c> in JSON output.</summary>
    public double Json(string path) => path.Split('.').Aggregate(JsonElement.Parse(Output), (element, name) => element.GetProperty(name)).GetDouble();

    /// <summary>The number that the group of a pattern finds in the output.</summary>
    public double Find(string pattern) => Regex.Match(Output, pattern) is { Success: true } match
        ? Parse(match.Groups[1].Value)
        : throw new BenchmarkException($"nothing matches {pattern} in\n{Output}");

    public override string ToString() => $"{Numbers.Short(Seconds, 3)} s{(double.IsNaN(Megabytes) ? "" : $", {Megabytes:N0} MB")}";

    private static double Parse(string text) => double.Parse(text, NumberStyles.Float | NumberStyles.AllowThousands, CultureInfo.InvariantCulture);
}
