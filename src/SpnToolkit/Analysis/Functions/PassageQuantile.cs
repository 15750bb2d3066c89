using SpnToolkit.Nets;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Analysis.Functions;

/// <summary><c>quantile_time_to</c>, as a search on the curve of <c>reached_by</c>.</summary>
/// <param name="net">The net, with this function as its one measure.</param>
/// <param name="quantile">The function.</param>
/// <param name="context">It accepts any error.</param>
/// <param name="start">Where the process starts.</param>
internal sealed class PassageQuantile(Net net, QuantileTimeTo quantile, SolveContext context, Start start)
{
    private readonly List<AnalysisResult> passes = [];

    public AnalysisResult Solve()
    {
        (Estimate ever, double mean) = Survey();
        double p = quantile.Probability;
        Estimate found = p == 0 ? Estimate.Bounded(0)
            : ever.Value + ever.Error < p ? new Estimate(double.PositiveInfinity, 0) { ErrorKind = ever.ErrorKind, Note = $"the condition ever holds only with probability {ever}" }
            : ever.Value - ever.Error > p ? Search(ever.Value, mean)
            : AtTheTop(mean);
        return AnalysisResult.Join([found], passes) with { Details = passes.Count == 1 ? passes[0].Details : $"quantile in {passes.Count - 1} passes; {passes[^1].Details}" };
    }

    // The chance of ever arriving settles whether there is a quantile, and the mean says where to look. Either may be out of a method's reach.
    private (Estimate Ever, double Mean) Survey()
    {
        try
        {
            // A start in the long run would be refined for the mean, which is only a guide.
            Query[] both = [new ReachedBy(double.PositiveInfinity, quantile.Condition), new AccumulatedUntil(quantile.Condition, Expr.One)];
            Estimate[] found = start.Flag is null ? Ask(both, null) : [Ask(both[..1], null)[0], Ask(both[1..], 1e200)[0]];
            return (found[0], found[1].Value);
        }
        catch (Exception failure) when (failure is LimitException { Kind: LimitKind.Accuracy or LimitKind.Work or LimitKind.Range } or NotApplicableException)
        {
            Ask([new ReachedBy(0, quantile.Condition)], null);
            return (new Estimate(1, quantile.Probability < 1 ? 0 : 1), double.NaN);
        }
    }

    private Estimate Search(double ever, double mean)
    {
        var search = new QuantileSearch(quantile.Probability, ever, mean);
        return search.Run(times => (Ask([.. times.Select(time => new ReachedBy(time, quantile.Condition))], search.Scale), passes[^1].Aim.Tolerance));
    }

    // The probability asked for is all that there is, or too close to that to tell.
    private Estimate AtTheTop(double mean)
    {
        Estimate atOnce = Ask([new ReachedBy(0, quantile.Condition)], null)[0];
        return atOnce.Value - atOnce.Error >= quantile.Probability || mean == 0 ? new Estimate(0, 0) { ErrorKind = atOnce.ErrorKind }
            : quantile.Probability == 1 && passes[^1].Class == NetClass.Ctmc
                ? Estimate.Bounded(double.PositiveInfinity) with { Note = "exponential delays have no longest value" }
            : quantile.Probability == 1 && Longest() is { } longest ? Estimate.Bounded(longest, double.IsFinite(longest) ? 1e-14 * longest : 0)
            : new Estimate(double.PositiveInfinity, double.PositiveInfinity) { Note = "its probability is that of the condition ever holding, or too close to it; ask for a smaller one" };
    }

    private double? Longest() => start.Flag is null && context.KnownStateSpaceOf(net) is { } space
        ? LongestPassage.Of(space.Graph, space.Classification.Class, space.Graph.Holds(quantile.Condition, context.Work), context.Work)
        : null;

    private Estimate[] Ask(Query[] queries, double? scale)
    {
        passes.Add(start.Solve(Observer.Asking(net, queries), context with { Scale = scale }));
        return passes[^1].Measures;
    }
}
