namespace SpnToolkit.Solvers.Phase;

/// <summary>How far an answer is from the truth because a delay was fitted, judged from two coarser fits.</summary>
internal static class FitError
{
    /// <param name="values">The answers at the three fits, the finest first.</param>
    /// <param name="nearShrinkage">The share of the middle fit's distance from the delay that is left in the finest.</param>
    /// <param name="farShrinkage">The same for the coarsest.</param>
    /// <param name="size">What a difference is small against.</param>
    public static double Of(double[] values, double nearShrinkage, double farShrinkage, double size)
    {
        double near = Math.Abs(values[0] - values[1]), far = Math.Abs(values[0] - values[2]);
        return Math.Max(near * Remainder(nearShrinkage, 0.3, 6), far * Remainder(farShrinkage, 0.03, 3));

        static double Remainder(double shrinkage, double least, double most) => Math.Clamp(3 * shrinkage / (1 - shrinkage), least, most);
    }
}
