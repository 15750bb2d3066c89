using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Mrgp;

/// <summary>Looks at and changes all the numbers of a reward at once.</summary>
internal static class RewardShapes
{
    /// <summary>The least and the greatest of the rates and impulses.</summary>
    public static (double Least, double Most) Range(GraphReward reward)
    {
        double least = double.PositiveInfinity, most = double.NegativeInfinity;
        foreach (double[]? values in (double[]?[])[reward.Rates, .. reward.Impulses])
        {
            foreach (double value in values ?? [])
            {
                (least, most) = (Math.Min(least, value), Math.Max(most, value));
            }
        }

        return (least, most);
    }

    /// <summary>The largest absolute value among them; 1 if all are 0.</summary>
    public static double Size(GraphReward reward) => Range(reward) is var (least, most) && Math.Max(most, -least) is > 0 and double size ? size : 1;

    /// <summary>The reward with a function applied to every rate and impulse.</summary>
    public static GraphReward Map(GraphReward reward, Converter<double, double> function) =>
        new(Array.ConvertAll(reward.Rates, function), Array.ConvertAll(reward.Impulses, each => each is null ? null : Array.ConvertAll(each, function)), 0);
}
