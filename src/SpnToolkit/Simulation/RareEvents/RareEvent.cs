using SpnToolkit.Nets;

namespace SpnToolkit.Simulation.RareEvents;

/// <summary>A query as a score that most runs leave at 0: what is earned beyond the usual value, and the condition that ends a run.</summary>
internal sealed record RareEvent
{
    private RareEvent(Query query) => Query = query;

    public Query Query { get; }

    /// <summary>The time asked about; infinite if there is none.</summary>
    public double Horizon { get; private init; } = double.PositiveInfinity;

    /// <summary>Whether the score is a rate in the long run: of the reward, or of meeting the condition. A distant horizon may be treated so.</summary>
    public bool IsStationary { get => field || Query is LongRun or AccumulatedUntil; init; }

    public Expr? Condition { get; private init; }

    /// <summary>What is scored; or for a mean until the condition, what is accumulated.</summary>
    public Reward? Reward { get; private init; }

    /// <summary>The value that the reward mostly has. For a probability it is 1 if the rare outcome is that the condition is not met.</summary>
    public double Usual { get; init; }

    /// <summary>The value of the query if the rare event never happened.</summary>
    public double Offset => Query is Accumulated ? Usual * Horizon : Usual;

    public IEnumerable<Reward> Rewards => ((Reward?[])[Condition is null ? null : new MarkingReward(Condition), Reward]).OfType<Reward>();

    /// <summary>All that it reads of the marking.</summary>
    public IEnumerable<Expr> Expressions => Rewards.Select(reward => reward is FiringReward firing ? firing.Weight : ((MarkingReward)reward).Value);

    /// <summary>Null if the method does not cover the query. Each is compared with its plain form, so that no further argument is ignored.</summary>
    public static RareEvent? Of(Query query) => query switch
    {
        ReachedBy reached when query == new ReachedBy(reached.Time, reached.Condition) => new(query) { Horizon = reached.Time, Condition = reached.Condition },
        At at when query == new At(at.Time, at.Value) => new(query) { Horizon = at.Time, Reward = new MarkingReward(at.Value) },
        Accumulated { Time: < double.PositiveInfinity } total when query == new Accumulated(total.Time, total.Reward) => new(query) { Horizon = total.Time, Reward = total.Reward },
        LongRun mean when query == new LongRun(mean.Reward) => new(query) { Reward = mean.Reward },
        AccumulatedUntil until when query == new AccumulatedUntil(until.Condition, until.Value) => new(query) { Condition = until.Condition, Reward = new MarkingReward(until.Value) },
        _ => null,
    };

    /// <summary>Whether the chance that a transition fires depends only on the marking and on the age of its clock, which forcing relies on.</summary>
    public static bool Covers(Transition transition) =>
        transition.Timing is ImmediateTiming or ExponentialTiming or GeneralTiming { Speed: null } && !transition.Timing.Strength.ReadsTime();

    /// <summary>A condition under which the score changes.</summary>
    public Expr Goal(SimulatedNet net) => (Condition, Reward) switch
    {
        ({ } condition, _) => Usual == 0 ? condition : Expr.One,
        (_, FiringReward firing) => new Binary(BinaryOperator.And, net.Enabling.Value[firing.Transition], firing.Weight),
        _ => new Binary(BinaryOperator.NotEqual, ((MarkingReward)Reward!).Value, new Constant(Usual)),
    };

    public static LimitException Refusal(string cause) => new(LimitKind.Accuracy, cause);
}
