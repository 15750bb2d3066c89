using System.Text;

namespace SpnToolkit.Language.Parsing;

/// <summary>The spelling of names.</summary>
internal static class Names
{
    /// <summary>The name with its accents composed, as editors differ in that; null if a character beyond the basic plane is no letter.</summary>
    public static string? Normalize(string name) => Ascii.IsValid(name)
        ? name
        : name.EnumerateRunes().All(rune => (rune.IsBmp && rune != Rune.ReplacementChar) || Rune.IsLetterOrDigit(rune)) ? name.Normalize() : null;

    /// <summary>A member of an array or a family, such as <c>fork[2]</c>.</summary>
    public static string Indexed(string name, double index) => $"{name}[{Numbers.Exact(index)}]";
}
