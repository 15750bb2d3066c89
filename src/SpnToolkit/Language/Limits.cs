namespace SpnToolkit.Language;

/// <summary>How large a model may be. Each limit is far above real models, and keeps a slip from exhausting time, memory or the stack.</summary>
internal static class Limits
{
    /// <summary>A model with its included files.</summary>
    public const int TextLength = 16 << 20;

    /// <summary>The words, numbers and signs of one statement, whose parse tree is held whole.</summary>
    public const int StatementTokens = 1_000_000;

    /// <summary>The same for a file.</summary>
    public const int FileTokens = 6_000_000;

    public const int IncludeDepth = 64;

    /// <summary>Brackets, calls, signs, powers and loops inside one another. This many fit a stack of 1 MB before the parser is optimised.</summary>
    public const int Nesting = 160;

    /// <summary>Of places, and of the statements that loops and parts repeat.</summary>
    public const int Expansion = 1_000_000;

    /// <summary>The parts of a model, at every level together.</summary>
    public const int Parts = 200_000;

    /// <summary>The depth of an expression with its names written out; everything that walks one recurses this deep.</summary>
    public const int ExpressionDepth = 1000;

    /// <summary>The nodes of one expression with its names and sums written out. It leaves room for a sum over 10,000 parts that each read another.</summary>
    public const int ExpressionSize = 1_000_000_000;

    /// <summary>The pieces of text bound, each counted once for every pass of the loops and sums around it.</summary>
    public const int BindingSteps = 5_000_000;
}
