using System.Text;
using SpnToolkit.Distributions;

namespace SpnToolkit;

/// <summary>Builds a model in code. Expressions, timings and arcs are written as in a <c>.spn</c> file, and are checked by <see cref="Build"/>.</summary>
/// <example><code>
/// Model queue = new ModelBuilder()
///     .Parameter("lambda", 0.5)
///     .Place("jobs")
///     .Transition("arrive", "exp(lambda)", inputs: "", outputs: "jobs", inhibit: "10*jobs")
///     .Transition("serve", "det(1)", inputs: "jobs", outputs: "")
///     .Measure("length", "steady(#jobs)")
///     .Build();
/// </code></example>
public sealed class ModelBuilder
{
    private readonly StringBuilder text = new();

    /// <summary>Adds a parameter.</summary>
    public ModelBuilder Parameter(string name, double value) => Parameter(name, Numbers.Exact(value));

    /// <summary>Adds a parameter that is a list.</summary>
    public ModelBuilder Parameter(string name, IEnumerable<double> values) => Parameter(name, $"[{string.Join(", ", values.Select(Numbers.Exact))}]");

    /// <summary>Adds a parameter that follows from others.</summary>
    public ModelBuilder Parameter(string name, string expression) => Add($"param {Piece(name)} = {Piece(expression)}");

    /// <summary>Adds an empty place, or for a name such as <c>fork[N]</c> an array of them.</summary>
    public ModelBuilder Place(string name) => Add($"place {Piece(name)}");

    /// <summary>Adds a place or an array with initial tokens.</summary>
    public ModelBuilder Place(string name, int tokens) => Place(name, Numbers.Exact(tokens));

    /// <summary>Adds a place or an array whose initial tokens follow from the parameters.</summary>
    public ModelBuilder Place(string name, string tokens) => Add($"place {Piece(name)} = {Piece(tokens)}");

    /// <summary>Adds a named expression, which may read the marking.</summary>
    public ModelBuilder Let(string name, string expression) => Add($"let {Piece(name)} = {Piece(expression)}");

    /// <summary>Adds a transition.</summary>
    /// <param name="name">Its name, which may carry indices: <c>take[2]</c>.</param>
    /// <param name="timing">Such as <c>immediate</c>, <c>exp(mean = 5)</c> or <c>det(delay)</c>.</param>
    /// <param name="inputs">Terms joined by plus signs, such as <c>p + 2*q + all r</c>; may be empty.</param>
    /// <param name="outputs">As the inputs.</param>
    /// <param name="when">The guard.</param>
    /// <param name="inhibit">Inhibitors joined by commas, such as <c>p, 3*q</c>.</param>
    /// <param name="memory"><c>restart</c>, <c>resume</c> or <c>repeat</c>.</param>
    /// <param name="resets">The transitions whose clocks a firing discards, joined by commas.</param>
    public ModelBuilder Transition(
        string name, string timing, string inputs, string outputs, string? when = null, string? inhibit = null, string? memory = null, string? resets = null) =>
        Add($"transition {Piece(name)} ~ {Piece(timing)} : {Piece(inputs)} -> {Piece(outputs)}"
            + Clause("when", when) + Clause("inhibit", inhibit) + Clause("memory", memory) + Clause("resets", resets));

    /// <summary>Adds a measure, such as <c>steady(#up)</c>.</summary>
    public ModelBuilder Measure(string name, string expression) => Add($"measure {Piece(name)} = {Piece(expression)}");

    /// <summary>Adds a requirement, such as <c>availability >= 0.9999</c>.</summary>
    public ModelBuilder Require(string condition) => Add($"require {Piece(condition)}");

    /// <summary>Adds a module.</summary>
    /// <param name="head">Its name with any arguments, such as <c>Server(mttf, crews = 1)</c>.</param>
    /// <param name="members">What it holds, as built so far.</param>
    public ModelBuilder Module(string head, ModelBuilder members) => Add($"module {Piece(head)} {{ {members.ToString().ReplaceLineEndings(" ")}}}");

    /// <summary>Adds a part, or for a name such as <c>web[N]</c> an array of them.</summary>
    /// <param name="name">Its name.</param>
    /// <param name="module">Its module with any arguments, such as <c>Server(mttf = 700)</c>.</param>
    public ModelBuilder Part(string name, string module) => Add($"part {Piece(name)} = {Piece(module)}");

    /// <summary>Gives the model built so far.</summary>
    /// <param name="timings">The timings that it may name; those of the language if null.</param>
    /// <exception cref="ModelException">The model is wrong; line n of a message is the nth thing added.</exception>
    public Model Build(TimingRegistry? timings = null) => Model.Parse(ToString(), timings: timings);

    /// <summary>Gives the model as the text of a <c>.spn</c> file.</summary>
    public override string ToString() => text.ToString();

    private static string Clause(string keyword, string? value) => string.IsNullOrWhiteSpace(value) ? "" : $" {keyword} {Piece(value)}";

    // A comment would silently swallow the pieces after it.
    private static string Piece(string piece) =>
        piece.Split('"').Where((_, i) => i % 2 == 0).Any(code => code.Contains("//", StringComparison.Ordinal) || code.Contains("/*", StringComparison.Ordinal))
            ? throw new ModelException($"'{piece}' holds a comment, which a model built in code cannot have")
            : piece.ReplaceLineEndings(" ");

    private ModelBuilder Add(string statement)
    {
        text.Append(statement).Append('\n');
        return this;
    }
}
