using System.Text;

namespace SpnToolkit;

/// <summary>Something wrong or doubtful in a user's input, with its place and cause.</summary>
/// <param name="Message">The cause in plain words, and the remedy where one is known.</param>
/// <param name="Location">Where it is, if it has a place in a file.</param>
/// <param name="IsWarning">True if work can go on.</param>
public sealed record Diagnostic(string Message, SourceLocation? Location = null, bool IsWarning = false)
{
    private const int ContextWidth = 100;

    /// <summary>The settings that could mend it. <see cref="ToString()"/> words them after the message.</summary>
    public IReadOnlyList<Remedy> Remedies { get; internal init; } = [];

    /// <summary>Gives the place, the message, and the source line with a caret.</summary>
    public override string ToString() => ToString(Remedy.AsProperty);

    /// <summary>The place, the message and the remedies, without the source line.</summary>
    internal string InOneLine(SettingWording wording) => $"{(Location is null ? "" : $"{Location}: ")}{Remedy.Append(Message, Remedies, wording)}".ReplaceLineEndings(" ");

    internal string ToString(SettingWording wording)
    {
        string text = $"{(IsWarning ? "warning" : "error")}: {Remedy.Append(Message, Remedies, wording)}";
        if (Location is null)
        {
            return text;
        }

        return Location.LineText.Length == 0 ? $"{Location}: {text}" : $"{Location}: {text}\n{Excerpt(Location)}";
    }

    private static string Excerpt(SourceLocation location)
    {
        string line = location.LineText;
        int caret = Math.Clamp(location.Column - 1, 0, line.Length);
        int start = Math.Max(0, caret - ContextWidth);
        int end = Math.Min(line.Length, caret + ContextWidth);
        var excerpt = new StringBuilder("  ");
        foreach (char c in line.AsSpan(start, end - start))
        {
            // Tabs would misplace the caret, and other control characters could drive the terminal.
            excerpt.Append(char.IsControl(c) ? ' ' : c);
        }

        int underline = Math.Clamp(location.Length - 1, 0, Math.Max(0, end - caret - 1));
        return excerpt.Append("\n  ").Append(' ', caret - start).Append('^').Append('~', underline).ToString();
    }
}
