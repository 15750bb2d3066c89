using SpnToolkit.Language;
using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;

namespace SpnToolkit.Studies.Search;

/// <summary>The objective and the two sides of each constraint, as measures that the ordinary solvers compute.</summary>
internal sealed class Formulation
{
    private static readonly Dictionary<BinaryOperator, Relation> Relations = new()
    {
        [BinaryOperator.Less] = Relation.Below,
        [BinaryOperator.LessOrEqual] = Relation.AtMost,
        [BinaryOperator.Equal] = Relation.Equal,
        [BinaryOperator.GreaterOrEqual] = Relation.AtLeast,
        [BinaryOperator.Greater] = Relation.Above,
    };

    private readonly Model model;
    private readonly HashSet<string> taken;
    private readonly List<string> definitions;
    private readonly List<Constraint> constraints = [];

    /// <param name="request">What to optimise.</param>
    /// <param name="model">The model.</param>
    /// <param name="wording">Names the source of the objective or a constraint, in the place of a fault.</param>
    /// <exception cref="ModelException">The objective or a constraint is wrong.</exception>
    public Formulation(Optimization request, Model model, SettingWording wording)
    {
        this.model = model;
        HashSet<string> measures = [.. model.Measures, .. new Model(model.Source, model.Settings with { Measures = null }).Measures];
        taken = [.. measures, .. model.Source.Mentioned, .. model.Net.Parameters.Select(parameter => parameter.Name)];
        definitions = [.. (model.Settings.Measures ?? []).Where(IsDefinition)];

        string text = request.Objective.Trim(), option = wording(request.IsMaximum ? nameof(Optimization.Maximize) : nameof(Optimization.Minimize), null);
        Sign = request.IsMaximum ? -1 : 1;
        Objective = measures.Contains(text) ? text : IsDefinition(text) ? Define(option, "", text) : Define(option, Unused("objective") + "=", text);
        option = wording(nameof(Optimization.SubjectTo), null);
        foreach (string condition in request.Constraints)
        {
            Syntax syntax = Parse(option, "condition=", condition).Value!;
            _ = Bind(option, Unused("condition") + "=", condition);
            Add(syntax, side => side, "");
        }

        // A sum of one term gives the index of a loop its value.
        foreach (Requirement requirement in model.Net.Requirements)
        {
            Add(
                Parse("require", "condition=", requirement.Written).Value!,
                side => requirement.Indices.Aggregate(side, (inner, index) => $"sum({index.Name} in {Numbers.Exact(index.Value)}..{Numbers.Exact(index.Value)}, {inner})"),
                requirement.Text[requirement.Written.Length..]);
        }
    }

    /// <summary>The name of the measure to optimise.</summary>
    public string Objective { get; }

    /// <summary>The objective times this is the cost, which is to be least.</summary>
    public double Sign { get; }

    public IReadOnlyList<Constraint> Constraints => constraints;

    /// <summary>The model with no more measures than the search needs.</summary>
    public Model ForSearch => model.WithMeasures([.. definitions, Objective, .. Sides]);

    /// <summary>The model with its own measures and the objective.</summary>
    public Model ForUser => model.WithMeasures(UserMeasures);

    /// <summary>The model with the measures of both.</summary>
    public Model ForBoth => model.WithMeasures([.. UserMeasures, .. Sides]);

    /// <summary>Whether the objective or a constraint reads parameters alone, so that <see cref="LeastCost"/> can tell something.</summary>
    public bool HasPartWithoutNet => ForSearch.Net is var net && (ValueOf(Objective, net) is not null || constraints.Exists(constraint => SlackOf(constraint, net) is not null));

    private IEnumerable<string> UserMeasures => [.. model.Measures, .. definitions, Objective];

    private IEnumerable<string> Sides => constraints.SelectMany(constraint => constraint.Definitions);

    /// <summary>The solution as the user should see it, without the sides of the constraints.</summary>
    public Solution WithoutSides(Solution solution)
    {
        bool IsShown(string measure) => !constraints.Exists(constraint => constraint.Left == measure || constraint.Right == measure);
        return solution with
        {
            Measures = new OrderedDictionary<string, Estimate>(solution.Measures.Where(measure => IsShown(measure.Key))),
            Verification = [.. solution.Verification.Where(check => IsShown(check.Measure))],
        };
    }

    /// <summary>A lower bound on the cost from the unsolved net; infinite if it surely breaks a constraint.</summary>
    public double LeastCost(Net net) => constraints.Exists(constraint => SlackOf(constraint, net) is { } slack && constraint.IsSurelyBrokenBy(slack))
        ? double.PositiveInfinity
        : (Sign * ValueOf(Objective, net)) ?? double.NegativeInfinity;

    /// <summary>The net without the truth of comparisons joined by <c>||</c>, which jumps though the search follows their smooth slack.</summary>
    public Net WithoutVerdicts(Net net) =>
        net with { Measures = [.. net.Measures.Where(measure => !constraints.Exists(constraint => constraint.Relation == Relation.Either && constraint.Left == measure.Name))] };

    private static double? ValueOf(string measure, Net net) => (net.Measures.FirstOrDefault(own => own.Name == measure)?.Value.Fold() as Constant)?.Value;

    // The error allows for rounding, so that a point exactly on a limit is solved and judged like any other.
    private static Estimate? SlackOf(Constraint constraint, Net net) => (ValueOf(constraint.Left, net), ValueOf(constraint.Right, net)) is ({ } left, { } right)
        ? constraint.SlackOf(new Estimate(left, constraint.IsComparison ? 1e-8 * Math.Abs(left) : 0), new Estimate(right, 1e-8 * Math.Abs(right)))
        : null;

    private static bool IsDefinition(string text) =>
        text.AsSpan().IndexOfAny("=<>!(") is > 0 and var first && text[first] == '=' && !text.AsSpan(first).StartsWith("==");

    private static string TextOf(Syntax syntax) => syntax.Span.File.Text[syntax.Span.Start..syntax.Span.End];

    private static (Relation Relation, string Left, string Right)? Comparison(Syntax condition) =>
        condition is ChainSyntax { Operators: [var only], Operands: [var left, var right] } && Relations.TryGetValue(only, out Relation relation)
            ? (relation, TextOf(left), TextOf(right))
            : null;

    // An expression that is above 0 where the condition holds, and below where it does not; null if there is none.
    private static string? SlackOf(Syntax condition)
    {
        if (condition is ChainSyntax { Operators: [BinaryOperator.And or BinaryOperator.Or, ..] } chain)
        {
            string?[] parts = [.. chain.Operands.Select(SlackOf)];
            return parts.Contains(null) ? null : $"{(chain.Operators[0] == BinaryOperator.And ? "min" : "max")}({string.Join(", ", parts)})";
        }

        return Comparison(condition) switch
        {
            (Relation.Below or Relation.AtMost, var left, var right) => $"({right}) - ({left})",
            (Relation.Above or Relation.AtLeast, var left, var right) => $"({left}) - ({right})",
            _ => null,
        };
    }

    private static Declaration Parse(string option, string prefix, string text) => Located(option, prefix, text, () =>
    {
        var diagnostics = new DiagnosticList();
        Declaration? parsed = new FileParser(new SourceFile(option, prefix + text), diagnostics, []).ReadSetting(DeclarationKind.Measure);
        diagnostics.ThrowIfErrors();
        return parsed!;
    });

    // A fault is shown in the text as the user wrote it, under the option that gave it.
    private static T Located<T>(string option, string prefix, string text, Func<T> read)
    {
        try
        {
            return string.IsNullOrWhiteSpace(text) ? throw new ModelException($"{option} needs an expression") : read();
        }
        catch (ModelException fault)
        {
            throw new ModelException([.. fault.Diagnostics.Select(diagnostic => diagnostic.Location is { } place && place.LineText == prefix + text
                ? diagnostic with { Location = place with { File = option, LineText = text, Column = Math.Max(1, place.Column - prefix.Length) } }
                : diagnostic)]);
        }
    }

    private Model Bind(string option, string prefix, string text) => Located(option, prefix, text, () => model.WithMeasures([prefix + text, .. definitions]));

    private string Define(string option, string prefix, string text)
    {
        string name = Bind(option, prefix, text).Measures[0];
        definitions.Add(prefix + text);
        taken.Add(name);
        return name;
    }

    private string Unused(string name) => taken.Contains(name) ? Unused(name + "_") : name;

    // The search needs to know by how much a comparison holds, so each is taken apart.
    private void Add(Syntax condition, Func<string, string> inScope, string suffix)
    {
        if (condition is ChainSyntax { Operators: [BinaryOperator.And, ..] } all)
        {
            Array.ForEach(all.Operands, operand => Add(operand, inScope, suffix));
            return;
        }

        (Relation relation, string left, string right) = Comparison(condition)
            ?? (SlackOf(condition) is { } slack ? (Relation.Either, TextOf(condition), slack) : (Relation.Holds, TextOf(condition), "0"));
        string number = Numbers.Exact(constraints.Count + 1), leftName = Unused($"constraint{number}"), rightName = Unused($"limit{number}");
        constraints.Add(new Constraint(TextOf(condition) + suffix, relation, leftName, rightName, [$"{leftName}={inScope(left)}", $"{rightName}={inScope(right)}"]));
    }
}
