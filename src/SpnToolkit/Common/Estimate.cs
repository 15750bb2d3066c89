namespace SpnToolkit;

/// <summary>What an error promises.</summary>
public enum ErrorKind
{
    /// <summary>The method's own estimate, from residuals or from successive refinements.</summary>
    Estimate,

    /// <summary>A bound that follows from the method, with an allowance for rounding.</summary>
    Bound,

    /// <summary>The half-width of a confidence interval; for simulation, of 99%.</summary>
    Confidence,
}

/// <summary>A computed value and how far it may be from the truth.</summary>
/// <param name="Value">The value.</param>
/// <param name="Error">The estimated absolute distance from the true value; for simulation, the 99% confidence half-width.</param>
public readonly record struct Estimate(double Value, double Error)
{
    /// <summary>Whether the error is a bound, an estimate or a confidence interval.</summary>
    public ErrorKind ErrorKind { get; init; }

    /// <summary>What a reader must know beside the numbers, such as that an event was never seen.</summary>
    public string? Note { get; init; }

    /// <summary>
    /// The size of the terms that were summed, where they have both signs; else 0.
    /// A sum that cancels cannot be had to a relative accuracy, so it is judged against this.
    /// </summary>
    internal double Magnitude { get; init; }

    /// <summary>What the error is small against.</summary>
    internal double Size => Math.Max(Math.Abs(Value), Magnitude);

    /// <summary>A value whose error is a bound; by default, an exact one.</summary>
    internal static Estimate Bounded(double value, double error = 0) => new(value, error) { ErrorKind = ErrorKind.Bound };

    /// <summary>The kind of an error that follows from several: a bound only if all are, and a confidence interval if any is.</summary>
    internal static ErrorKind Weakest(IEnumerable<Estimate> terms) => terms.Aggregate(ErrorKind.Bound, (kind, term) =>
        kind == ErrorKind.Confidence || term.ErrorKind == ErrorKind.Bound ? kind : term.ErrorKind);

    /// <summary>Whether the numbers and the note are the same. The kind of the error is left out, so an exact result equals <c>new Estimate(value, 0)</c>.</summary>
    public bool Equals(Estimate other) => (Value, Error, Note, Magnitude).Equals((other.Value, other.Error, other.Note, other.Magnitude));

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Value, Error, Note, Magnitude);

    /// <summary>Gives the digits that the error supports, and the error.</summary>
    public override string ToString() => $"{Numbers.Supported(Value, Error)} ± {Numbers.RoundedUp(Error)}";
}
