using System.Globalization;
using System.Numerics;
using SpnToolkit.StateSpaces;

namespace SpnToolkit;

/// <summary>The measures of a model, and how they were found.</summary>
public sealed record Solution
{
    internal Solution()
    {
    }

    /// <summary>The class of the net.</summary>
    public NetClass Class { get; internal init; }

    /// <summary>Why the net is of that class.</summary>
    public string ClassReason { get; internal init; } = "";

    /// <summary>The method that was used.</summary>
    public Method Method { get; internal init; }

    /// <summary>Why that method was used.</summary>
    public string MethodReason { get; internal init; } = "";

    /// <summary>What the method did, in a line: algorithm, iterations, phases, step or runs.</summary>
    public string Details { get; internal init; } = "";

    /// <summary>The same as numbers, with a record for each algorithm that the answers came from.</summary>
    public IReadOnlyList<WorkRecord> Work { get; internal init; } = [];

    /// <summary>The sizes of what was built.</summary>
    public StateCounts States { get; internal init; } = new();

    /// <summary>The reductions that some measure used, in the order in which they apply.</summary>
    public IReadOnlyList<Reduction> Reductions { get; internal init; } = [];

    /// <summary>The measures by name, in the model's order.</summary>
    public IReadOnlyDictionary<string, Estimate> Measures { get; internal init; } = new Dictionary<string, Estimate>();

    /// <summary>The verdict on each <c>require</c> of the model.</summary>
    public IReadOnlyList<RequirementVerdict> Requirements { get; internal init; } = [];

    /// <summary>The simulation's view of each measure, if <see cref="SolveOptions.Verify"/> was set; else empty.</summary>
    public IReadOnlyList<Verification> Verification { get; internal init; } = [];

    /// <summary>What a user should know about these results.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>The long-run probability of each tangible marking, if <see cref="SolveOptions.Probabilities"/> was set; else null.</summary>
    public MarkingProbabilities? Probabilities { get; internal init; }

    /// <summary>Whether this is the best that a cancelled simulation had, as <see cref="UnfinishedException{T}.Best"/> gives it.</summary>
    public bool IsUnfinished { get; internal init; }

    /// <summary>Whether the memory stopped some method, so that more of it could give a better answer.</summary>
    internal bool WasShortOfMemory { get; init; }

    /// <summary>The reductions and what each found, in a line for people.</summary>
    internal string ReductionDetails { get; init; } = "";

    /// <summary>What the method chose by itself, if it has such choices.</summary>
    internal Resolution? Resolution { get; init; }

    /// <summary>The measure with this name.</summary>
    /// <exception cref="KeyNotFoundException">There is none.</exception>
    public Estimate this[string measure] => Measures.TryGetValue(measure, out Estimate estimate)
        ? estimate
        : throw new KeyNotFoundException($"there is no measure '{measure}'{Spelling.Hint(measure, Measures.Keys)}");
}

/// <summary>The sizes of what a method built; null for what it did not.</summary>
public sealed record StateCounts
{
    internal StateCounts()
    {
    }

    /// <summary>The tangible markings, if their number is known and fits.</summary>
    public long? Tangible { get; internal init; }

    /// <summary>The tangible markings, however many, where a reduction counted them without building them.</summary>
    public BigInteger? Markings { get; internal init; }

    /// <summary>The states that were solved after like markings were merged; the most, if measures differ in that.</summary>
    public long? Lumped { get; internal init; }

    /// <summary>The states that a truncation kept.</summary>
    public long? Kept { get; internal init; }

    /// <summary>The states of the graph that was solved, which is what the work follows.</summary>
    internal long? Solved => Kept ?? Lumped ?? Tangible;

    /// <summary>The tangible markings that are regeneration points, for class mrgp.</summary>
    public long? Regeneration { get; internal init; }

    /// <summary>The markings with their clocks' phases or ages.</summary>
    public long? Expanded { get; internal init; }

    /// <summary>The counts that there are, by their names in JSON.</summary>
    internal List<(string Name, long Value)> Known =>
    [
        .. new (string Name, long? Value)[] { ("tangible", Tangible), ("lumped", Lumped), ("kept", Kept), ("regeneration", Regeneration), ("expanded", Expanded) }
            .Where(count => count.Value is not null).Select(count => (count.Name, count.Value!.Value)),
    ];

    internal string Describe() => string.Join(
        ", ",
        [.. Tangible is null && Markings is { } all ? [$"{all.ToString("0.00e0", CultureInfo.InvariantCulture)} tangible"] : (string[])[], .. Known.Select(count => $"{Numbers.Count(count.Value)} {count.Name}")]);

    /// <summary>The same for a net of this many tangible markings; null if their number is not known.</summary>
    internal StateCounts WithMarkings(BigInteger? markings) => this with { Markings = markings, Tangible = markings <= long.MaxValue ? (long?)markings : null };

    internal static StateCounts Of(TangibleGraph graph, Classification classification) =>
        new() { Tangible = graph.Count, Regeneration = classification.Regeneration is { } points ? points.AsSpan().Count(true) : null };
}

/// <summary>A measure as simulation sees it, beside a numerical answer.</summary>
/// <param name="Measure">The name of the measure.</param>
/// <param name="Simulated">The simulation's estimate.</param>
/// <param name="Agrees">False if the two differ by more than their errors and chance explain.</param>
public sealed record Verification(string Measure, Estimate Simulated, bool Agrees);
