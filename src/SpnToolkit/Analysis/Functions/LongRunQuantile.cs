using SpnToolkit.Nets;
using SpnToolkit.StateSpaces;
using static SpnToolkit.Analysis.Functions.Formulas;

namespace SpnToolkit.Analysis.Functions;

/// <summary><c>steady_quantile</c>, by asking for the long-run share of time up to ever closer limits, until one value of the expression is left.</summary>
/// <param name="net">The net, with this function as its one measure.</param>
/// <param name="quantile">The function.</param>
/// <param name="context">It accepts any error.</param>
internal sealed class LongRunQuantile(Net net, SteadyQuantile quantile, SolveContext context)
{
    private const int Points = 24, MostRounds = 40;

    private readonly List<AnalysisResult> passes = [];

    // The limits that were tried, each with the side of p on which its share lies; 0 where the error hides that.
    private readonly SortedList<double, int> sides = [];
    private readonly bool isWhole = quantile.Value.Fold().Nodes().All(IsWhole);
    private double[]? values;

    private double Below => sides.Where(point => point.Value < 0).Select(point => point.Key).DefaultIfEmpty(double.NegativeInfinity).Last();

    private double Above => sides.Where(point => point.Value > 0).Select(point => point.Key).DefaultIfEmpty(double.PositiveInfinity).First();

    public AnalysisResult Solve()
    {
        double mean = Ask([quantile.Value], null)[0].Value, width = Math.Max(Math.Abs(mean), 1);
        values = context.KnownStateSpaceOf(net) is { } space && passes[0].Reductions.Count == 0 ? [.. space.Graph.Values(quantile.Value, context.Work).Distinct().Order()] : null;
        if (values is not null)
        {
            (sides[Math.BitDecrement(values[0])], sides[values[^1]]) = (-1, 1);
        }

        for (int round = 0; round < MostRounds && Untried(mean, width) is [_, ..] limits; round++, width *= 3)
        {
            Try(limits);
        }

        (double least, double most) = (values?.First(value => value > Below) ?? (isWhole ? Below + 1 : Below), Above);
        double[] undecided = [.. sides.Where(point => point.Value == 0 && point.Key > Below && point.Key < most).Select(point => point.Key)];
        double found = undecided.Append(most).First();
        var estimate = new Estimate(found, double.IsFinite(most - least) ? Math.Max(found - least, most - found) : double.PositiveInfinity)
        {
            ErrorKind = Estimate.Weakest(passes.SelectMany(pass => pass.Measures)),
            Note = undecided.Length == 0 ? null : $"the share of time up to {Numbers.Short(found)} is too close to {Numbers.Short(quantile.Probability)} to tell on which side it lies",
        };
        AnalysisResult result = AnalysisResult.Join([estimate], passes) with { Details = $"quantile in {passes.Count} passes; {passes[^1].Details}" };
        return undecided.Length == 0 ? result : result with { Aim = (result.Aim.Tolerance, false) };
    }

    private static bool IsWhole(Expr node) => node switch
    {
        Constant constant => double.IsInteger(constant.Value),
        Unary unary => unary.Operator < UnaryOperator.Sqrt,
        Binary binary => binary.Operator is not (BinaryOperator.Divide or BinaryOperator.Power),
        _ => true,
    };

    private double[] Untried(double mean, double width)
    {
        (double low, double high) = (double.IsFinite(Below) ? Below : mean - width, double.IsFinite(Above) ? Above : mean + (3 * width));
        bool isUndecided = sides.Any(point => point.Value == 0 && point.Key > Below && point.Key < Above);
        if (values is not null)
        {
            double[] left = [.. values.Where(value => value > low && value < high && !sides.ContainsKey(value))];
            return isUndecided && passes.Count > 6 ? [] : [.. left.Where((_, index) => (index + 1) % ((left.Length / Points) + 1) == 0)];
        }

        bool isNarrow = high - low <= passes[^1].Aim.Tolerance * Math.Max(Math.Abs(high), 1e-6 * Math.Abs(mean));
        IEnumerable<double> grid = Enumerable.Range(0, Points + 1).Select(step => low + ((high - low) * step / Points));
        return (isNarrow && !isWhole) || (isUndecided && passes.Count > 4) ? [] : [.. grid.Select(limit => isWhole ? Math.Floor(limit) : limit).Distinct().Where(limit => !sides.ContainsKey(limit))];
    }

    // The smaller of the two shares keeps its digits.
    private void Try(double[] limits)
    {
        bool isUpper = quantile.Probability > 0.5;
        double share = isUpper ? 1 - quantile.Probability : quantile.Probability;
        Estimate[] found = Ask([.. limits.Select(limit => isUpper ? quantile.Value.Above(Number(limit)) : quantile.Value.AtMost(Number(limit)))], share > 0 ? share : null);
        foreach ((double limit, Estimate estimate) in limits.Zip(found))
        {
            double surplus = isUpper ? share - estimate.Value : estimate.Value - share;
            sides[limit] = surplus >= estimate.Error ? 1 : surplus < -estimate.Error ? -1 : 0;
        }
    }

    private Estimate[] Ask(Expr[] rewards, double? scale)
    {
        passes.Add(BasicAnalysis.Solve(Observer.Asking(net, rewards.Select(reward => new LongRun(new MarkingReward(reward)))), context with { Scale = scale }));
        return passes[^1].Measures;
    }
}
