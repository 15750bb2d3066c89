namespace SpnToolkit.Simulation.Functions;

/// <summary>Errors from the lanes alone, which are independent even where the runs of one lane are not.</summary>
internal static class LaneStatistics
{
    public static double StandardError(double[] residuals) => Math.Sqrt(residuals.Sum(residual => residual * residual) * residuals.Length / Math.Max(residuals.Length - 1, 1));

    /// <summary>An estimate with the larger of its own error and that of its residuals.</summary>
    public static QueryEstimate Widened(this QueryEstimate answer)
    {
        double[] residuals = answer.Residuals;
        double error = StandardError(residuals), skew = Math.Abs(residuals.Sum(residual => residual * residual * residual)) / (error * error);
        return residuals.Length < 2 || !(error > 1e-14 * Math.Abs(answer.Value))
            ? answer
            : answer with { StandardError = Math.Max(answer.StandardError, error), Runs = residuals.Length, Skew = Math.Max(answer.Skew, skew) };
    }
}
