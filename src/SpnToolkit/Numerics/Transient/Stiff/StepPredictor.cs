using System.Runtime.CompilerServices;

namespace SpnToolkit.Numerics.Transient.Stiff;

/// <summary>
/// Guesses the distribution after the next implicit step from the last few. A high order is best while the chain moves, and a low one
/// once only rounding does, so the order that came closest last time is used.
/// </summary>
internal sealed class StepPredictor(int count)
{
    private static readonly int[] Orders = [1, 3, 6, 9];

    private readonly List<double[]> newestFirst = [];
    private readonly double[][] guesses = Array.ConvertAll(Orders, _ => new double[count]);
    private int best;

    /// <summary>Fills <paramref name="guess"/>, given the distribution before the step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Predict(double[] distribution, StepSchedule schedule, int step, double[] guess)
    {
        int known = Math.Min(step + 1, Orders[^1]), origin = step + 1 - known;
        double[] newest = newestFirst.Count >= known ? newestFirst[known - 1] : new double[count];
        newestFirst.Remove(newest);
        newestFirst.Insert(0, newest);
        distribution.CopyTo(newest, 0);
        double[][] moments = [.. Enumerable.Range(0, known + 1).Select(age => schedule.Moments(origin, step + 1 - age, 0, schedule.Length(step), known))];
        for (int i = 0; i < Orders.Length; i++)
        {
            double[] weights = StepSchedule.Match(moments[1..], moments[0], Math.Min(Orders[i], known));
            Array.Clear(guesses[i]);
            for (int age = 0; age < weights.Length; age++)
            {
                Vectors.AddScaled(guesses[i], weights[age], newestFirst[age]);
            }
        }

        double[] chosen = guesses[best];
        for (int state = 0; state < count; state++)
        {
            guess[state] = chosen[state] > newest[state] / 4 ? chosen[state] : newest[state];
        }
    }

    /// <summary>Learns which order came closest to the solution, whatever its scale.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Observe(double[] solution, double floor)
    {
        double scale = 1 / Vectors.Sum(solution), least = double.PositiveInfinity;
        for (int i = 0; i < guesses.Length; i++)
        {
            // A sample of the states is enough for this.
            double miss = 0;
            for (int state = 0; state < count; state += 7)
            {
                miss += Math.Abs((solution[state] * scale) - guesses[i][state]) / ((solution[state] * scale) + floor);
            }

            (best, least) = miss < least ? (i, miss) : (best, least);
        }
    }
}
