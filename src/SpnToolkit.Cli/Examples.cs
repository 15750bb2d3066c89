using System.Text.RegularExpressions;

namespace SpnToolkit.Cli;

/// <summary>The shipped models and sample data, which travel inside the assembly.</summary>
internal static partial class Examples
{
    private const string Prefix = "models/";

    /// <summary>Every file by its path under <c>models</c>, with the name of its resource.</summary>
    private static readonly SortedDictionary<string, string> Resources = new(
        typeof(Examples).Assembly.GetManifestResourceNames().Where(name => name.StartsWith(Prefix, StringComparison.Ordinal))
            .ToDictionary(name => name[Prefix.Length..].Replace('\\', '/')),
        StringComparer.Ordinal);

    /// <summary>The paths of the files that stand on their own; those in deeper folders are parts of these.</summary>
    public static IEnumerable<string> Paths => Resources.Keys.Where(path => path.Count(c => c == '/') == 1);

    public static string NameOf(string path) => path.EndsWith(".spn", StringComparison.Ordinal) ? Path.GetFileNameWithoutExtension(path) : Path.GetFileName(path);

    /// <summary>The path of an example, given with or without its folder and extension.</summary>
    public static string Find(string name) =>
        Paths.FirstOrDefault(path => path == name || path == $"{name}.spn" || NameOf(path) == name || Path.GetFileName(path) == name)
        ?? throw new ModelException($"there is no example '{name}'{(Spelling.Hint(name, Paths.Select(NameOf)) is { Length: > 0 } hint ? hint : "; 'spn examples' lists them")}");

    public static string TextOf(string path)
    {
        using var reader = new StreamReader(typeof(Examples).Assembly.GetManifestResourceStream(Resources[path])!);
        return reader.ReadToEnd();
    }

    /// <summary>The first sentence of a model's opening comment.</summary>
    public static string SummaryOf(string path)
    {
        IEnumerable<string> comment = TextOf(path).Split('\n').TakeWhile(line => line.StartsWith("//", StringComparison.Ordinal)).Select(line => line[2..].Trim());
        return path.EndsWith(".spn", StringComparison.Ordinal) ? FirstSentence().Match(string.Join(' ', comment)).Value : "Input for 'spn aging'.";
    }

    /// <summary>The files that an example names, and those that they name, by their paths from its folder.</summary>
    public static IEnumerable<(string Relative, string Path)> PartsOf(string path)
    {
        string folder = path[..(path.LastIndexOf('/') + 1)];
        return QuotedText().Matches(TextOf(path)).Select(match => match.Groups[1].Value).Where(name => Resources.ContainsKey(folder + name))
            .SelectMany(name => PartsOf(folder + name).Select(part => (part.Path[folder.Length..], part.Path)).Prepend((name, folder + name))).Distinct();
    }

    [GeneratedRegex(@"^.*?(?:(?<! al|\b[A-Z])\.(?= [A-Z]|$)|$)")]
    private static partial Regex FirstSentence();

    [GeneratedRegex("\"([^\"\n]+)\"")]
    private static partial Regex QuotedText();
}
