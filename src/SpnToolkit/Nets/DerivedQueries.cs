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
    public override Query Map(Func<Expr, Expr> expression, Func<int, int> transition) => new QuantileTimeTo(Probability, expression(Condition));
}
