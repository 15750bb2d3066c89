namespace SpnToolkit;

/// <summary>Which limit stopped the work.</summary>
public enum LimitKind
{
    /// <summary>The method could not reach the accuracy.</summary>
    Accuracy,

    /// <summary>It would take more work than is allowed.</summary>
    Work,

    /// <summary>A probability or a time is beyond what any method can compute with.</summary>
    Range,

    /// <summary>There are more states than are allowed.</summary>
    States,

    /// <summary>The memory would run out.</summary>
    Memory,

    /// <summary>The time limit was reached.</summary>
    Time,

    /// <summary>The net grows without bound.</summary>
    Unbounded,

    /// <summary>The net has no long run, or has a second mode whose weight cannot be told. No method helps.</summary>
    LongRun,
}

/// <summary>A limit was reached or the accuracy was not; the message says which and what to try. The command line exits with 3.</summary>
public sealed class LimitException : Exception
{
    /// <summary>Reports an accuracy that was not reached.</summary>
    /// <param name="message">The limit, and what to try.</param>
    public LimitException(string message)
        : this(LimitKind.Accuracy, message)
    {
    }

    internal LimitException(LimitKind kind, string cause, params IReadOnlyList<Remedy> remedies)
        : base(Remedy.Append(cause, remedies, Remedy.AsProperty))
    {
        (Kind, Cause, Remedies) = (kind, cause, remedies);
    }

    /// <summary>Which limit it was.</summary>
    public LimitKind Kind { get; }

    /// <summary>The facts, without the remedies.</summary>
    public string Cause { get; }

    /// <summary>What could get past the limit for this net.</summary>
    public IReadOnlyList<Remedy> Remedies { get; }

    /// <summary>What an <see cref="OutOfMemoryException"/> means for a user.</summary>
    internal static LimitException OutOfMemory() =>
        new(LimitKind.Memory, "the memory ran out", Remedy.Edit("make the net smaller"), Remedy.Set("MaxStates"), Remedy.Set("Method", "simulate"));

    /// <summary>The same failure with further remedies, from a layer that knows more about the net.</summary>
    internal LimitException With(params IEnumerable<Remedy> more) => new(Kind, Cause, [.. Remedies.Union(more)]);
}
