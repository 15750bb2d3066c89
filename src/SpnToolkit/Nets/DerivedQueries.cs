namespace SpnToolkit.Nets;

/// <summary><c>highest</c>.</summary>
internal sealed record Highest(double Time, Expr Value) : Query, ITimedQuery
{
    public override Query AtTime(double time) => this with { Time = time };

    public override Query Map(Func<Expr, Expr> expression, Func<int, int> transition) => new Highest(Time, expression(Value));
}

/// <summary><c>quantile_time_to</c>: the least time by which the condition has held with this probability.</summary>
internal sealed record QuantileTimeTo(double Probability, Expr Condition) : Query
{
    public override IEnumerable<double> Constants() => [Probability];

    public override Query Map(Func<Expr, Expr> expression, Func<int, int> transition) => new QuantileTimeTo(Probability, expression(Condition));
}

/// <summary>What ends the wait of a first passage.</summary>
/// <param name="Condition">What is waited for.</param>
/// <param name="Avoid">Where this holds and the condition does not, the goal is missed for good; null if nothing is avoided.</param>
/// <param name="CountsVanishing">Whether both are read in vanishing markings too.</param>
internal sealed record Goal(Expr Condition, Expr? Avoid = null, bool CountsVanishing = false)
{
    public Goal Map(Func<Expr, Expr> expression) => new(expression(Condition), Avoid is null ? null : expression(Avoid), CountsVanishing);
}

/// <summary><c>reached_by</c> with <c>avoid</c> or <c>vanishing</c>; the time may be infinite.</summary>
internal sealed record ReachedGoal(double Time, Goal Goal) : Query, ITimedQuery
{
    public override Query AtTime(double time) => this with { Time = time };

    public override Query Map(Func<Expr, Expr> expression, Func<int, int> transition) => new ReachedGoal(Time, Goal.Map(expression));
}

/// <summary><c>mean_time_to</c> with <c>given</c>, for the mean over the runs that arrive, or with <c>vanishing</c>.</summary>
internal sealed record MeanTimeToGoal(Goal Goal, bool IsGiven) : Query
{
    public override Query Map(Func<Expr, Expr> expression, Func<int, int> transition) => new MeanTimeToGoal(Goal.Map(expression), IsGiven);
}

/// <summary><c>variance_time_to</c>.</summary>
internal sealed record VarianceTimeTo(Expr Condition) : Query
{
    public override Query Map(Func<Expr, Expr> expression, Func<int, int> transition) => new VarianceTimeTo(expression(Condition));
}

/// <summary><c>accumulated</c> and <c>firings</c> over all time.</summary>
internal sealed record Total(Reward Reward) : Query
{
    public override Query Map(Func<Expr, Expr> expression, Func<int, int> transition) => new Total(Reward.Map(expression, transition));
}

/// <summary><c>steady_quantile</c>: the least value that the expression does not exceed for this share of the long run.</summary>
internal sealed record SteadyQuantile(double Probability, Expr Value) : Query
{
    public override IEnumerable<double> Constants() => [Probability];

    public override Query Map(Func<Expr, Expr> expression, Func<int, int> transition) => new SteadyQuantile(Probability, expression(Value));
}

/// <summary><c>exceeds</c>: the probability that the integral of the value up to the time is above the limit.</summary>
internal sealed record Exceeds(double Time, Expr Value, double Limit) : Query, ITimedQuery
{
    public override IEnumerable<double> Constants() => [Time, Limit];

    public override Query AtTime(double time) => this with { Time = time };

    public override Query Map(Func<Expr, Expr> expression, Func<int, int> transition) => new Exceeds(Time, expression(Value), Limit);
}

/// <summary>A question about how long a token stays in some places, each given as its <see cref="Tokens"/>.</summary>
internal abstract record ResponseQuery(ValueList<Expr> Places) : Query
{
    public int[] PlaceIndices() => [.. Places.Select(place => ((Tokens)place).Place)];

    public override Query Map(Func<Expr, Expr> expression, Func<int, int> transition) => this with { Places = [.. Places.Select(expression)] };

    /// <summary>The fault of a firing after which no one token carries on the stay of one other.</summary>
    public static ModelException Untraceable(Transition transition, bool forks) => new(
        $"transition '{transition.Name}' {(forks ? "forks" : "joins")} the tokens that a response time follows; list only places between which tokens pass one for one",
        transition.Location);
}

/// <summary><c>response_within</c>.</summary>
internal sealed record ResponseWithin(double Time, ValueList<Expr> Places) : ResponseQuery(Places), ITimedQuery
{
    public override Query AtTime(double time) => this with { Time = time };
}

/// <summary><c>response_quantile</c>.</summary>
internal sealed record ResponseQuantile(double Probability, ValueList<Expr> Places) : ResponseQuery(Places)
{
    public override IEnumerable<double> Constants() => [Probability];
}

/// <summary>One function inside <c>from_steady</c> or <c>after</c>.</summary>
/// <param name="After">The transitions, just after a typical firing of which the process starts; none for a typical time.</param>
/// <param name="Inner">The function.</param>
internal sealed record Started(ValueList<int> After, Query Inner) : Query
{
    public override double? TimeOrNull() => Inner.TimeOrNull();

    public override IEnumerable<double> Constants() => Inner.Constants();

    public override Query AtTime(double time) => this with { Inner = Inner.AtTime(time) };

    public override Query Map(Func<Expr, Expr> expression, Func<int, int> transition) => new Started([.. After.Select(transition)], Inner.Map(expression, transition));
}
