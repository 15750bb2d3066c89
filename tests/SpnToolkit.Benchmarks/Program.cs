using SpnToolkit.Benchmarks;
using SpnToolkit.Benchmarks.Cases;

// Runs the published tool beside whichever peers are present, and prints a table of ratios. See docs/performance.md.
(string Name, Func<Bench, IEnumerable<Row>> Run)[] cases =
[
    ("kanban", AgainstPrism.Kanban),
    ("fms", AgainstPrism.Fms),
    ("cluster", AgainstPrism.Cluster),
    ("transient", AgainstPrism.Transient),
    ("tandem", AgainstPrism.Tandem),
    ("polling", AgainstPrism.Polling),
    ("components", AgainstPrism.Components),
    ("symmetry", ManyParts.Symmetry),
    ("mrgp", AgainstOthers.Regenerative),
    ("reachability", AgainstOthers.Reachability),
    ("simulation", AgainstOthers.Simulation),
    ("fits", AgainstOthers.Fits),
    ("start", Growth.Start),
    ("sweep", Growth.Sweep),
    ("uncertainty", Growth.Uncertainty),
    ("phases", Growth.Phases),
    ("horizon", Growth.Horizon),
    ("sizes", Growth.Sizes),
    ("independence", IndependentParts.Independence),
    ("truncation", Truncation.BeyondMemory),
    ("rare", RareEvents.Growth),
    ("coverage", RareEvents.Coverage),
    ("functions", MeasureFunctions.Costs),
    ("auto", MethodChoice.Auto),
    ("kernel", Kernel.Bandwidth),
];

if (args.Except(cases.Select(item => item.Name)).FirstOrDefault() is { } unknown)
{
    Console.Error.WriteLine($"there is no case '{unknown}'; name any of {string.Join(", ", cases.Select(item => item.Name))}, or none for all");
    return 2;
}

using var bench = new Bench();
int failures = 0;
Console.WriteLine("| Work | SpnToolkit | Compared with | Ratio | Target |\n|---|---|---|---|---|");
foreach (var (name, run) in cases.Where(item => args.Length == 0 || args.Contains(item.Name)))
{
    try
    {
        foreach (Row row in run(bench))
        {
            Console.WriteLine(row);
            if (row.MissesTarget)
            {
                Console.Error.WriteLine($"{name}: '{row.Work}' misses its target");
            }
        }
    }
    catch (BenchmarkException failure)
    {
        Console.Error.WriteLine($"{name}: {failure.Message}");
        failures++;
    }
}

return failures == 0 ? 0 : 1;
