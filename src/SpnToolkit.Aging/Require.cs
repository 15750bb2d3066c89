using System.Globalization;

namespace SpnToolkit.Aging;

/// <summary>Checks a user's number, and gives it back.</summary>
internal static class Require
{
    public static double Positive(double value, string name) => That(value, value > 0 && double.IsFinite(value), name, "finite and above 0");

    public static double NonNegative(double value, string name) => That(value, value >= 0 && double.IsFinite(value), name, "finite and at least 0");

    public static double Finite(double value, string name) => That(value, double.IsFinite(value), name, "a finite number");

    public static double Share(double value, string name) => That(value, value is >= 0 and <= 1, name, "a share from 0 to 1");

    public static double That(double value, bool holds, string name, string requirement) =>
        holds ? value : throw new ModelException($"{name} must be {requirement}, but it is {value.ToString("G6", CultureInfo.InvariantCulture)}");
}
