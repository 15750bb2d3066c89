using SpnToolkit.Reports.Pages;

namespace SpnToolkit.Reports;

/// <summary>What goes into a <see cref="Report"/>.</summary>
public sealed record ReportOptions
{
    /// <summary>How the results are found.</summary>
    public SolveOptions Solving { get; init; } = new();

    /// <summary>Parameter values to draw the measures against; null for none.</summary>
    public SweepGrid? Grid { get; init; }

    /// <summary>How long one method may work on one set of curves over time before it is given up. Zero leaves those curves out.</summary>
    public TimeSpan TimeForCurves { get; init; } = TimeSpan.FromSeconds(10);
}

/// <summary>One HTML page that needs no other file and no network: the results, the method, the net, curves, structure and the model's text.</summary>
/// <example><code>
/// Report.Create(Model.Load("garg-1996-time.spn")).Save("garg.html");
/// </code></example>
public sealed class Report
{
    private Report(Findings findings) => (Html, Solution, Gaps) = (new ReportPage(findings).Render(), findings.Solution, [.. findings.Gaps]);

    /// <summary>The page.</summary>
    public string Html { get; }

    /// <summary>The results that it shows; null if the model has no measure.</summary>
    public Solution? Solution { get; }

    /// <summary>A line for each picture, curve or point that could not be made. The page says the same in their places.</summary>
    public IReadOnlyList<string> Gaps { get; }

    /// <summary>Solves a model and makes its page.</summary>
    /// <exception cref="ModelException">As for <see cref="Model.Solve"/>, or the grid does not suit the model.</exception>
    /// <exception cref="LimitException">As for <see cref="Model.Solve"/>.</exception>
    public static Report Create(Model model, ReportOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(model);
        return new Report(new Findings(model, options ?? new ReportOptions()));
    }

    /// <summary>Writes the page to a file, whole or not at all.</summary>
    /// <exception cref="ModelException">The file cannot be written.</exception>
    public void Save(string path) => AtomicFile.WriteText(path, Html);
}
