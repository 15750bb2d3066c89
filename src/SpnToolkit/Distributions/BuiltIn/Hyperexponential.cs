using SpnToolkit.Numerics;

namespace SpnToolkit.Distributions;

/// <summary>One of several exponential delays, chosen at random.</summary>
internal sealed class Hyperexponential : ClosedForm
{
    private readonly double[] probabilities, rates, totals;

    private Hyperexponential(PhaseType written)
    {
        int[] used = [.. Enumerable.Range(0, written.Rates.Count).Where(i => written.Initial[i] > 0)];
        probabilities = Array.ConvertAll(used, i => written.Initial[i]);
        rates = Array.ConvertAll(used, i => written.Rates[i]);
        totals = Variates.Totals(probabilities);
        PhaseType = new PhaseType(probabilities, rates, Array.ConvertAll(used, _ => 1.0));
        (Mean, Variance) = PhaseType.Moments();
    }

    public static Timing Timing { get; } = new(
        "hyperexp",
        [new("probs", ArgumentKind.List), new("rates", ArgumentKind.List)],
        arguments => new Hyperexponential(new PhaseType(arguments.List("probs"), arguments.List("rates"))));

    public override double Mean { get; }

    public override double Variance { get; }

    public override PhaseType PhaseType { get; }

    public override double Cdf(double time)
    {
        double survival = Survival(time);
        return survival < 0.5 || time <= 0 ? 1 - survival : Mix(time, static (rate, t) => Special.OneMinusExp(rate * t));
    }

    public override double Survival(double time) => time <= 0 ? 1 : Math.Min(1, Mix(time, static (rate, t) => Math.Exp(-rate * t)));

    public override double Density(double time) => time < 0 ? 0 : Mix(time, static (rate, t) => rate * Math.Exp(-rate * t));

    public override double Sample(Random random) => Variates.Exponential(random) / rates[Variates.Index(random, totals)];

    private double Mix(double time, Func<double, double, double> branch)
    {
        double sum = 0;
        for (int i = 0; i < rates.Length; i++)
        {
            sum += probabilities[i] * branch(rates[i], time);
        }

        return sum;
    }
}
