namespace SpnToolkit.Distributions;

/// <summary>A user's function, checked to rise from 0 to 1 and freed of its rounding at both ends.</summary>
internal sealed class CheckedCdf
{
    /// <summary>How far rounding may take the function out of range or downwards.</summary>
    public const double Slack = 1e-7;

    private readonly Func<double, double> function;
    private readonly double top = 1;

    /// <exception cref="ArgumentException">The function is no distribution function.</exception>
    public CheckedCdf(Func<double, double> function)
    {
        this.function = function;

        // A formula may overflow long after it has reached 1, so the search starts where it has a value.
        double time = 1;
        while (double.IsNaN(function(time)) && time > 1e-30)
        {
            time /= 4;
        }

        time = double.IsNaN(function(time)) ? 1 : time;
        double value = At(time);
        while (value < 1 && time < Inversion.Latest && !(value > 1 - Slack && double.IsNaN(function(4 * time))))
        {
            double next = At(4 * time);
            (time, value) = next < value - Slack ? throw Falls(time, value, 4 * time, next) : (4 * time, next);
        }

        if (value < 1 - Slack)
        {
            throw new ArgumentException($"the distribution function must rise to 1, but it gets no further than {Numbers.Short(value, 9)}");
        }

        for (double later = time * 1.37; later < time * 1e3 && !double.IsNaN(function(later)); later *= 1.37)
        {
            if (At(later) < value - Slack)
            {
                throw Falls(time, value, later, At(later));
            }
        }

        (top, End) = (value, time);
        End = Math.Min(time, Inversion.Search(At, 1, 1));
    }

    /// <summary>From here on the function is 1, in truth or by rounding.</summary>
    public double End { get; } = double.PositiveInfinity;

    public static ArgumentException Falls(double from, double before, double to, double after) => new(
        $"the distribution function must never fall, but it goes from {Numbers.Short(before, 9)} at t = {Numbers.Short(from)} " +
        $"to {Numbers.Short(after, 9)} at t = {Numbers.Short(to)}");

    public double At(double time)
    {
        if (time < 0 || time >= End)
        {
            return time < 0 ? 0 : 1;
        }

        double value = function(time);
        if (value is >= -Slack and <= 1 + Slack)
        {
            return Math.Clamp(value / top, 0, 1);
        }

        if (double.IsNaN(value) && time < 1e-30)
        {
            // 0 * log(0) and the like stand for their limit.
            return At(Math.Max(Inversion.Earliest, time * 1e30));
        }

        string problem = double.IsNaN(value) ? "not a number" : Numbers.Short(value);
        string remedy = value > 1 ? "; if it ends there, cap it with min(1, ...)" : "; if it starts later, make it 0 until then";
        throw new ArgumentException($"the distribution function must lie between 0 and 1, but it is {problem} at t = {Numbers.Short(time)}{remedy}");
    }
}
