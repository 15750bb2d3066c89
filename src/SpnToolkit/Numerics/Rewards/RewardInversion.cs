using System.Numerics;
using MathNet.Numerics;

namespace SpnToolkit.Numerics.Rewards;

/// <summary>
/// The law of an accumulated reward from its Laplace transform, by a Fourier series with Euler summation (Abate and Whitt, 1995).
/// It suits long times, over which that law is smooth. The error has a part that does not shrink with the chance.
/// </summary>
internal sealed class RewardInversion(ChainReward reward, double tolerance, Work work)
{
    private const int Averaged = 11, FirstTerms = 28, MostTerms = 1000, Compared = 4;

    public (Estimate Chance, string Details) Solve()
    {
        // The series adds the chances at 3, 5, ... times the limit, damped by powers of exp(-damping), and magnifies other errors by the root of that.
        double damping = Math.Clamp(Math.Log(8 / tolerance), 16, 24), factor = Math.Exp(damping / 2), noise = 0;
        var (transform, sums) = (new RewardTransform(reward, work), new List<double>());
        while (true)
        {
            int first = sums.Count;
            var terms = new (double Value, double Error)[first == 0 ? FirstTerms : 2 * (first / 8)];
            work.Report(() => $"law of the reward: term {Numbers.Count(first)}");
            work.For(terms.Length, index =>
            {
                var point = new Complex(damping / 2, Math.PI * (first + index));
                (Complex value, double error) = transform.At(point / reward.Limit, 1e-13 * point.Magnitude);
                double weight = first + index == 0 ? factor / 2 : (first + index) % 2 == 0 ? factor : -factor;
                terms[index] = (weight * ((reward.IsBelow ? value : 1 - value) / point).Real, factor * error / point.Magnitude);
            });
            Array.ForEach(terms, term => sums.Add(sums.LastOrDefault() + term.Value));
            noise += terms.Sum(term => term.Error);
            double[] limits = [.. Enumerable.Range(0, Compared + 1).Select(back => Euler(sums, sums.Count - 1 - back))];
            double chance = Math.Clamp(limits[0], 0, 1), change = limits.Max() - limits.Min();
            if (change <= Math.Max(tolerance * chance / 4, noise) || sums.Count >= MostTerms)
            {
                double aliasing = 1.01 * Math.Exp(-damping) * (reward.IsBelow ? 1 : chance);
                return (new Estimate(chance, (2 * change) + noise + aliasing), $"inversion of its transform at {Numbers.Count(sums.Count)} points");
            }
        }
    }

    private static double Euler(List<double> sums, int last) =>
        Enumerable.Range(0, Averaged + 1).Sum(index => SpecialFunctions.Binomial(Averaged, index) * sums[last - index]) / (1 << Averaged);
}
