using System.Globalization;

namespace SpnToolkit.Tests.Support;

/// <summary>The files of the project that tests read.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot(TestContext.CurrentContext.TestDirectory);

    /// <summary>A path under the project's root, written with slashes.</summary>
    public static string PathOf(string relative) => Path.Combine(Root, relative);

    /// <summary>A shipped model, such as <c>papers/garg-1996-time</c>.</summary>
    public static Model Model(string name) => SpnToolkit.Model.Load(PathOf($"models/{name}.spn"));

    /// <summary>The rows of a file of independent values in the Reference folder, by column name.</summary>
    public static IEnumerable<ReferenceRow> Reference(string name)
    {
        string[] lines = File.ReadAllLines(PathOf($"tests/SpnToolkit.Tests/Reference/{name}.csv"));
        string[] columns = lines[0].Split(',');
        return lines.Skip(1).Select(line => new ReferenceRow(line, columns.Zip(line.Split(',')).ToDictionary()));
    }

    private static string FindRoot(string folder) =>
        File.Exists(Path.Combine(folder, "SpnToolkit.sln")) ? folder : FindRoot(Path.GetDirectoryName(folder)!);
}

public sealed class ReferenceRow(string line, Dictionary<string, string> cells)
{
    public double this[string column] => double.Parse(cells[column], CultureInfo.InvariantCulture);

    public string Text(string column) => cells[column];

    public override string ToString() => line;
}
