using SpnToolkit.Distributions;
using SpnToolkit.Nets;

namespace SpnToolkit.Language;

/// <summary>A parsed model with its included files, which can be bound many times with different settings. Immutable.</summary>
internal sealed class ModelSource
{
    /// <summary>The path as the user gave it.</summary>
    public string Path { get; } = "";

    /// <summary>The path and text of the main file, then of each included one.</summary>
    public IReadOnlyList<(string Path, string Text)> Files { get; } = [];

    /// <summary>Parses a model. Includes and data files are found beside <paramref name="path"/>.</summary>
    /// <exception cref="ModelException">Every syntax error found.</exception>
    public static ModelSource Parse(string text, string path) => throw new NotImplementedException();

    /// <summary>Resolves and validates everything. It is quick and safe on several threads, since a sweep calls it for each point.</summary>
    /// <exception cref="ModelException">Every error found.</exception>
    public BoundModel Bind(BindSettings settings) => throw new NotImplementedException();
}

/// <param name="Timings">The general timings that may be named.</param>
/// <param name="Overrides">Parameter names with the expression or list that replaces each, as for <c>--set</c>; the last for a name wins.</param>
/// <param name="Measures">
/// <c>NAME</c> or <c>NAME=EXPR</c>, as for <c>--measure</c>: only these are the net's measures, though they may use the others. Null for all of the model's.
/// </param>
internal sealed record BindSettings(TimingRegistry Timings, ValueList<(string Name, string Value)> Overrides, ValueList<string>? Measures);

/// <param name="Net">The net.</param>
/// <param name="Warnings">What is legal but probably a slip, such as a name that is never used.</param>
internal sealed record BoundModel(Net Net, IReadOnlyList<Diagnostic> Warnings);
