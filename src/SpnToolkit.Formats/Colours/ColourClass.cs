using SpnToolkit.Formats.Reading;
using SpnToolkit.Nets;

namespace SpnToolkit.Formats.Colours;

/// <summary>The colours from one index to another.</summary>
internal sealed record ColourRange(Expr First, Expr Last)
{
    public bool IsSingle => First == Last;

    public override string ToString() => $"{Piece.Write(First)}..{Piece.Write(Last)}";
}

/// <summary>A finite set of colours, which become the indices from 0 of arrays and loops.</summary>
/// <param name="name">Its name in the file.</param>
/// <param name="size">The number of colours, which may depend on parameters.</param>
internal sealed class ColourClass(Excerpt name, Expr size)
{
    public Excerpt Name => name;

    public Expr Size => size;

    public ColourRange All { get; } = new(Expr.Zero, size.Minus(Expr.One));

    /// <summary>Whether the first colour follows the last.</summary>
    public bool IsCircular { get; init; } = true;
}

/// <summary>A colour of a class, by an index that may read the variables of a transition.</summary>
internal sealed record Colour(ColourClass Class, Expr Index);
