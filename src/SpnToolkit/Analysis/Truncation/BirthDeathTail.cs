using SpnToolkit.Nets;
using SpnToolkit.StateSpaces.Truncation;

namespace SpnToolkit.Analysis.Truncation;

/// <summary>
/// A bound on the long run beyond the cut of a birth-death chain, whose reflecting truncation keeps the ratios of its probabilities. Interval
/// arithmetic bounds the ratio of births to deaths over ever longer runs of counts. That is a drift condition, and it excludes a second mode.
/// </summary>
internal sealed class BirthDeathTail
{
    private readonly int[] top;
    private readonly int place;

    // Each run of counts beyond the cut, with a bound on its probability over that of the last kept count.
    private readonly List<(Interval Counts, double Weight)> runs = [];

    private BirthDeathTail(int[] top, int place, double cutShare) => (this.top, this.place, CutShare) = (top, place, cutShare);

    /// <summary>The probability that the next firing at the last kept count is cut.</summary>
    public double CutShare { get; }

    /// <summary>Null unless the net is such a chain, is cut only at its top, and is shown to be drawn back from there.</summary>
    public static BirthDeathTail? Of(StateImportance importance)
    {
        (KeptSet kept, Net net) = (importance.Kept, importance.Kept.Source.Net);
        var changes = kept.Source.Rules.Rules.SelectMany(rule => rule.Changes, (rule, change) => (rule.Logic.Transition, Change: change)).ToList();
        int[] cut = [.. Enumerable.Range(0, kept.Count).Where(state => kept.CutRates[state] > 0).Take(2)];
        if (cut.Length != 1 || net.Symmetry is not null || importance.ClassOf.Contains(-1) || !net.Transitions.All(transition => transition.Timing is ExponentialTiming)
            || !changes.TrueForAll(each => each.Change is { IsComputed: false, Step: 1 or -1 } && each.Change.Place == changes[0].Change.Place))
        {
            return null;
        }

        var tail = new BirthDeathTail(kept.MarkingOf(cut[0]), changes[0].Change.Place, importance.CutShares[cut[0]]);
        ILookup<int, Conditional> rates = changes.ToLookup(each => each.Change.Step, each => RateOf(each.Transition));
        bool isCutAbove = tail.top[tail.place] == importance.Extents[tail.place] && kept.Count > 1;
        return isCutAbove && tail.Follow(Total(rates[1]), Total(rates[-1])) ? tail : null;

        static Expr Total(IEnumerable<Expr> terms) => ExprTree.Join(BinaryOperator.Add, [Expr.Zero, .. terms]).Fold();
    }

    /// <summary>The most by which the tail changes a long-run reward, for each unit of probability at the last kept count.</summary>
    public double Loss(Reward reward, Net net, double answer)
    {
        Expr rate = (reward is FiringReward firings ? new Binary(BinaryOperator.Multiply, RateOf(net.Transitions[firings.Transition]), firings.Weight) : ((MarkingReward)reward).Value).Fold();
        return runs.Where(run => run.Weight > 0).Sum(run => Over(rate, run.Counts) is var range ? run.Weight * Math.Max(range.High - answer, answer - range.Low) : 0);
    }

    private static Conditional RateOf(Transition transition)
    {
        var timing = (ExponentialTiming)transition.Timing;
        Expr servers = transition.Inputs.Aggregate(timing.Servers, (least, arc) => arc.Multiplicity.Fold() is Constant { Value: 0 }
            ? least
            : new Binary(BinaryOperator.Min, least, new Unary(UnaryOperator.Floor, new Binary(BinaryOperator.Divide, new Tokens(arc.Place), arc.Multiplicity))));
        return new Conditional(transition.EnablingCondition(), new Binary(BinaryOperator.Multiply, timing.Rate, servers), Expr.Zero);
    }

    private Interval Over(Expr expr, Interval counts) => Interval.Of(expr, other => other == place ? counts : new Interval(top[other], top[other]));

    // No place holds more than the greatest int, so the runs end there, once the weight has vanished and still falls.
    private bool Follow(Expr births, Expr deaths)
    {
        const int RunsToDouble = 16;
        (double logWeight, double logRatio) = (0, 0);
        for (double last = top[place]; last < int.MaxValue && logWeight > double.NegativeInfinity;)
        {
            double length = 1 + Math.Floor((last - top[place]) / RunsToDouble);
            var counts = new Interval(last + 1, last + length);
            logRatio = Math.Log(Over(births, new Interval(last, last + length - 1)).High / Math.Max(0, Over(deaths, counts).Low)) + 1e-14;
            runs.Add((counts, length * Math.Exp(logWeight + Math.Max(logRatio, length * logRatio))));
            (logWeight, last) = (logWeight + (length * logRatio), last + length);
        }

        return logRatio < 0 && Math.Exp(logWeight) == 0 && runs.TrueForAll(run => double.IsFinite(run.Weight));
    }
}
