namespace SpnToolkit.Studies.Search;

/// <summary>The function c + g·s + s·Hs/2.</summary>
internal sealed record Quadratic(double Constant, double[] Gradient, double[][] Hessian)
{
    /// <summary>How much it can vary, roughly, while no coordinate moves by more than 1.</summary>
    public double Size => Gradient.Sum(Math.Abs) + Hessian.Sum(row => row.Sum(Math.Abs) / 2);

    public double At(double[] step)
    {
        double value = Constant;
        for (int i = 0; i < step.Length; i++)
        {
            value += step[i] * (Gradient[i] + Slope(i, step)) / 2;
        }

        return value;
    }

    /// <summary>The derivative in one coordinate.</summary>
    public double Slope(int coordinate, double[] step)
    {
        double slope = Gradient[coordinate];
        for (int j = 0; j < step.Length; j++)
        {
            slope += Hessian[coordinate][j] * step[j];
        }

        return slope;
    }

    public Quadratic Times(double factor) =>
        new(factor * Constant, [.. Gradient.Select(item => factor * item)], [.. Hessian.Select(row => row.Select(item => factor * item).ToArray())]);
}
