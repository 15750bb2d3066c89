namespace SpnToolkit.Language.Parsing;

/// <summary>Finds the comment that describes a declaration.</summary>
/// <param name="comments">The comments of its file, in order.</param>
internal sealed class Descriptions(List<TextSpan> comments)
{
    private static readonly Comparer<TextSpan> ByStart = Comparer<TextSpan>.Create((one, other) => one.Start.CompareTo(other.Start));

    // The declarations of a line mostly have one comment, and a generated model may have thousands on a line.
    private (int First, int Last, string? Text) latest = (-1, -1, null);
    private (int Line, int First, int Last) above = (-1, 0, 0);

    /// <summary>The comment behind it on its line, or else those on the lines right above, unless they open the file: that describes the model.</summary>
    public string? Of(TextSpan declaration)
    {
        if (comments.Count == 0)
        {
            return null;
        }

        SourceFile file = declaration.File;
        int next = FirstFrom(declaration with { Start = declaration.End }), line = file.LineOf(declaration.Start);
        if (next < comments.Count && file.LineOf(comments[next].Start) == file.LineOf(declaration.End - 1))
        {
            return Text(next, next);
        }

        if (above.Line != line)
        {
            int last = FirstFrom(declaration) - 1, first = last + 1;
            for (int below = line; first > 0 && file.LineOf(comments[first - 1].End - 1) == below - 1 && StandsAlone(comments[first - 1]);)
            {
                below = file.LineOf(comments[--first].Start);
            }

            above = (line, first, first == 0 && Before(comments[0]).IsEmpty ? -1 : last);
        }

        return above.First <= above.Last ? Text(above.First, above.Last) : null;
    }

    private static ReadOnlySpan<char> Before(TextSpan comment) => comment.File.Text.AsSpan(0, comment.Start).TrimEnd();

    private static bool StandsAlone(TextSpan comment)
    {
        SourceFile file = comment.File;
        int next = file.Text.Length - file.Text.AsSpan(comment.End).TrimStart().Length;
        return (Before(comment).IsEmpty || file.LineOf(Before(comment).Length - 1) < file.LineOf(comment.Start)) && file.LineOf(next) > file.LineOf(comment.End - 1);
    }

    private static IEnumerable<string> Words(TextSpan comment)
    {
        string text = comment.File.Text[comment.Start..comment.End];
        IEnumerable<string> lines = text[1] == '/' ? [text.TrimStart('/')] : text[2..^2].Split('\n').Select(line => line.Trim().Trim('*'));
        return lines.SelectMany(line => line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
    }

    private int FirstFrom(TextSpan span) => comments.BinarySearch(span, ByStart) is var found && found >= 0 ? found : ~found;

    private string? Text(int first, int last)
    {
        if ((latest.First, latest.Last) != (first, last))
        {
            string text = string.Join(' ', comments[first..(last + 1)].SelectMany(Words));
            latest = (first, last, text.Any(char.IsLetterOrDigit) ? text : null);
        }

        return latest.Text;
    }
}
