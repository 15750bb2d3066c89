using System.Text;

namespace SpnToolkit.Formats;

/// <summary>Makes names valid in some language, and distinct.</summary>
/// <param name="reserved">The words of that language.</param>
/// <param name="asciiOnly">Whether it knows no other letters.</param>
internal sealed class NameTable(string reserved, bool asciiOnly)
{
    private readonly HashSet<string> taken = [.. reserved.Split(' ')];
    private readonly Dictionary<string, int> lastSuffix = [];

    public static NameTable ForSpn() => new("param place let transition measure include for in when inhibit resets memory all true false inf", asciiOnly: false);

    /// <summary>A name for each. Those that are valid as they stand choose first, so that they never change for the sake of another.</summary>
    /// <param name="wanted">Each name, with what goes before it if it does not start with a letter.</param>
    public string[] Claim(IEnumerable<(string Name, string Prefix)> wanted)
    {
        List<(string Name, string Prefix)> all = [.. wanted];
        List<string?> kept = [.. all.Select(item => Valid(item.Name, item.Prefix) == item.Name && taken.Add(item.Name) ? item.Name : null)];
        return [.. all.Select((item, index) => kept[index] ?? Claim(item.Name, item.Prefix))];
    }

    public string Claim(string wanted, string prefix)
    {
        string stem = Valid(wanted, prefix), name = stem;
        while (!taken.Add(name))
        {
            name = $"{stem}_{Numbers.Exact(lastSuffix[stem] = lastSuffix.GetValueOrDefault(stem, 1) + 1)}";
        }

        return name;
    }

    private string Valid(string wanted, string prefix)
    {
        var name = new StringBuilder();
        bool isBroken = false;
        foreach (char c in Language.Parsing.Names.Normalize(wanted) ?? wanted)
        {
            if (c == '_' || (asciiOnly ? char.IsAsciiLetterOrDigit(c) : IsLetterOrDigit(c)))
            {
                name.Append(isBroken && name.Length > 0 ? "_" : "").Append(c);
                isBroken = false;
            }
            else
            {
                isBroken = true;
            }
        }

        return name.Length > 0 && (name[0] == '_' || char.IsLetter(name[0])) ? name.ToString() : prefix + name;
    }

    private static bool IsLetterOrDigit(char c) => char.IsLetterOrDigit(c)
        || char.GetUnicodeCategory(c) is System.Globalization.UnicodeCategory.NonSpacingMark or System.Globalization.UnicodeCategory.SpacingCombiningMark;
}
