using System.Globalization;
using SpnToolkit.Formats.Reading;

namespace SpnToolkit.Formats.NetDef;

/// <summary>A line of a .net file, read a field at a time. What a field means follows from counts in earlier lines, which no grammar can say.</summary>
internal sealed class NetLine(Excerpt line)
{
    private int position;

    public Excerpt Whole => line;

    public bool IsAtEnd => line.Text.AsSpan(position).IsWhiteSpace();

    public Excerpt Word(string meaning)
    {
        int start = position;
        while (start < line.Text.Length && char.IsWhiteSpace(line.Text[start]))
        {
            start++;
        }

        position = start;
        while (position < line.Text.Length && !char.IsWhiteSpace(line.Text[position]))
        {
            position++;
        }

        return position > start ? line.Part(start, position) : throw line.Part(start, start).Error($"expected {meaning}, but the line ends");
    }

    public (int Value, Excerpt At) Integer(string meaning, int least = -int.MaxValue, int most = int.MaxValue) =>
        Word(meaning) is var word && int.TryParse(word.Text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out int value) && value >= least && value <= most
            ? (value, word)
            : throw word.Error($"expected {meaning}, but found {NetDraft.Quote(word.Text)}");

    public static double Number(Excerpt word, string meaning) => double.TryParse(word.Text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
        ? value
        : throw word.Error($"expected {meaning}, but found {NetDraft.Quote(word.Text)}");

    public void SkipPositions(int count)
    {
        for (int i = 0; i < 2 * count; i++)
        {
            Number(Word("a coordinate"), "a coordinate");
        }
    }

    /// <summary>The text after the layers, which end with 0, and after its own position; null if there is none.</summary>
    public Excerpt? Label()
    {
        while (!IsAtEnd && Integer("the number of a layer", least: 0).Value != 0)
        {
        }

        if (IsAtEnd)
        {
            return null;
        }

        SkipPositions(1);
        return IsAtEnd ? null : line.Part(position, line.Text.Length).Trimmed();
    }
}
