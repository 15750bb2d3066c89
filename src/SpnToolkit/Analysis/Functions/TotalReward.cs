using SpnToolkit.Nets;
using SpnToolkit.Solvers;

namespace SpnToolkit.Analysis.Functions;

/// <summary><c>accumulated</c> and <c>firings</c> over all time, as the reward until a target that is never reached.</summary>
internal static class TotalReward
{
    public static AnalysisResult Solve(Net net, Reward reward, SolveContext context, Start start)
    {
        Expr? rate = reward switch
        {
            MarkingReward marking => marking.Value,
            FiringReward firing when net.Transitions[firing.Transition] is { Timing: ExponentialTiming } fired && Service.RateOf(fired) is var own && !own.ReadsTime() =>
                Formulas.If(own, own.Times(firing.Weight), Expr.Zero),
            _ => null,
        };
        AnalysisResult result = rate is not null ? start.Solve(Observer.Asking(net, new AccumulatedUntil(Expr.Zero, rate)), context)
            : start.Flag is null ? OpenNet.Solve(net, context, WithImpulses)
            : WithImpulses(net);
        return double.IsInfinity(result.Measures[0].Value) ? result with { Measures = [result.Measures[0] with { Note = "it grows for ever" }] } : result;

        AnalysisResult WithImpulses(Net bounded) => start.Solve(Observer.Asking(bounded, new Accumulated(double.PositiveInfinity, reward)), context, ForAllTime);
    }

    private static AnalysisResult ForAllTime(Problem problem)
    {
        var never = new TargetSet(new bool[problem.Graph.Count]);
        Primitive[] totals = [.. problem.Queries.Select(query => new PassageReward(query.Reward, never))];
        AnalysisResult result = MethodSelection.Solve(
            new Problem(problem.Graph, problem.Classification, totals, problem.Measures, problem.Options, problem.Work) { Fits = problem.Fits }, acceptsAnyError: true);
        (Estimate later, double atOnce) = (result.Measures[0], problem.Measures.Evaluate(0, query => problem.Queries[query].Reward.Initial));
        return atOnce == 0 || !double.IsFinite(later.Value) ? result : result with { Measures = [later with { Value = later.Value + atOnce, Error = later.Error + (1e-15 * (later.Size + Math.Abs(atOnce))) }] };
    }
}
