using System.Globalization;

namespace SpnToolkit.Studies.Search;

/// <summary>A parameter to vary. The search moves in positions from 0 to 1, which are logarithmic where the range spans decades.</summary>
internal sealed record Axis(string Name, double Low, double High, bool IsInteger)
{
    public bool IsLogarithmic => Low > 0 && High >= 20 * Low;

    /// <summary>Whether it has values between any two.</summary>
    public bool IsReal => !IsInteger && Low < High;

    public double PositionOf(double value) => Low == High ? 0 : IsLogarithmic ? (Math.Log(value) - Math.Log(Low)) / LogWidth : (value - Low) / (High - Low);

    private double LogWidth => Math.Log(High) - Math.Log(Low);

    /// <summary>
    /// The value with the fewest digits within about this distance of a position. Such values read well, and keep fixed delays commensurate
    /// for the discrete method.
    /// </summary>
    public double ValueAt(double position, double slack)
    {
        if (position <= slack / 2 || position >= 1 - (slack / 2))
        {
            return position < 0.5 ? Low : High;
        }

        double value = IsLogarithmic ? Math.Exp(Math.Log(Low) + (position * LogWidth)) : Low + (position * (High - Low));
        return Math.Clamp(IsInteger ? Math.Round(value) : Rounded(value, slack * ValuePerPosition(value)), Low, High);
    }

    /// <summary>Whether a distance in positions is too small to matter around a value: a millionth of it.</summary>
    public bool IsNegligible(double distance, double value) =>
        distance * ValuePerPosition(value) <= 1e-6 * (IsLogarithmic ? value : Math.Clamp(Math.Abs(value), 1e-6 * (High - Low), High - Low)) || distance * ValuePerPosition(value) <= 1e-14 * Math.Abs(value);

    /// <summary>The values of a scan, ascending. Doubling the intervals keeps those that there were.</summary>
    /// <param name="intervals">Between the ends.</param>
    /// <param name="decadesToZero">A range from 0 spans any number of decades; this many get a point each, below the first interval.</param>
    public double[] Grid(int intervals, int decadesToZero = 0)
    {
        if (IsInteger && High - Low <= 2 * intervals)
        {
            return [.. Enumerable.Range(0, (int)(High - Low) + 1).Select(step => Low + step)];
        }

        double slack = 0.25 / Math.Max(intervals, 64);
        IEnumerable<double> nearZero = Enumerable.Range(2, Low == 0 ? decadesToZero : 0).Select(decade => ValueAt(Math.Pow(10, -decade), Math.Pow(10, -decade - 1)));
        return [.. Enumerable.Range(0, intervals + 1).Select(step => ValueAt((double)step / intervals, slack)).Concat(nearZero).Distinct().Order()];
    }

    private static double Rounded(double value, double unit)
    {
        if (!(unit > 0) || Math.Abs(value) < unit / 2)
        {
            return unit > 0 ? 0 : value;
        }

        int decimals = (int)Math.Clamp(Math.Floor(Math.Log10(Math.Abs(value))) - Math.Floor(Math.Log10(unit)), 0, 16);
        return double.Parse(value.ToString(FormattableString.Invariant($"E{decimals}"), CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
    }

    private double ValuePerPosition(double value) => IsLogarithmic ? value * LogWidth : High - Low;
}
