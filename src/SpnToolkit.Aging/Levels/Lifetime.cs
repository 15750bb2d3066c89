using MathNet.Numerics;
using SpnToolkit.Numerics;
using static SpnToolkit.Aging.ModelText;

namespace SpnToolkit.Aging;

/// <summary>The time from a fresh start to a failure, in a family whose remaining life at any age a model can state exactly.</summary>
internal abstract class Lifetime
{
    public double Mean => UptimeFrom(0, double.PositiveInfinity);

    /// <summary>The declarations of the parameters that the two timings use.</summary>
    public abstract string Parameters { get; }

    /// <summary>The logarithm of the survival function.</summary>
    public abstract double LogSurvival(double age);

    public abstract double Hazard(double age);

    /// <summary>The mean time up within a span, for a system that has reached an age.</summary>
    public abstract double UptimeFrom(double age, double span);

    /// <summary>The timing of the remaining life at an age, which is an expression.</summary>
    public abstract string TimingFrom(string age);

    /// <summary>The timing of the life multiplied by a factor, which is an expression.</summary>
    public abstract string TimingTimes(string factor);

    /// <summary>1 - exp(-x) to full precision, which Math.NET's Expm1 does not give.</summary>
    protected static double Decayed(double x) => x > 1 ? 1 - Math.Exp(-x) : 2 * Math.Exp(-x / 2) * Math.Sinh(x / 2);
}

/// <summary>Exponential stages in a row: the paper's two, or several of one rate.</summary>
internal sealed class StagedLifetime : Lifetime
{
    private readonly double[] rates;
    private readonly bool isErlang;

    /// <summary>Takes two rates, or any number of equal ones.</summary>
    public StagedLifetime(double[] rates)
    {
        // The order of the stages does not matter, and with the fast one first no term overflows.
        this.rates = [.. rates.OrderDescending()];
        isErlang = this.rates[0] == this.rates[^1];
    }

    public override string Parameters => isErlang ? $"rate = {Number(rates[0])}" : $"rate1 = {Number(rates[0])}, rate2 = {Number(rates[1])}";

    public override double LogSurvival(double age) => Math.Log(Weights(age).Sum()) - (rates[^1] * age);

    public override double Hazard(double age)
    {
        double[] weights = Weights(age);
        return rates[^1] * weights[^1] / weights.Sum();
    }

    // The mean remaining life now, less that of those who outlive the span.
    public override double UptimeFrom(double age, double span) =>
        Remaining(age) - (double.IsFinite(span) ? Math.Exp(LogSurvival(age + span) - LogSurvival(age)) * Remaining(age + span) : 0);

    public override string TimingFrom(string age)
    {
        if (!isErlang)
        {
            string fresh = $"(rate1 - rate2) / (rate1 * exp(min(700, (rate1 - rate2) * {age})) - rate2)";
            return $"cf1([{fresh},\n        1 - {fresh}], [rate1, rate2])";
        }

        string[] weights = [.. rates.Select((_, k) => k == 0 ? "1" : $"(rate * {age})^{k} / {Number(SpecialFunctions.Factorial(k))}")];
        return $"cf1({List(weights.Select(weight => $"{weight} / ({string.Join(" + ", weights)})"), 1)}, {List(rates.Select(_ => "rate"), 20)})";
    }

    public override string TimingTimes(string factor) =>
        isErlang ? $"erlang({rates.Length}, rate / {factor})" : $"hypoexp([rate1 / {factor}, rate2 / {factor}])";

    // The probability of each stage at an age, without the common factor exp(-slowest rate * age).
    private double[] Weights(double age)
    {
        double[] weights = new double[rates.Length];
        double gap = rates[0] - rates[^1];
        weights[0] = Math.Exp(-gap * age);
        for (int k = 1; k < weights.Length; k++)
        {
            weights[k] = isErlang ? weights[k - 1] * rates[0] * age / k : rates[0] * Decayed(gap * age) / gap;
        }

        return weights;
    }

    private double Remaining(double age)
    {
        double[] weights = Weights(age);
        double reached = 0, sum = 0;
        for (int k = 0; k < rates.Length; k++)
        {
            reached += weights[k];
            sum += reached / rates[k];
        }

        return sum / reached;
    }
}

internal sealed class WeibullLifetime(double shape, double scale) : Lifetime
{
    public override string Parameters => $"shape = {Number(shape)}, scale = {Number(scale)}";

    public override double LogSurvival(double age) => -Math.Pow(age / scale, shape);

    public override double Hazard(double age) => shape / scale * Math.Pow(Math.Max(age / scale, 1e-100), shape - 1);

    public override double UptimeFrom(double age, double span)
    {
        double from = -LogSurvival(age), to = Math.Min(-LogSurvival(age + span), from + 600), order = 1 / shape;
        if (from > 100)
        {
            // No system gets this old, but the search may ask; the hazard is as good as constant over what is left.
            return Decayed(Hazard(age) * span) / Hazard(age);
        }

        double share = from < 1
            ? IncompleteGamma.Lower(order, to) - IncompleteGamma.Lower(order, from)
            : IncompleteGamma.Upper(order, from) - IncompleteGamma.Upper(order, to);
        return scale * SpecialFunctions.Gamma(1 + order) * share * Math.Exp(from);
    }

    public override string TimingFrom(string age) => $"cdf(t => 1 - exp(({age} / scale)^shape - (({age} + t) / scale)^shape))";

    public override string TimingTimes(string factor) => $"weibull(shape, scale * {factor})";
}
