using OxyPlot;
using OxyPlot.Axes;

namespace SpnToolkit.Reports.Plots;

/// <summary>The scale and the ends of an axis, chosen from its data.</summary>
internal sealed class AxisRange
{
    // Beyond this the span of an axis overflows.
    private const double Largest = 1e300;

    private readonly double low, high;
    private readonly string title;

    public AxisRange(ChartAxis axis, IEnumerable<double> data)
    {
        IEnumerable<double> values = data.Where(value => Math.Abs(value) < Largest && (value > 0 || axis.Scale != AxisScale.Logarithmic)).DefaultIfEmpty(1);
        (double least, double most) = (axis.Minimum ?? values.Min(), axis.Maximum ?? values.Max());
        title = axis.Title;
        IsLogarithmic = least > 1 / Largest && axis.Scale switch
        {
            AxisScale.Automatic => most >= 100 * least && values.Count(value => value <= most / 10) * 3 >= values.Count(),
            _ => axis.Scale == AxisScale.Logarithmic,
        };

        (least, most) = (Scaled(least), Scaled(most));
        double padding = most - least > 1e-12 * Math.Abs(most) + (1 / Largest) ? (most - least) * 0.03 : Math.Abs(most) > 1 / Largest ? Math.Abs(most) * 0.1 : 1;
        (low, high) = (least - (axis.Minimum is null ? padding : 0), most + (axis.Maximum is null || most <= least ? padding : 0));
    }

    public bool IsLogarithmic { get; }

    /// <summary>Where a value lies, from 0 to 1 within the ends; NaN if it cannot be drawn.</summary>
    public double Position(double value) => Math.Abs(value) < Largest && (value > 0 || !IsLogarithmic) ? (Scaled(value) - low) / (high - low) : double.NaN;

    public Axis ToAxis(AxisPosition position)
    {
        Axis axis = IsLogarithmic ? new LogarithmicAxis() : new LinearAxis();
        (axis.Minimum, axis.Maximum) = IsLogarithmic ? (Math.Pow(10, low), Math.Pow(10, high)) : (low, high);
        (axis.Position, axis.Title, axis.AxisTitleDistance) = (position, ChartText.Plain(title, position == AxisPosition.Bottom ? 85 : 48), 14);
        (axis.MajorGridlineStyle, axis.MajorGridlineColor, axis.TicklineColor) = (LineStyle.Solid, OxyColor.FromRgb(232, 232, 232), OxyColors.Gray);

        // Ticks are sums, so they are rounded to the axis's own resolution: 0.3, not 0.30000000000000004.
        double unit = Math.Pow(10, Math.Floor(Math.Log10(high - low)) - 2);
        axis.LabelFormatter = value => IsLogarithmic ? Numbers.Short(value) : Numbers.Short(Math.Round(value / unit) * unit, Math.Abs(value) < 1e9 ? 15 : Digits(value, unit));
        int longest = Math.Max(axis.LabelFormatter(axis.Minimum).Length, axis.LabelFormatter(axis.Maximum).Length);
        axis.IntervalLength = position == AxisPosition.Bottom ? Math.Max(70, 10 * longest) : 36;
        return axis;
    }

    private static int Digits(double value, double unit) => Math.Clamp((int)Math.Log10(Math.Abs(value) / unit) + 1, 1, 15);

    private double Scaled(double value) => IsLogarithmic ? Math.Log10(value) : value;
}
