using SpnToolkit.Nets;
using SpnToolkit.Solvers;

namespace SpnToolkit.Analysis.Truncation;

/// <summary>The answer to one query on one truncation.</summary>
/// <param name="Answer">What the solver found, with its own error.</param>
/// <param name="Loss">What the cut takes from the answer, or adds to it, if each crossing counts once.</param>
/// <param name="IsBound">Whether that is a bound.</param>
/// <param name="Relevance">The share of the crossings that may lead to the rare set that the query asks about.</param>
internal readonly record struct TruncatedAnswer(Estimate Answer, double Loss, bool IsBound, double Relevance);

/// <summary>The error that a cut adds to an answer.</summary>
internal static class CutError
{
    // An infinite answer stands only if the cut loses next to nothing.
    private const double Negligible = 1e-9;

    /// <summary>The greatest absolute rate that a reward can have in any marking; infinite if none is known.</summary>
    public static double BoundOn(Reward reward, Net net, Func<int, long?> boundOnPlace)
    {
        Expr? rate = reward switch
        {
            MarkingReward marking => marking.Value,
            FiringReward firings when net.Transitions[firings.Transition].Timing is ExponentialTiming timing =>
                new Binary(BinaryOperator.Multiply, new Binary(BinaryOperator.Multiply, timing.Rate, timing.Servers), firings.Weight),
            _ => null,
        };

        // Interval arithmetic walks an expression as a tree.
        if (rate?.Fold() is not { Size: < 1 << 20 } folded)
        {
            return double.PositiveInfinity;
        }

        Interval range = Traps.IsCondition(folded) ? new Interval(0, 1) : Interval.Of(folded, place => new Interval(0, boundOnPlace(place) ?? double.PositiveInfinity));
        return Math.Max(range.High, -range.Low) is >= 0 and var bound ? bound : double.PositiveInfinity;
    }

    /// <summary>A query's answer on one truncation.</summary>
    /// <param name="query">The query.</param>
    /// <param name="answer">Its answer.</param>
    /// <param name="crossed">Up to a finite time, the probability of crossing the cut. Else the share of the time beyond it, or the mean number of crossings.</param>
    /// <param name="bound">See <see cref="BoundOn"/>.</param>
    public static TruncatedAnswer Of(Primitive query, Estimate answer, double crossed, double bound)
    {
        bool isBound = query.IsTransient && (query is PassageProbability || double.IsFinite(bound));
        double size = query is PassageProbability ? 1 : isBound ? bound : Math.Min(bound, 2 * query.Reward.Size());
        double loss = query switch
        {
            _ when crossed == 0 => 0,
            _ when !double.IsFinite(answer.Value) => crossed,
            CumulativeReward => crossed * Math.Max(size * query.Time, isBound ? 0 : 2 * answer.Size),
            PassageReward => crossed * (answer.Size > 0 ? answer.Size : size),
            _ => crossed * size,
        };
        return new TruncatedAnswer(answer, loss, isBound, 1);
    }

    /// <summary>
    /// The last of a query's answers on growing truncations, with an error that includes the cut. Where the loss is no bound, it is trusted only if
    /// the one before covered the change that then came; else the changes are extrapolated as a geometric series.
    /// </summary>
    /// <param name="series">The answers.</param>
    /// <param name="lossOf">The loss to take for the answer at an index.</param>
    /// <param name="isBound">Whether that is a bound.</param>
    public static Estimate Include(IReadOnlyList<TruncatedAnswer> series, Func<int, double> lossOf, bool isBound)
    {
        int last = series.Count - 1;
        (Estimate answer, double loss) = (series[last].Answer, lossOf(last));
        if (!double.IsFinite(answer.Value))
        {
            return answer with { Error = loss < Negligible ? answer.Error : double.PositiveInfinity, ErrorKind = ErrorKind.Estimate };
        }

        if (isBound)
        {
            return answer with { Error = answer.Error + loss };
        }

        double error = last == 0 || !double.IsFinite(Change(last)) ? double.PositiveInfinity : Change(last) <= lossOf(last - 1) ? loss : Math.Max(loss, Extrapolated());
        return answer with { Error = answer.Error + error, ErrorKind = ErrorKind.Estimate };

        // What the solvers' own errors do not explain.
        double Change(int index) => Math.Max(0, Math.Abs(series[index].Answer.Value - series[index - 1].Answer.Value) - series[index].Answer.Error - series[index - 1].Answer.Error);

        double Extrapolated()
        {
            double ratio = last < 2 ? 1 : Math.Max(Change(last) / Change(last - 1), loss == 0 ? 0 : loss / lossOf(last - 1));
            return ratio < 1 ? 2 * Change(last) * ratio / (1 - ratio) : double.PositiveInfinity;
        }
    }
}
