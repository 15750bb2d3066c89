using SpnToolkit.Nets;
using static SpnToolkit.Analysis.Functions.Formulas;

namespace SpnToolkit.Analysis.Functions;

/// <summary>
/// The variants and moments of a first passage time T, as basic queries on an observed net. A flag that is set at the rate ε is there at time s with
/// the chance εs, so it is there on arrival with the chance ε E[T; T finite], and for the mean time ε E[T²] / 2 before.
/// </summary>
internal static class PassagePlans
{
    public static AnalysisResult Probabilities(Net net, Goal goal, SolveContext context, Start start)
    {
        var observer = new Observer(net);
        Expr reached = observer.StopAt(goal, start);
        return start.Solve(observer.Build() with { Measures = [.. net.Measures.Select(measure => measure with { Value = new ReachedBy(((ReachedGoal)measure.Value).Time, reached) })] }, context);
    }

    public static AnalysisResult Mean(Net net, MeanTimeToGoal mean, SolveContext context, Start start)
    {
        var observer = new Observer(net);
        if (!mean.IsGiven)
        {
            Expr goal = observer.StopAt(mean.Goal, start);
            return start.Solve(Observer.Asking(observer.Build(), new AccumulatedUntil(goal, Expr.One)), context);
        }

        RequireMoment(net, "mean", delay => delay.Mean);
        int flag = observer.AddStopwatch(start);
        Expr reached = observer.StopAt(mean.Goal, start, flag), ever = new ReachedBy(double.PositiveInfinity, reached);
        Expr partial = new ReachedBy(double.PositiveInfinity, reached.And(Marked(flag))).Over(Number(Observer.Infinitesimal));
        AnalysisResult result = start.Solve(Observer.Asking(observer.Build(), partial.Over(ever), ever), context);
        return result.Measures[1] is { Value: 0, Error: 0 } && !context.AllowsUndefined
            ? throw new ModelException($"measure '{net.Measures[0].Name}' has no value: its condition never holds, so there are no runs to take the mean over", net.Measures[0].Location)
            : result with { Measures = [WithBias(result.Measures[0], result.Measures[0].Value)] };
    }

    public static AnalysisResult Variance(Net net, Expr condition, SolveContext context, Start start)
    {
        RequireMoment(net, "variance", delay => delay.Variance);
        var observer = new Observer(net);
        Expr mean = new AccumulatedUntil(condition, Expr.One), half = new AccumulatedUntil(condition, Marked(observer.AddStopwatch(start)));
        AnalysisResult result = start.Solve(Observer.Asking(observer.Build(), half.Times(Number(2 / Observer.Infinitesimal)).Minus(mean.Times(mean)), mean), context);
        (Estimate variance, Estimate first) = (result.Measures[0], result.Measures[1]);
        double square = first.Value * first.Value;
        return result with { Measures = [double.IsInfinity(first.Value) ? first : WithBias(variance with { Value = Math.Max(0, variance.Value), Magnitude = variance.Value < square / 2 ? square : 0 }, first.Value)] };
    }

    // The next term of the series in ε; the factor allows for a passage time with a long tail.
    private static Estimate WithBias(Estimate found, double meanTime) => found with { Error = found.Error + (found.Size * meanTime * 1e6 * Observer.Infinitesimal) };

    // The methods cut off a delay's tail where it no longer matters to the moment below.
    private static void RequireMoment(Net net, string name, Func<Distributions.Distribution, double> moment)
    {
        foreach (Transition transition in net.Transitions)
        {
            if (transition.Timing is GeneralTiming { ReadsMarking: false } timing && timing.CreateDistribution() is var delay && double.IsFinite(delay.Minimum) && double.IsInfinity(moment(delay)))
            {
                throw new LimitException(LimitKind.Range, $"the delay of '{transition.Name}' has an infinite {name}, and so may measure '{net.Measures[0].Name}'");
            }
        }
    }
}
