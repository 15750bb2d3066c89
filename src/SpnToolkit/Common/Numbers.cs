using System.Globalization;

namespace SpnToolkit;

/// <summary>Writes numbers the same way in every locale.</summary>
internal static class Numbers
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    /// <summary>The shortest text that reads back as the same number, also in a model.</summary>
    public static string Exact(double value) => Finite(value, "R");

    /// <summary>At most this many significant digits, for messages and labels.</summary>
    public static string Short(double value, int digits = 6) => Finite(value, FormattableString.Invariant($"G{digits}"));

    /// <summary>A count with thousands separators.</summary>
    public static string Count(long value) => value.ToString("N0", Invariant);

    /// <summary>The value down to the decimal place of the error's leading digit.</summary>
    public static string Supported(double value, double error)
    {
        if (!double.IsFinite(value) || value == 0 || !(error > 0) || !double.IsFinite(error))
        {
            return Short(value, error == 0 ? 15 : 3);
        }

        int leading = (int)Math.Floor(Math.Log10(Math.Abs(value)));
        int digits = Math.Clamp(leading - (int)Math.Floor(Math.Log10(error)) + 1, 1, 15);
        if (leading is < -5 or > 14)
        {
            return Tidy(value.ToString(FormattableString.Invariant($"E{digits - 1}"), Invariant));
        }

        int decimals = digits - 1 - leading;
        double unit = Math.Pow(10, -decimals);
        return decimals >= 0
            ? value.ToString(FormattableString.Invariant($"F{decimals}"), Invariant)
            : (Math.Round(value / unit) * unit).ToString("F0", Invariant);
    }

    /// <summary>An error to two digits, never rounded down.</summary>
    public static string RoundedUp(double error)
    {
        if (!(error > 1e-300) || !double.IsFinite(error))
        {
            return Short(error, 2);
        }

        double unit = Math.Pow(10, Math.Floor(Math.Log10(error)) - 1);
        return Short(Math.Ceiling((error / unit) - 1e-9) * unit, 2);
    }

    private static string Finite(double value, string format) => value switch
    {
        double.PositiveInfinity => "inf",
        double.NegativeInfinity => "-inf",
        0 => "0",
        _ => Tidy(value.ToString(format, Invariant)),
    };

    private static string Tidy(string text)
    {
        int e = text.IndexOf('E', StringComparison.Ordinal);
        return e < 0 ? text : FormattableString.Invariant($"{text[..e]}e{int.Parse(text.AsSpan(e + 1), Invariant)}");
    }
}
