namespace SpnToolkit.Benchmarks.Peers;

/// <summary>PRISM, built in the checkout that PRISM_HOME names. It solves its own versions of the classic models.</summary>
internal static class Prism
{
    private static readonly string? Home = Bench.Setting("PRISM_HOME");

    public static string Example(string name) => Path.Combine(Home ?? "", "prism-examples", "ctmcs", $"{name}.sm");

    /// <summary>Null if PRISM is absent.</summary>
    public static (Run Run, double Value)? Check(Bench bench, string model, string property, string options)
    {
        if (Home is null)
        {
            return null;
        }

        Run run = Run.Typical(bench.Folder, [Path.Combine(Home, "prism", "bin", "prism"), model, "-pf", property, "-sparse", .. options.Split(' ')]);
        return (run, run.Find(@"Result: (\S+)"));
    }
}
