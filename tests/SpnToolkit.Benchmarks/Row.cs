namespace SpnToolkit.Benchmarks;

/// <summary>A line of the table. Without a ratio it shows our side alone.</summary>
internal sealed record Row(string Work, object Ours, string Other = "", double? Ratio = null)
{
    public double? AtLeast { get; init; }

    public double? AtMost { get; init; }

    public bool MissesTarget => Ratio < AtLeast || Ratio > AtMost;

    /// <summary>How many times as fast as a peer we are, if the peer is there.</summary>
    public static Row Faster(string work, Run ours, string peer, Run? theirs, double? target) =>
        new(work, ours, $"{peer}: {theirs?.ToString() ?? "absent"}", theirs?.Seconds / ours.Seconds) { AtLeast = target };

    public override string ToString()
    {
        string target = AtLeast is not null ? $"≥ {AtLeast}" : AtMost is not null ? $"≤ {AtMost}" : "";
        return $"| {Work} | {Ours} | {Other} | {(Ratio is { } ratio ? Numbers.Short(ratio, 3) : "")} | {target} |";
    }
}

/// <summary>A process failed, or two tools disagree.</summary>
internal sealed class BenchmarkException(string message) : Exception(message);
