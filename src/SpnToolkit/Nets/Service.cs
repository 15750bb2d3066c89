namespace SpnToolkit.Nets;

/// <summary>The service of an exponential transition, as expressions.</summary>
internal static class Service
{
    /// <summary>Its whole rate, which is 0 where it is disabled: what <c>rate(t)</c> means.</summary>
    public static Expr RateOf(Transition transition)
    {
        var timing = (ExponentialTiming)transition.Timing;
        Expr rate = timing.Servers.Fold() is Constant { Value: 1 } ? timing.Rate : new Binary(BinaryOperator.Multiply, timing.Rate, BusyServersOf(transition));
        return new Conditional(transition.EnablingCondition(), rate, Expr.Zero);
    }

    /// <summary>The smaller of its servers and its enabling degree.</summary>
    public static Expr BusyServersOf(Transition transition) =>
        ExprTree.Join(BinaryOperator.Min, [((ExponentialTiming)transition.Timing).Servers, .. transition.Inputs.Select(Cover)]);

    private static Expr Cover(Arc arc)
    {
        Expr count = new Unary(UnaryOperator.Round, arc.Multiplicity), cover = new Unary(UnaryOperator.Floor, new Binary(BinaryOperator.Divide, new Tokens(arc.Place), count));
        return count.Fold() is Constant { Value: 1 } ? new Tokens(arc.Place) : new Conditional(count, cover, new Constant(double.PositiveInfinity));
    }
}
