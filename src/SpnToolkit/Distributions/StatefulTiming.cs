namespace SpnToolkit.Distributions;

/// <summary>
/// A kind of transition with an inner state, as a model writes it: a name, its arguments, and how they make an <see cref="InnerProcess"/>.
/// Where a <see cref="Timing"/> draws each delay afresh, this kind remembers something from one firing to the next.
/// </summary>
public sealed class StatefulTiming
{
    private readonly IReadOnlyList<Func<TimingArguments, InnerProcess>> creators;

    /// <summary>Defines a kind.</summary>
    /// <param name="name">The name after <c>~</c> in a model.</param>
    /// <param name="parameters">The arguments in positional order; a string converts to a required number. They cannot read the marking.</param>
    /// <param name="create">Makes the process, and throws <see cref="ArgumentException"/> with a plain message for a bad value.</param>
    public StatefulTiming(string name, IReadOnlyList<TimingParameter> parameters, Func<TimingArguments, InnerProcess> create)
        : this(new Timing(name, parameters, NoDistribution), [create])
    {
    }

    private StatefulTiming(Timing signature, IReadOnlyList<Func<TimingArguments, InnerProcess>> creators) => (Signature, this.creators) = (signature, creators);

    /// <summary>The name after <c>~</c> in a model.</summary>
    public string Name => Signature.Name;

    /// <summary>The name and the forms of the arguments. Its forms make no distribution.</summary>
    internal Timing Signature { get; }

    /// <summary>Gives this kind with one more way to state its arguments.</summary>
    public StatefulTiming Or(IReadOnlyList<TimingParameter> parameters, Func<TimingArguments, InnerProcess> create) =>
        new(Signature.Or(parameters, NoDistribution), [.. creators, create]);

    /// <exception cref="ArgumentException">An argument has a bad value, or the kind's own code failed.</exception>
    internal InnerProcess Create(int form, TimingArguments arguments)
    {
        try
        {
            return creators[form](arguments) ?? throw new InvalidOperationException("it made no process");
        }
        catch (Exception failure) when (failure is not (ArgumentException or ModelException or OutOfMemoryException))
        {
            throw new ArgumentException($"its code failed: {failure.GetBaseException().Message}", failure);
        }
    }

    private static Distribution NoDistribution(TimingArguments arguments) => throw new InvalidOperationException("A kind with an inner state has no distribution.");
}

/// <summary>A step of an <see cref="InnerProcess"/>.</summary>
/// <param name="From">The inner state that it leaves, from 0.</param>
/// <param name="To">The inner state that it enters, which may be the same.</param>
/// <param name="Rate">Its exponential rate.</param>
/// <param name="Fires">Whether the transition fires with it.</param>
public readonly record struct InnerMove(int From, int To, double Rate, bool Fires);

/// <summary>
/// A Markov chain inside a transition, some of whose moves fire the transition. It runs while the transition is enabled, and holds its state
/// while it is not. Immutable.
/// </summary>
public sealed class InnerProcess
{
    // Probabilities written to six digits are taken to add up.
    private const double Rounding = 2e-6;

    /// <summary>Defines a process.</summary>
    /// <param name="initial">The probability of starting in each inner state; its length is their number.</param>
    /// <param name="moves">The moves. Those that have a rate of 0, or neither fire nor change the state, are dropped.</param>
    /// <exception cref="ArgumentException">The probabilities do not add up to 1, or a move has a bad state or rate.</exception>
    public InnerProcess(IReadOnlyList<double> initial, IEnumerable<InnerMove> moves)
    {
        double total = initial.Sum();
        if (!initial.All(probability => probability >= 0) || !(Math.Abs(total - 1) <= Rounding))
        {
            throw new ArgumentException($"the initial probabilities must not be negative and must add up to 1, but they add up to {Numbers.Short(total, 9)}");
        }

        InnerMove[] all = [.. moves];
        foreach ((int from, int to, double rate, _) in all)
        {
            string? fault = Math.Min(from, to) < 0 || Math.Max(from, to) >= initial.Count ? $"the inner states run from 0 to {initial.Count - 1}"
                : rate >= 0 && double.IsFinite(rate) ? null
                : $"its rate is {Numbers.Short(rate)}, and must be finite and not negative";
            if (fault is not null)
            {
                throw new ArgumentException($"there is a move from inner state {from} to {to}, but {fault}");
            }
        }

        Initial = [.. initial.Select(probability => probability / total)];
        Moves = [.. all.Where(move => move.Rate > 0 && (move.Fires || move.From != move.To))];
    }

    /// <summary>The probability of starting in each inner state.</summary>
    public IReadOnlyList<double> Initial { get; }

    /// <summary>The moves.</summary>
    public IReadOnlyList<InnerMove> Moves { get; }
}
