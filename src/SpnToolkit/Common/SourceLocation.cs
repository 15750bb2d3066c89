namespace SpnToolkit;

/// <summary>A place in a file.</summary>
/// <param name="File">The path as the user gave it.</param>
/// <param name="Line">The line, from 1.</param>
/// <param name="Column">The column in UTF-16 units, from 1.</param>
/// <param name="LineText">The text of that line, for showing a caret under it; empty if unknown.</param>
/// <param name="Length">How many characters to underline.</param>
public sealed record SourceLocation(string File, int Line, int Column, string LineText = "", int Length = 1)
{
    /// <summary>Gives <c>file:line:column</c>.</summary>
    public override string ToString() => FormattableString.Invariant($"{File}:{Line}:{Column}");
}
