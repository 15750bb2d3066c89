using System.CommandLine;
using SpnToolkit.Data;
using SpnToolkit.Studies.Sweeps;

namespace SpnToolkit.Cli.Sweeps;

/// <summary>The options that say which points to solve.</summary>
internal static class SweepGridOptions
{
    public static Option<string[]> Vary { get; } =
        SharedOptions.Repeated("--vary", "NAME=VALUES", "A list such as 5,7,inf, or a range a:b, a:b:step or a:b:logN; repeats, and the first changes slowest.");

    public static Option<string?> Points { get; } = SharedOptions.Text("--points", "FILE.csv", "A point in each row, under the names of the parameters.");

    public static Symbol[] All => [Vary, Points, .. DataOptions.ForNumbers];

    public static SweepGrid ReadGrid(this Invocation call, Model model)
    {
        var grid = new SweepGrid();
        if (call.Get(Points) is { } path)
        {
            CsvTable table = call.ReadCsv(path, file => file.ReadAll(), allowsInfinity: true);
            table.Names.ToList().ForEach(name => SweepPlan.CheckName(model, name, table.HeaderPlace));
            grid = grid.Vary(table.Names, Enumerable.Range(0, table.RowCount).Select(row => table.Columns.Select(column => column[row]).ToArray()));
        }

        foreach (string text in call.Get(Vary) ?? [])
        {
            grid = text.Split('=', 2, StringSplitOptions.TrimEntries) is [{ Length: > 0 } name, var values]
                ? grid.Vary(name, values)
                : throw new ModelException($"--vary needs NAME=VALUES, such as delta=100:1000:50, not '{text}'");
        }

        foreach (string name in grid.Parameters.Intersect(model.Settings.Overrides.Select(set => set.Name)))
        {
            call.Warn($"'{name}' is varied, so its --set has no effect");
        }

        return grid.Parameters.Count > 0 ? grid : throw new ModelException("nothing is varied; give --vary NAME=VALUES, such as delta=100:1000:50, or --points FILE.csv");
    }
}
