using System.Globalization;
using System.Numerics;

namespace SpnToolkit.Studies.Sweeps;

/// <summary>Reads the values of <c>--vary</c>.</summary>
internal static class SweepRange
{
    // Enough to tell any points apart, and few enough that the decades come out as written.
    private const string LogarithmicDigits = "E12";

    private const string Forms = "write a list such as 5,7,10 or a range a:b, a:b:step or a:b:logN";

    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    /// <summary>The values of a list of numbers and ranges. The name is for messages.</summary>
    public static double[] Parse(string parameter, string text)
    {
        IEnumerable<double> values = text.Split(',', StringSplitOptions.TrimEntries).SelectMany(item => item.Split(':', StringSplitOptions.TrimEntries) switch
        {
            [var only] => [Number(only)],
            [var from, var to] => Steps(End(from), End(to), null),
            [var from, var to, ['l', 'o', 'g', .. var count]] => Logarithmic(End(from), End(to), count),
            [var from, var to, var step] => Steps(End(from), End(to), End(step)),
            _ => throw Fault($"'{item}' has too many colons"),
        });
        return [.. values.Take(SweepGrid.MostPoints + 1)];

        ModelException Fault(string cause) => new($"cannot vary '{parameter}' over '{text}': {cause}");

        double Number(string word) => word switch
        {
            "inf" or "+inf" => double.PositiveInfinity,
            "-inf" => double.NegativeInfinity,
            "true" => 1,
            "false" => 0,
            _ when double.TryParse(word, NumberStyles.Float, Invariant, out double number) && !double.IsNaN(number) => number,
            _ => throw Fault($"{(word.Length == 0 ? "a number is missing" : $"'{word}' is not a number")}; {Forms}"),
        };

        double End(string word) =>
            Number(word) is var end && double.IsFinite(end) ? end : throw Fault("a range must be finite; add inf to a list, as in 1:10,inf");

        // Whole multiples of a power of ten, so that 0.1:1:0.1 gives 0.3 and ends at 1.
        IEnumerable<double> Steps(double from, double to, double? step)
        {
            if (step == 0 || (step < 0 && from < to))
            {
                throw Fault($"a step of {Numbers.Exact(step.Value)} does not lead from {Numbers.Exact(from)} to {Numbers.Exact(to)}");
            }

            (BigInteger Digits, int Exponent)[] parts = [Decimal(from), Decimal(to), Decimal(Math.Abs(step ?? 1))];
            int exponent = parts.Min(part => part.Exponent);
            BigInteger[] whole = [.. parts.Select(part => part.Digits * BigInteger.Pow(10, part.Exponent - exponent))];
            BigInteger steps = BigInteger.Abs(whole[1] - whole[0]) / whole[2], stride = to < from ? -whole[2] : whole[2];
            return steps >= SweepGrid.MostPoints ? throw Fault($"that is more than {Numbers.Count(SweepGrid.MostPoints)} points; take larger steps")
                : steps == 0 && from != to ? throw Fault($"the step {Numbers.Exact(step ?? 1)} is longer than the range; write a:b:step with a shorter one")
                : Enumerable.Range(0, (int)steps + 1).Select(i => Number(FormattableString.Invariant($"{whole[0] + (i * stride)}e{exponent}")));
        }

        IEnumerable<double> Logarithmic(double from, double to, string written)
        {
            if (!int.TryParse(written, Invariant, out int count) || count is < 2 or > SweepGrid.MostPoints)
            {
                throw Fault($"logN needs a number of points from 2 to {Numbers.Count(SweepGrid.MostPoints)}, as in 1:1000:log20");
            }

            double Inner(int i) => Math.Pow(10, double.Lerp(Math.Log10(from), Math.Log10(to), i / (count - 1.0)));
            return from <= 0 || to <= 0
                ? throw Fault("both ends of a logarithmic range must be above 0")
                : [from, .. Enumerable.Range(1, count - 2).Select(i => Number(Inner(i).ToString(LogarithmicDigits, Invariant))), to];
        }
    }

    /// <summary>The shortest decimal that reads back as this number.</summary>
    private static (BigInteger Digits, int Exponent) Decimal(double value)
    {
        string[] halves = Numbers.Exact(value).Split('e'), digits = halves[0].Split('.');
        int exponent = halves.Length > 1 ? int.Parse(halves[1], Invariant) : 0, decimals = digits.Length > 1 ? digits[1].Length : 0;
        return (BigInteger.Parse(string.Concat(digits), Invariant), exponent - decimals);
    }
}
