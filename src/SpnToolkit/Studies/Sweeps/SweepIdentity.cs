using System.Buffers.Binary;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;

namespace SpnToolkit.Studies.Sweeps;

/// <summary>
/// What the rows of a sweep depend on, part by part, so that a refusal can say what changed. Saved sweeps hold these texts, so the way that
/// each is made never changes, and a new part is left out wherever it has its default.
/// </summary>
internal static class SweepIdentity
{
    public static SortedDictionary<string, string> Of(SweepPlan plan)
    {
        (Model model, SolveOptions options) = (plan.Model, plan.Options);

        // Those that may name the same parameter keep their order, since the last one wins.
        IEnumerable<string> overrides = model.Settings.Overrides.OrderBy(set => set.Name.Split('[', '.')[0], StringComparer.Ordinal)
            .Select(set => $"{set.Name}={set.Value}");
        IEnumerable<string> data = plan.DataFiles.Select(file => $"{HashOfText(file.Written)}:{HashOfFile(file.Value)}");
        (string Part, string? Value)[] parts =
        [
            ("the model", HashOfText(model.Source.Files[0].Text)),
            ("an included file", string.Join(' ', model.Source.Files.Skip(1).Select(file => HashOfText(file.Text)))),
            ("a data file", string.Join(' ', data.Order(StringComparer.Ordinal))),
            ("a plug-in", string.Join(' ', model.Settings.Timings.Plugins.SelectMany(files => files).Select(HashOfFile).Distinct().Order(StringComparer.Ordinal))),
            ("the list of varied parameters", string.Join(' ', plan.Grid.Parameters)),
            ("the grid", HashOfGrid(plan.Grid)),
            ("--set", string.Join(' ', overrides)),
            ("--measure", string.Join(' ', model.Settings.Measures ?? [])),
            ("--method", options.Method == Method.Auto ? null : EnumNames.Of(options.Method)),
            ("--tolerance", options.Tolerance is { } tolerance ? Numbers.Exact(tolerance) : null),
            ("--step", options.Step is { } step ? Numbers.Exact(step) : null),
            ("--phases", options.Phases?.ToString(CultureInfo.InvariantCulture)),
            ("--seed", options.Seed == 1 ? null : options.Seed.ToString(CultureInfo.InvariantCulture)),
            ("--runs", options.Runs?.ToString(CultureInfo.InvariantCulture)),
            ("--max-states", options.MaxStates?.ToString(CultureInfo.InvariantCulture)),
            ("--reduce", options.Reduce == ReductionMode.None ? "none" : null),
            ("--verify", options.Verify ? "given" : null),
        ];
        return new(parts.Where(part => !string.IsNullOrEmpty(part.Value)).ToDictionary(part => part.Part, part => part.Value!), StringComparer.Ordinal);
    }

    /// <summary>What differs, in words; null if nothing does.</summary>
    public static string? Change(IReadOnlyDictionary<string, string> saved, IReadOnlyDictionary<string, string> now, SettingWording wording)
    {
        string[] changes =
        [
            .. now.Keys.Union(saved.Keys).Where(part => saved.GetValueOrDefault(part) != now.GetValueOrDefault(part)).Select(part => part.StartsWith('-')
                ? $"{wording(SettingOf(part), null)} has changed (it was {saved.GetValueOrDefault(part) ?? "not given"})"
                : $"{part} has changed"),
        ];
        return changes.Length == 0 ? null : string.Join(", and ", changes);
    }

    // The saved keys are the flags of the first release.
    private static string SettingOf(string key) => key switch
    {
        "--set" => nameof(Model.With),
        "--measure" => nameof(Model.WithMeasures),
        _ => string.Concat(key.Split('-', StringSplitOptions.RemoveEmptyEntries).Select(word => char.ToUpperInvariant(word[0]) + word[1..])),
    };

    private static string HashOfText(string text) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text.Replace("\r\n", "\n", StringComparison.Ordinal))));

    private static string HashOfFile(string path)
    {
        using Stream stream = TextFile.Open(path);
        return Convert.ToHexStringLower(SHA256.HashData(stream));
    }

    private static string HashOfGrid(SweepGrid grid)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        byte[] bytes = new byte[sizeof(double)];
        foreach (double value in Enumerable.Range(0, grid.Count).SelectMany(grid.ValuesAt))
        {
            BinaryPrimitives.WriteDoubleLittleEndian(bytes, value);
            hash.AppendData(bytes);
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }
}
