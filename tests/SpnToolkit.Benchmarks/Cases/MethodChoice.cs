using System.Text.Json;
using SpnToolkit.Tests.Cases;

namespace SpnToolkit.Benchmarks.Cases;

/// <summary>The processor time of <c>auto</c> over the case suite, against that of the quickest method that is as accurate.</summary>
internal static class MethodChoice
{
    // Errors below the default aim are all alike, and so are those within a factor of 2.
    private const double Aim = 5e-5, Alike = 2;

    public static IEnumerable<Row> Auto(Bench bench)
    {
        IEnumerable<string> cases = CaseRun.Under(bench.PathOf("tests/SpnToolkit.Tests/Cases")).Where(run => run is { Command: "solve", ExitCode: 0 }).Select(run => run.File);
        foreach (string file in cases.Concat([bench.Model("papers/zheng-2021"), bench.Model("tutorial/4-overlapping")]).Distinct())
        {
            // An exact method that applies is taken at once, so there is no choice to time.
            if (Try(bench, file, "auto") is not { Method: "phase" or "discrete" } auto)
            {
                continue;
            }

            // A method that has taken several times as long as auto cannot be the best, and is stopped.
            string limit = Numbers.Exact(Math.Ceiling(3 * auto.Run.Seconds));
            Outcome best = ((string[])["phase", "discrete"]).Select(method => Try(bench, file, method, "--time-limit", limit)).OfType<Outcome>()
                .Where(other => other.Error <= Math.Max(Aim, Alike * auto.Error)).MinBy(other => other.Run.ProcessorSeconds) ?? auto;
            yield return new Row($"`auto` on {Path.GetFileNameWithoutExtension(file)}", auto, best.ToString(), auto.Run.ProcessorSeconds / best.Run.ProcessorSeconds) { AtMost = 3 };
        }
    }

    // Null if the method refuses.
    private static Outcome? Try(Bench bench, string file, string method, params string[] options)
    {
        try
        {
            Run run = bench.SpnOnce(["solve", file, "--format", "json", "--method", method, .. options]);
            JsonElement json = JsonElement.Parse(run.Output);
            double error = json.GetProperty("measures").EnumerateObject()
                .Max(measure => Number(measure.Value, "error") is > 0 and double own ? own / Math.Abs(Number(measure.Value, "value")) : 0);
            return new Outcome(run, json.GetProperty("method").ToString(), error);
        }
        catch (BenchmarkException)
        {
            return null;
        }

        static double Number(JsonElement measure, string name) => CaseRun.Number(measure.GetProperty(name).ToString());
    }

    private sealed record Outcome(Run Run, string Method, double Error)
    {
        public override string ToString() => $"{Method}: {Numbers.Short(Run.ProcessorSeconds, 2)} s, error {Numbers.Short(Error, 1)}";
    }
}
