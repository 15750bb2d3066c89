namespace SpnToolkit.Numerics.Transient;

internal enum TransientKind
{
    At,
    Accumulated,
    Lowest,
    ReachedBy,
}

/// <summary>A question about a chain up to a finite time. Queries that hold the same array instance share the work on it.</summary>
internal sealed class TransientQuery
{
    private TransientQuery(TransientKind kind, double time, double[]? values, bool[]? target) => (Kind, Time, Values, Target) = (kind, time, values, target);

    public TransientKind Kind { get; }

    public double Time { get; }

    /// <summary>The reward of each state, of either sign; null for <see cref="TransientKind.ReachedBy"/>.</summary>
    public double[]? Values { get; }

    public bool[]? Target { get; }

    public static TransientQuery At(double time, double[] values) => new(TransientKind.At, time, values, null);

    public static TransientQuery Accumulated(double time, double[] rates) => new(TransientKind.Accumulated, time, rates, null);

    public static TransientQuery Lowest(double time, double[] values) => new(TransientKind.Lowest, time, values, null);

    public static TransientQuery ReachedBy(double time, bool[] target) => new(TransientKind.ReachedBy, time, null, target);
}

/// <param name="Answers">One for each query, in order.</param>
/// <param name="Records">What was done.</param>
internal sealed record TransientResult(Estimate[] Answers, params WorkRecord[] Records);
