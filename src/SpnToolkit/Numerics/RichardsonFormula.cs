namespace SpnToolkit.Numerics;

/// <summary>One of the formulas among which <see cref="Extrapolation"/> chooses. By a fixed one, the limit is smooth in the net's parameters.</summary>
/// <param name="Order">How many terms of the series in 1/n are removed.</param>
/// <param name="IsLogarithmic">Whether the series is that of the logarithm.</param>
internal sealed record RichardsonFormula(int Order, bool IsLogarithmic)
{
    /// <summary>The formula that gave a limit.</summary>
    public static RichardsonFormula Behind(double limit, double[] phases, double[] values) => Enumerable.Range(0, values.Length - 2)
        .SelectMany(order => new RichardsonFormula[] { new(order, false), new(order, true) })
        .MinBy(formula => formula.Limit(phases, values) is { } own ? Math.Abs(own - limit) : double.PositiveInfinity)!;

    /// <summary>The polynomial in 1/n through the finest answers, at 0; null if these answers do not allow it.</summary>
    public double? Limit(double[] phases, double[] values)
    {
        double[] used = [.. values.Take(Order + 1)];
        if (used.Length <= Order || (IsLogarithmic && !used.All(value => value * used[0] > 0)))
        {
            return null;
        }

        double sum = used.Select((value, i) => Weight(i) * (IsLogarithmic ? Math.Log(value / used[0]) : value - used[0])).Sum();
        double limit = IsLogarithmic ? used[0] * Math.Exp(sum) : used[0] + sum;
        return double.IsFinite(limit) ? limit : null;

        double Weight(int i) => Enumerable.Range(0, used.Length).Where(j => j != i).Aggregate(1.0, (weight, j) => weight * phases[i] / (phases[i] - phases[j]));
    }
}
