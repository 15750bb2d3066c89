using System.Globalization;
using System.Text.RegularExpressions;
using SpnToolkit.Formats.Reading;

namespace SpnToolkit.Formats.NetDef;

/// <summary>A colour class or subclass (<c>c</c>), a coloured marking (<c>m</c>), or a function or predicate (<c>f</c>).</summary>
internal sealed record ColourDefinition(Excerpt Name, char Kind, Excerpt Text);

/// <summary>The .def file beside a GreatSPN .net file: rates that are formulas, then measures, then colours. A bar starts each item of the first two.</summary>
internal sealed partial class DefFile
{
    /// <param name="file">Its text; null if there is none.</param>
    public DefFile(Excerpt? file)
    {
        Match[] bars = file is null ? [] : [.. Bar().Matches(file.Text).Cast<Match>()];
        bool hasRates = true;
        foreach ((int index, Match bar) in bars.Index())
        {
            Excerpt item = file!.Part(bar.Index + bar.Length, index + 1 < bars.Length ? bars[index + 1].Index : file.Text.Length);
            Group number = bar.Groups["number"];
            if (hasRates && number.Success)
            {
                // A net with more transitions may have a rate for the one numbered 256.
                hasRates = number.Value != "256" || !item.Trimmed().Text.StartsWith('%');
                _ = !hasRates || Rates.TryAdd(int.Parse(number.Value, CultureInfo.InvariantCulture), item.Trimmed()) ? 0 : throw item.Error("this transition has a second rate");
            }
            else if (Result().Match(item.Text) is { Success: true } result && !hasRates)
            {
                Measures.Add((Part(item, result.Groups["name"]), item.Part(result.Length, item.Text.Length).Trimmed()));
            }
            else
            {
                ReadColours(item);
            }
        }

        if (file is not null && bars.Length == 0 && file.Trimmed() is { Text.Length: > 0 } other)
        {
            throw other.Part(0, 1).Error("this is no .def file of GreatSPN, whose items start with '|'");
        }
    }

    /// <summary>By the number of the transition, from 1.</summary>
    public Dictionary<int, Excerpt> Rates { get; } = [];

    public List<(Excerpt Name, Excerpt Formula)> Measures { get; } = [];

    public List<ColourDefinition> Colours { get; } = [];

    private static Excerpt Part(Excerpt text, Group group) => text.Part(group.Index, group.Index + group.Length).Trimmed();

    [GeneratedRegex(@"(?<=\A|[\r\n])[^\S\r\n]*\|(?!\|)((?<number>[0-9]{1,9})(?=\s|\z))?")]
    private static partial Regex Bar();

    [GeneratedRegex(@"\A(?>[^\S\r\n]*(?<name>[^\s:]+)[^\S\r\n]+[-+.\deE]+\s+[-+.\deE]+\s*):")]
    private static partial Regex Result();

    [GeneratedRegex(@"\G(?>\s*\((?<name>\S+)\s+(?<kind>[cmf])\s[^(]*\(@[cmf])(?<text>.*?)[\r\n][^\S\r\n]*\)\)", RegexOptions.Singleline)]
    private static partial Regex Definition();

    private void ReadColours(Excerpt text)
    {
        int end = 0;
        foreach (Match match in Definition().Matches(text.Text))
        {
            Colours.Add(new ColourDefinition(Part(text, match.Groups["name"]), match.Groups["kind"].Value[0], Part(text, match.Groups["text"])));
            end = match.Index + match.Length;
        }

        if (text.Part(end, text.Text.Length).Trimmed() is { Text: not ("" or "\u001A") } rest)
        {
            throw rest.Part(0, 1).Error("expected a rate, a measure or a definition of colours here");
        }
    }
}
