using SpnToolkit.Distributions;

namespace SpnToolkit.Solvers.Phase;

/// <summary>One clock's phases, as an axis of a block of states.</summary>
/// <param name="Initial">The probability of starting in each phase.</param>
/// <param name="Leave">The rate of leaving each phase.</param>
/// <param name="Forward">The part of it that leads to the next phase.</param>
/// <param name="Exit">The part of it that fires the transition.</param>
internal sealed record PhaseAxis(double[] Initial, double[] Leave, double[] Forward, double[] Exit)
{
    public int Count => Initial.Length;

    public static PhaseAxis Of(PhaseType form)
    {
        int count = form.Rates.Count;
        var axis = new PhaseAxis([.. form.Initial], [.. form.Rates], new double[count], new double[count]);
        for (int phase = 0; phase < count; phase++)
        {
            double ends = phase == count - 1 ? 1 : form.Exit[phase];
            (axis.Exit[phase], axis.Forward[phase]) = (axis.Leave[phase] * ends, axis.Leave[phase] * (1 - ends));
        }

        return axis;
    }

    /// <summary>The same clock at a speed. At 0 it is held: its phase stands still.</summary>
    public PhaseAxis At(double speed)
    {
        return speed == 1 ? this : new PhaseAxis(Initial, Scaled(Leave), Scaled(Forward), Scaled(Exit));

        double[] Scaled(double[] rates) => Array.ConvertAll(rates, rate => rate * speed);
    }
}
