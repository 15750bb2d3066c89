using System.CommandLine;
using SpnToolkit.Data;
using SpnToolkit.Studies.Sweeps;

namespace SpnToolkit.Cli.Sweeps;

/// <summary>The options that say which points to solve.</summary>
internal static class SweepGridOptions
{
    public static Option<string[]> Vary { get; } =
        SharedOptions.Repeated(
            "--vary", "NAME=VALUES", "A list such as 5,7,inf, or a range a:b, a:b:step or a:b:logN; repeats, and the first changes slowest.");

    public static Option<string?> Points { get; } = SharedOptions.Text("--points", "FILE.csv", "A point in each row, under the names of the parameters.");

    public static Symbol[] All => [Vary, Points, .. DataOptions.ForNumbers];

    /// <summary>Reads the grid for a model that is loaded already.</summary>
    public static SweepGrid ReadGrid(this Invocation call, Model model) => Read(call, _ => model).Grid;

    /// <summary>Reads the grid, and a model that is solved only on it.</summary>
    public static (Model Model, SweepGrid Grid) LoadSweep(this Invocation call) => Read(call, grid => LoadModel(call, grid));

    private static (Model Model, SweepGrid Grid) Read(Invocation call, Func<SweepGrid, Model> load)
    {
        var grid = new SweepGrid();
        CsvTable? table = call.Get(Points) is { } path ? call.ReadCsv(path, file => file.ReadAll(), allowsInfinity: true) : null;
        if (table is not null)
        {
            grid = grid.Vary(table.Names, Enumerable.Range(0, table.RowCount).Select(row => table.Columns.Select(column => column[row]).ToArray()));
        }

        foreach (string text in call.Get(Vary) ?? [])
        {
            grid = text.Split('=', 2, StringSplitOptions.TrimEntries) is [{ Length: > 0 } name, var values]
                ? grid.Vary(name, values)
                : throw new ModelException($"--vary needs NAME=VALUES, such as delta=100:1000:50, not '{text}'");
        }

        Model model = grid.Parameters.Count > 0
            ? load(grid)
            : throw new ModelException("nothing is varied; give --vary NAME=VALUES, such as delta=100:1000:50, or --points FILE.csv");
        table?.Names.ToList().ForEach(name => SweepPlan.CheckName(model, name, table.HeaderPlace));
        return (model, grid);
    }

    // A varied parameter may have no usable value of its own, as a template of a GreatSPN net has none. Then an end of the grid stands in.
    private static Model LoadModel(Invocation call, SweepGrid grid)
    {
        string[] given = call.Get(SharedOptions.Set) ?? [];
        foreach (string name in grid.Parameters.Intersect(given.Select(set => set.Split('=')[0].Trim())))
        {
            call.Warn($"'{name}' is varied, so its --set has no effect");
        }

        ModelException? fault = null;
        double[][] ends = [grid.ValuesAt(0), grid.ValuesAt(grid.Count - 1)];

        // Properties with an open constant would load too, but be left out.
        foreach (double[] values in call.Get(SharedOptions.Properties) is null ? ends.Prepend([]) : ends.Append([]))
        {
            call.Supply(SharedOptions.Set, [.. given, .. grid.Name(values).Select(pair => $"{pair.Key}={Numbers.Exact(pair.Value)}")]);
            try
            {
                return call.LoadModel();
            }
            catch (ModelException failure)
            {
                fault = fault is null || failure.Diagnostics.All(diagnostic => diagnostic.Location?.File != SharedOptions.Set.Name) ? failure : fault;
            }
        }

        throw fault!;
    }
}
