using System.Globalization;

namespace SpnToolkit.Aging;

/// <summary>Writes values as a <c>.spn</c> file spells them.</summary>
internal static class ModelText
{
    public static string Number(double value) =>
        double.IsPositiveInfinity(value) ? "inf" : value.ToString("R", CultureInfo.InvariantCulture).Replace('E', 'e');

    /// <summary>A list, with a line break after every few items.</summary>
    public static string List(IEnumerable<string> items, int perLine) => $"[{string.Join(",\n    ", items.Chunk(perLine).Select(line => string.Join(", ", line)))}]";

    /// <summary>A user's text that is safe in a line comment.</summary>
    public static string Comment(string text) => string.Concat(text.Select(c => char.IsControl(c) || char.IsWhiteSpace(c) ? ' ' : c));
}
