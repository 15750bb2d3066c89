namespace SpnToolkit.Nets;

/// <summary>A measure function: a question about the process, which a solver answers. It occurs only in measures.</summary>
internal abstract record Query : Expr
{
    /// <summary>The time that it asks about, if it names one.</summary>
    public double? TimeOrNull() => this switch
    {
        At at => at.Time,
        Accumulated accumulated => accumulated.Time,
        Lowest lowest => lowest.Time,
        ReachedBy reached => reached.Time,
        _ => null,
    };

    /// <summary>The same question about another time; itself if it names none.</summary>
    public Query AtTime(double time) => this switch
    {
        At at => at with { Time = time },
        Accumulated accumulated => accumulated with { Time = time },
        Lowest lowest => lowest with { Time = time },
        ReachedBy reached => reached with { Time = time },
        _ => this,
    };
}

/// <summary>What is earned as the process runs.</summary>
internal abstract record Reward;

/// <summary>Earns <paramref name="Value"/> per unit time in each tangible marking.</summary>
internal sealed record MarkingReward(Expr Value) : Reward;

/// <summary>Earns <paramref name="Weight"/>, read just before the firing, each time the transition with this index fires.</summary>
internal sealed record FiringReward(int Transition, Expr Weight) : Reward;

/// <summary><c>steady</c> and <c>throughput</c>: the long-run reward per unit time.</summary>
internal sealed record LongRun(Reward Reward) : Query;

/// <summary><c>accumulated</c> and <c>firings</c>: the expected reward up to a time, firings at 0 and at that time included.</summary>
internal sealed record Accumulated(double Time, Reward Reward) : Query;

/// <summary><c>at</c>.</summary>
internal sealed record At(double Time, Expr Value) : Query;

/// <summary><c>lowest</c>.</summary>
internal sealed record Lowest(double Time, Expr Value) : Query;

/// <summary><c>reached_by</c>; the time may be infinite.</summary>
internal sealed record ReachedBy(double Time, Expr Condition) : Query;

/// <summary><c>accumulated_until</c>, and <c>mean_time_to</c> as the case of a value of 1.</summary>
internal sealed record AccumulatedUntil(Expr Condition, Expr Value) : Query;
