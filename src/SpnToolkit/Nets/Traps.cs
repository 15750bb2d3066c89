namespace SpnToolkit.Nets;

/// <summary>The warnings about nets that are legal but seldom mean what they seem to. The explorer and the simulator each find them in their own way.</summary>
internal static class Traps
{
    /// <summary>Whether a transition has one clock without saying so, and inputs that could be covered more than once.</summary>
    public static bool MayShareClock(Transition transition) => transition is { Timing: GeneralTiming { Servers: null }, Inputs.Count: > 0 };

    public static bool IsCoveredTwice(Transition transition, int[] marking)
    {
        bool takes = false;
        foreach (Arc arc in transition.Inputs)
        {
            int tokens = Arc.ToCount(arc.Multiplicity.Evaluate(marking));
            if (marking[arc.Place] < 2L * tokens)
            {
                return false;
            }

            takes |= tokens > 0;
        }

        return takes;
    }

    public static Diagnostic SharedClock(Net net, Transition transition, int[] marking) => new(
        $"the inputs of '{transition.Name}' are covered more than once in {net.Describe(marking)}, but it has only one clock; "
        + "write 'servers = 1' in its timing if the tokens take turns, or 'servers = inf' for a clock each",
        transition.Location,
        IsWarning: true);

    public static bool IsCondition(Expr expr) => expr.Fold() is Binary { Operator: <= BinaryOperator.GreaterOrEqual } or Unary { Operator: UnaryOperator.Not };

    public static Diagnostic VanishingCondition(Net net, Expr condition, int[] marking)
    {
        Measure? measure = net.MeasureThatReads(condition);
        return new(
            $"the condition of {(measure is null ? "a measure" : $"measure '{measure.Name}'")} holds only in vanishing markings, such as {net.Describe(marking)}, "
            + "which take no time and are not counted; write 'vanishing = true' in reached_by or mean_time_to to count them, or ask about a place that stays marked",
            measure?.Location,
            IsWarning: true);
    }

    /// <summary>The first measure that has this expression as an argument of a function.</summary>
    public static Measure? MeasureThatReads(this Net net, Expr argument) =>
        net.Measures.FirstOrDefault(measure => measure.Value.Nodes().OfType<Query>().Any(query => query.Expressions.Contains(argument)));
}
