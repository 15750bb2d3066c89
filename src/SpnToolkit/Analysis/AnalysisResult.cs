namespace SpnToolkit.Analysis;

/// <summary>The measures of a net and how they were found, as the stages of a solve hand them up.</summary>
/// <param name="Measures">One for each measure of the net, in order.</param>
/// <param name="Method">The method.</param>
/// <param name="MethodReason">Why it was taken.</param>
/// <param name="Details">What it did, in a line without a full stop.</param>
internal sealed record AnalysisResult(Estimate[] Measures, Method Method, string MethodReason, string Details)
{
    public IReadOnlyList<WorkRecord> Work { get; init; } = [];

    public NetClass Class { get; init; }

    public string ClassReason { get; init; } = "";

    public StateCounts States { get; init; } = new();

    /// <summary>The reductions that were used, each with what it found in a few words, which may be none.</summary>
    public IReadOnlyList<(Reduction Kind, string Finding)> Reductions { get; init; } = [];

    public IReadOnlyList<Diagnostic> Warnings { get; init; } = [];

    public MarkingProbabilities? Probabilities { get; init; }

    /// <summary>What the method chose by itself, if it has such choices.</summary>
    public Resolution? Resolution { get; init; }

    /// <summary>Whether the memory stopped some method, so that more of it could give a better answer.</summary>
    public bool WasShortOfMemory { get; init; }

    /// <summary>The relative accuracy that the method aims at for a measure about a finite time, and whether it must reach that.</summary>
    public (double Tolerance, bool IsRequired) Aim { get; init; }

    /// <summary>Measures that were put together from several results. The least exact method and the widest class stand for them all.</summary>
    public static AnalysisResult Join(Estimate[] measures, IReadOnlyList<AnalysisResult> parts)
    {
        const int MostDetails = 4;
        AnalysisResult widest = parts.MaxBy(part => part.Class)!;
        AnalysisResult leastExact = parts.MaxBy(part => part.Method)!;
        return leastExact with
        {
            Measures = measures,
            States = leastExact.States with { Lumped = parts.Max(part => part.States.Lumped), Kept = parts.Max(part => part.States.Kept) },
            Reductions = [.. parts.SelectMany(part => part.Reductions).Distinct()],
            Class = widest.Class,
            ClassReason = widest.ClassReason,
            Details = string.Join("; ", parts.Select(part => part.Details).Distinct().Take(MostDetails)),
            Work = [.. parts.SelectMany(part => part.Work).Distinct()],
            Warnings = [.. parts.SelectMany(part => part.Warnings).Distinct()],
            Probabilities = parts.Select(part => part.Probabilities).FirstOrDefault(found => found is not null),
            Resolution = parts is [var only] ? only.Resolution : null,
            WasShortOfMemory = parts.Any(part => part.WasShortOfMemory),
        };
    }

    /// <summary>The same, found by way of a reduction.</summary>
    public AnalysisResult Using(Reduction reduction, string finding = "") => this with { Reductions = [(reduction, finding), .. Reductions] };

    /// <summary>The same with the class and the size of a state space, and the warnings about its net.</summary>
    public AnalysisResult On(StateSpace space) => this with
    {
        Class = space.Classification.Class,
        ClassReason = space.Classification.Reason,
        States = StateCounts.Of(space.Graph, space.Classification) with { Expanded = States.Expanded },
        Warnings = [.. space.Warnings, .. Warnings.Where(warning => warning.Location is null || !space.Warnings.Any(own => own.Location == warning.Location))],
    };
}
