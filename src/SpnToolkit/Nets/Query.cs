namespace SpnToolkit.Nets;

/// <summary>A measure function: a question about the process. It occurs only in measures and requirements.</summary>
internal abstract record Query : Expr
{
    /// <summary>Its arguments that read the marking.</summary>
    public IReadOnlyList<Expr> Expressions
    {
        get
        {
            var found = new List<Expr>();
            Map(expr =>
            {
                found.Add(expr);
                return expr;
            });
            return found;
        }
    }

    /// <summary>Whether it needs the long run of the process.</summary>
    public bool IsLongRun => this is LongRun or SteadyQuantile or ResponseQuery or Started;

    /// <summary>The time that it asks about, if it names one.</summary>
    public virtual double? TimeOrNull() => (this as ITimedQuery)?.Time;

    /// <summary>Its arguments that are numbers: a time, a probability or a limit.</summary>
    public virtual IEnumerable<double> Constants() => TimeOrNull() is { } time ? [time] : [];

    /// <summary>The same question about another time; itself if it names none.</summary>
    public virtual Query AtTime(double time) => this;

    /// <summary>The same question with its expressions rewritten.</summary>
    public Query Map(Func<Expr, Expr> expression) => Map(expression, transition => transition);

    /// <summary>The same question with its expressions rewritten and its transitions renumbered.</summary>
    public abstract Query Map(Func<Expr, Expr> expression, Func<int, int> transition);
}

/// <summary>A measure function whose first argument is a time.</summary>
internal interface ITimedQuery
{
    double Time { get; }
}

/// <summary>A measure function that is one primitive problem, which every method answers. All others are planned in terms of these.</summary>
internal abstract record BasicQuery : Query
{
    /// <summary>What it adds up or averages, if anything.</summary>
    public virtual Reward? RewardOrNull() => null;

    /// <summary>The condition at which it stops watching, if it has one.</summary>
    public virtual Expr? ConditionOrNull() => null;
}

/// <summary>What is earned as the process runs.</summary>
internal abstract record Reward
{
    /// <inheritdoc cref="Query.Map(Func{Expr, Expr}, Func{int, int})"/>
    public abstract Reward Map(Func<Expr, Expr> expression, Func<int, int> transition);
}

/// <summary>Earns <paramref name="Value"/> per unit time in each tangible marking.</summary>
internal sealed record MarkingReward(Expr Value) : Reward
{
    public override Reward Map(Func<Expr, Expr> expression, Func<int, int> transition) => new MarkingReward(expression(Value));
}

/// <summary>Earns <paramref name="Weight"/>, read just before the firing, each time the transition with this index fires.</summary>
internal sealed record FiringReward(int Transition, Expr Weight) : Reward
{
    public override Reward Map(Func<Expr, Expr> expression, Func<int, int> transition) => new FiringReward(transition(Transition), expression(Weight));
}

/// <summary><c>steady</c> and <c>throughput</c>: the long-run reward per unit time.</summary>
internal sealed record LongRun(Reward Reward) : BasicQuery
{
    public override Reward RewardOrNull() => Reward;

    public override Query Map(Func<Expr, Expr> expression, Func<int, int> transition) => new LongRun(Reward.Map(expression, transition));
}

/// <summary><c>accumulated</c> and <c>firings</c>: the expected reward up to a time, firings at 0 and at that time included.</summary>
internal sealed record Accumulated(double Time, Reward Reward) : BasicQuery, ITimedQuery
{
    public override Reward RewardOrNull() => Reward;

    public override Query AtTime(double time) => this with { Time = time };

    public override Query Map(Func<Expr, Expr> expression, Func<int, int> transition) => new Accumulated(Time, Reward.Map(expression, transition));
}

/// <summary><c>at</c>.</summary>
internal sealed record At(double Time, Expr Value) : BasicQuery, ITimedQuery
{
    public override Reward RewardOrNull() => new MarkingReward(Value);

    public override Query AtTime(double time) => this with { Time = time };

    public override Query Map(Func<Expr, Expr> expression, Func<int, int> transition) => new At(Time, expression(Value));
}

/// <summary><c>lowest</c>.</summary>
internal sealed record Lowest(double Time, Expr Value) : BasicQuery, ITimedQuery
{
    public override Reward RewardOrNull() => new MarkingReward(Value);

    public override Query AtTime(double time) => this with { Time = time };

    public override Query Map(Func<Expr, Expr> expression, Func<int, int> transition) => new Lowest(Time, expression(Value));
}

/// <summary><c>reached_by</c>; the time may be infinite.</summary>
internal sealed record ReachedBy(double Time, Expr Condition) : BasicQuery, ITimedQuery
{
    public override Expr ConditionOrNull() => Condition;

    public override Query AtTime(double time) => this with { Time = time };

    public override Query Map(Func<Expr, Expr> expression, Func<int, int> transition) => new ReachedBy(Time, expression(Condition));
}

/// <summary><c>accumulated_until</c>, and <c>mean_time_to</c> as the case of a value of 1.</summary>
internal sealed record AccumulatedUntil(Expr Condition, Expr Value) : BasicQuery
{
    public override Reward RewardOrNull() => new MarkingReward(Value);

    public override Expr ConditionOrNull() => Condition;

    public override Query Map(Func<Expr, Expr> expression, Func<int, int> transition) => new AccumulatedUntil(expression(Condition), expression(Value));
}
