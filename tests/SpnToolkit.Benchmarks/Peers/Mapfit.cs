namespace SpnToolkit.Benchmarks.Peers;

/// <summary>The R package mapfit, installed for the Rscript that MAPFIT_RSCRIPT names.</summary>
internal static class Mapfit
{
    // The three distinct shapes of Zheng's net, each with mean 1; the Weibull has cv 0.5.
    private const string Script = """
        library(mapfit)
        lognormal <- function(cv) phfit.density(ph = cf1(100), f = dlnorm, meanlog = -log(1 + cv^2) / 2, sdlog = sqrt(log(1 + cv^2)))
        time <- system.time(fits <- list(phfit.density(ph = cf1(10), f = dweibull, shape = 2.1013491, scale = 1.1290634), lognormal(0.2), lognormal(0.1)))
        cat("\nseconds", time[["elapsed"]], "divergence", fits[[3]]$KL, "\n")
        """;

    private static readonly string? Rscript = Bench.Setting("MAPFIT_RSCRIPT");

    /// <summary>The fits alone, without starting R, and the divergence of the hardest. Null if mapfit is absent.</summary>
    public static (Run Run, double Divergence)? FitZheng(Bench bench)
    {
        if (Rscript is null)
        {
            return null;
        }

        Run run = Run.Typical(bench.Folder, Rscript, bench.Write("fits.R", Script));
        return (run with { Seconds = run.Find(@"seconds (\S+)") }, run.Find(@"divergence (\S+)"));
    }
}
