using System.Globalization;
using SpnToolkit.Formats.Reading;

namespace SpnToolkit.Formats.Prom;

/// <summary>
/// The distributions of ProM's stochastic nets, with the parameters that its TimedTransition hands to Apache Commons Math.
/// Its simulator draws again until a delay is positive, so one that could be negative is cut off at 0.
/// </summary>
internal sealed class PromDelays(NetDraft draft, NameTable names)
{
    private const int HighestShape = 50;

    private string? time;
    private string? index;

    private string Time => time ??= names.Claim("t", "");

    private string Index => index ??= names.Claim("i", "");

    public void Give(DraftTransition transition, Excerpt type, Excerpt? parameters)
    {
        List<Excerpt> texts = parameters?.Split(';').FindAll(text => text.Text.Length > 0) ?? [];
        double[] values = [.. texts.Select(Number)];
        Excerpt at = parameters ?? type;
        switch (type.Text.ToUpperInvariant(), values)
        {
            case ("DETERMINISTIC", [var delay]):
                Call("det", Numbers.Exact(delay));
                break;
            case ("EXPONENTIAL", [var mean]):
                Call("exp", $"mean = {Numbers.Exact(mean)}");
                draft.Warn(at, "as in ProM, the parameter of an exponential delay is its mean, but pm4py writes the rate there", $"'{transition.Name.Text}'");
                break;
            case ("UNIFORM", [var low, var high]):
                Call("uniform", $"{Numbers.Exact(Math.Max(0, low))}, {Numbers.Exact(high)}");
                WarnIfCut(low < 0);
                break;
            case ("GAMMA", [var shape, var scale]):
                Call("gamma", $"{Numbers.Exact(shape)}, 1 / {Numbers.Exact(scale)}");
                break;
            case ("LOGNORMAL", [var mu, var sigma]):
                Call("lognormal", $"{Numbers.Exact(mu)}, {Numbers.Exact(sigma)}");
                break;
            case ("NORMAL", [var mean, > 0 and var deviation]):
                string centre = new Piece(Numbers.Exact(mean), at).Factor;
                Call("cdf", Normal(argument => argument(centre), deviation));
                WarnIfCut(mean < 6 * deviation);
                break;
            case ("GAUSSIAN_KERNEL", [_, ..]):
                string centres = Sample();
                Call("cdf", Normal(argument => Sum(argument($"{centres}[{Index}]")), Bandwidth(values)));
                draft.Warn(at, "kernels stand at the samples, which ProM first rounds to a thousandth of their range", $"'{transition.Name.Text}'");
                WarnIfCut(values.Min() < 6 * Bandwidth(values));
                break;
            case ("HISTOGRAM", [_, ..]) when values.Min() >= 0:
                Call("cdf", $"{Time} => {Sum($"{Time} >= {Sample()}[{Index}]")} / {Numbers.Exact(values.Length)}");
                break;
            case ("BETA", [>= 1 and <= HighestShape and var a, >= 1 and <= HighestShape and var b]) when double.IsInteger(a) && double.IsInteger(b):
                Call("cdf", $"{Time} => if({Time} >= 1, 1, {Beta((int)a, (int)b)})");
                break;
            default:
                throw at.Error(Refusal(type.Text.ToUpperInvariant()));
        }

        void Call(string timing, string arguments) => transition.Time(timing, (null, new Piece(arguments, at)));

        string Sum(string term) => $"sum({Index} in 0..{Numbers.Exact(values.Length - 1)}, {term})";

        string Sample()
        {
            string name = names.Claim($"{transition.Name.Text}_samples", "");
            draft.Parameters.Add(new Definition(new Piece(name, at), new Piece($"[{string.Join(", ", values.Select(Numbers.Exact))}]", at)));
            return name;
        }

        void WarnIfCut(bool isCut)
        {
            if (isCut)
            {
                draft.Warn(at, "as in ProM's simulator, delays that could be negative are cut off at 0", $"'{transition.Name.Text}'");
            }
        }
    }

    private static double Number(Excerpt text) => double.TryParse(text.Text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
        ? value
        : throw text.Error($"the parameters of a distribution are numbers with ';' between them, not {NetDraft.Quote(text.Text)}");

    private static string Refusal(string type) => type switch
    {
        "DETERMINISTIC" => "DETERMINISTIC has one parameter, the delay",
        "EXPONENTIAL" => "EXPONENTIAL has one parameter, the mean",
        "UNIFORM" => "UNIFORM has two parameters, the least and the largest delay",
        "GAMMA" => "GAMMA has two parameters in ProM, the shape and the scale",
        "LOGNORMAL" => "LOGNORMAL has two parameters in ProM, the mean and the standard deviation of the logarithm",
        "NORMAL" => "NORMAL has two parameters, the mean and a positive standard deviation",
        "GAUSSIAN_KERNEL" or "HISTOGRAM" => $"{type} needs a sample of delays",
        "BETA" => $"BETA can be represented only with two whole parameters from 1 to {Numbers.Count(HighestShape)}",
        _ => $"the distribution {NetDraft.Quote(type)} cannot be represented",
    };

    // Silverman's rule of thumb, with ProM's quartiles and its stand-ins for a spread of 0.
    private static double Bandwidth(double[] sample)
    {
        double[] sorted = [.. sample.Order()];
        int n = sorted.Length;
        double spread = n > 4 ? sorted[3 * n / 4] - sorted[n / 4] : double.MaxValue;
        double deviation = n > 1 ? MathNet.Numerics.Statistics.Statistics.StandardDeviation(sorted) : 0;
        return 1.06 * Math.Min(deviation == 0 ? 1 : deviation, (spread == 0 ? 1 : spread) / 1.34) * Math.Pow(n, -0.2);
    }

    // Normal densities around some centres, given that the delay is positive.
    private string Normal(Func<Func<string, string>, string> overCentres, double deviation)
    {
        string width = $"({Numbers.Exact(deviation)} * sqrt(2))";
        return $"{Time} => 1 - {overCentres(centre => $"erfc(({Time} - {centre}) / {width})")} / {overCentres(centre => $"erfc(-{centre} / {width})")}";
    }

    // With whole shapes, the incomplete beta function is the tail of a binomial distribution.
    private string Beta(int a, int b) => string.Join(" + ", Enumerable.Range(a, b).Select(j =>
        $"{Numbers.Exact(MathNet.Numerics.SpecialFunctions.Binomial(a + b - 1, j))} * {Time}^{Numbers.Exact(j)} * (1 - {Time})^{Numbers.Exact(a + b - 1 - j)}"));
}
