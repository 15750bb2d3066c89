using System.CommandLine.Parsing;
using System.Globalization;
using System.Text.RegularExpressions;

namespace SpnToolkit.Tests.Cases;

/// <summary>A value that a run must give.</summary>
/// <param name="Path">A measure, or any other path in the JSON.</param>
/// <param name="Text">The true value as written; it need not be a number.</param>
/// <param name="Within">The distance allowed.</param>
/// <param name="KnownTo">The error of the true value itself.</param>
internal sealed record Expectation(string Path, string Text, double Within, double KnownTo)
{
    public double Value => CaseRun.Number(Text);
}

/// <summary>One <c>// run:</c> line of a case file, with the lines below it. README.md beside this file has the form.</summary>
internal sealed partial class CaseRun(string file, string command)
{
    public string File => file;

    public string Command => command;

    /// <summary>The command line, with the file after the words that name the command.</summary>
    public string[] Arguments
    {
        get
        {
            string[] words = [.. CommandLineParser.SplitCommandLine(command.Replace('\'', '"'))];
            int first = words.TakeWhile(word => !word.StartsWith('-')).Count();
            return [.. words[..first], file, .. words[first..]];
        }
    }

    public List<Expectation> Expectations { get; } = [];

    public int ExitCode { get; private set; }

    /// <summary>What standard error must say, in a message or a warning.</summary>
    public List<string> Words { get; } = [];

    /// <summary>What it must not say.</summary>
    public List<string> Unwanted { get; } = [];

    /// <summary>The exit codes of a refusal that does as well as the values.</summary>
    public int[] Refusals { get; private set; } = [];

    public bool IsSlow { get; private set; }

    public static IEnumerable<CaseRun> Under(string folder) =>
        Directory.EnumerateFiles(folder, "*.spn", SearchOption.AllDirectories).Order(StringComparer.Ordinal).SelectMany(Read);

    public static double Number(string text) => text switch
    {
        "inf" or "Infinity" => double.PositiveInfinity,
        "-inf" or "-Infinity" => double.NegativeInfinity,
        _ => double.Parse(text, CultureInfo.InvariantCulture),
    };

    public override string ToString() => $"{Path.GetFileName(Path.GetDirectoryName(file))}/{Path.GetFileNameWithoutExtension(file)}: {command}";

    private static List<CaseRun> Read(string file)
    {
        var runs = new List<CaseRun>();
        foreach (Match line in System.IO.File.ReadLines(file).Select(line => Directive().Match(line)).Where(match => match.Success))
        {
            if (line.Groups["key"].Value == "run")
            {
                runs.Add(new CaseRun(file, line.Groups["rest"].Value));
            }
            else
            {
                (runs.LastOrDefault() ?? throw new FormatException($"{file}: '{line.Value}' comes before any run")).Add(line.Groups["key"].Value, line.Groups["rest"].Value);
            }
        }

        return runs;
    }

    [GeneratedRegex(@"^// (?<key>run|expect|exit|or-exit|says|never-says|slow)(: *(?<rest>.*?))? *$")]
    private static partial Regex Directive();

    [GeneratedRegex(@"^(?<path>\S+) = (?<value>.+?)( \+- (?<within>\S+))?( \(known to (?<known>\S+)\))?$")]
    private static partial Regex Expected();

    private void Add(string key, string rest)
    {
        string[] words = rest.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        switch (key)
        {
            case "expect":
                GroupCollection parts = Expected().Match(rest) is { Success: true } match ? match.Groups : throw new FormatException($"{file}: cannot read '{rest}'");
                Expectations.Add(new(parts["path"].Value, parts["value"].Value, Optional(parts["within"]), Optional(parts["known"])));
                break;
            case "exit":
                ExitCode = (int)Number(words[0]);
                Words.AddRange(words[1..]);
                break;
            case "or-exit":
                Refusals = [.. words[0].Split('|').Select(code => (int)Number(code))];
                break;
            case "says":
                Words.Add(rest);
                break;
            case "never-says":
                Unwanted.Add(rest);
                break;
            default:
                IsSlow = true;
                break;
        }

        static double Optional(Group group) => group.Success ? Number(group.Value) : 0;
    }
}
