using SpnToolkit.Formats.Reading;
using SpnToolkit.Nets;

namespace SpnToolkit.Formats.Prism;

/// <summary>Turns a move into a transition as a person would write it: arcs for what counts up or down, inhibitors for limits, and a guard for the rest.</summary>
internal sealed class PrismTransition
{
    private readonly PrismSymbols symbols;
    private readonly List<Formula> conditions;
    private readonly Dictionary<StateVariable, double> taken = [];

    public PrismTransition(PrismMove move, Piece name, PrismSymbols symbols, NetDraft draft)
    {
        (Move, Transition, this.symbols) = (move, new DraftTransition(name), symbols);
        Rate = Algebra.Join(BinaryOperator.Multiply, move.Steps.Select(step => step.Choice.Rate is { } rate ? symbols.Translate(rate) : Expr.One), Expr.One);
        Transition.Time("exp", (null, Piece.Of(Rate, move.Steps.Select(step => step.Choice.Rate).FirstOrDefault(rate => rate is { Text: not "1" })?.Origin ?? name.Origin)));
        conditions = [.. move.Steps.SelectMany(step => step.Command.Guard.Split("&&")).Where(condition => condition.Text != "true")];
        var ranges = new GuardedRanges(symbols, conditions);
        HashSet<StateVariable> assigned = [];
        foreach ((PrismStep step, (Formula target, Formula value)) in move.Steps.SelectMany(step => step.Choice.Assignments.Select(item => (step, item))))
        {
            StateVariable variable = symbols.VariableOf(target) ?? throw target.Error($"unknown variable '{target.Text}'{Spelling.Hint(target.Text, symbols.Variables.Keys)}");
            if (!ReferenceEquals(variable.Owner ?? step.Module, step.Module) || !assigned.Add(variable))
            {
                throw target.Error(assigned.Contains(variable) ? $"'{target.Text}' is updated twice at once" : $"only the module '{variable.Owner!.Name.Text}' may update '{target.Text}'");
            }

            // A variable without a range must still not fall below the 0 of its place.
            bool isSafe = ranges.IsWithin(value, variable.Range);
            Assign(variable, value, isSafe);
            if (!isSafe)
            {
                draft.Warn(target.Origin, "the guards do not keep these variables in their ranges; if one leaves it, the work stops at a multiplicity of -1", target.Text);
            }
        }

        conditions.ForEach(Require);
    }

    public PrismMove Move { get; }

    public DraftTransition Transition { get; }

    public Expr Rate { get; }

    public static double? Literal(Formula formula) => formula switch
    {
        { Kind: FormulaKind.Number } when double.IsInteger(formula.Number) && formula.Number <= int.MaxValue => formula.Number,
        { Kind: FormulaKind.Name, Text: "true" or "false" } => formula.Text == "true" ? 1 : 0,
        _ => null,
    };

    private void Assign(StateVariable variable, Formula value, bool isSafe)
    {
        if (isSafe && Change(variable, value) is { } change)
        {
            taken[variable] = Math.Max(0, -change);
            (change == 0 ? [] : change < 0 ? Transition.Inputs : Transition.Outputs).Add(new DraftArc(variable.Place, new Piece(Numbers.Exact(Math.Abs(change)), value.Origin)));
            return;
        }

        Expr next = Literal(value) is { } literal ? new Constant(literal) : symbols.Translate(value), tokens = next.Minus(variable.Offset);
        if (!isSafe)
        {
            Expr above = Algebra.Infix(next, ">=", variable.Syntax.Low is { } low ? symbols.Translate(low) : Expr.Zero);
            Expr within = variable.Syntax.High is { } high ? Algebra.Infix(above, "&&", Algebra.Infix(next, "<=", symbols.Translate(high))) : above;
            tokens = new Conditional(within, tokens, new Constant(-1));
        }

        Transition.Inputs.Add(new DraftArc(variable.Place, new Piece($"#{variable.Place.Text}", value.Origin)));
        Transition.Outputs.AddRange(tokens == Expr.Zero ? [] : [new DraftArc(variable.Place, Piece.Of(tokens, value.Origin))]);
    }

    // By how much an update changes its variable, if that is the same wherever it is enabled.
    private double? Change(StateVariable variable, Formula value)
    {
        return value switch
        {
            _ when IsOwn(value) => 0,
            { Text: "+" or "-", Operands: [var a, var b] } when IsOwn(a) => value.Text == "+" ? Literal(b) : -Literal(b),
            { Text: "+", Operands: [var a, var b] } when IsOwn(b) => Literal(a),
            _ => Literal(value) - conditions.Select(Bound).FirstOrDefault(bound => bound is { Comparison: "==" } && ReferenceEquals(bound.Variable, variable))?.Limit,
        };

        bool IsOwn(Formula name) => ReferenceEquals(symbols.VariableOf(name), variable);
    }

    // A condition that compares a variable with a plain number, by one of ==, >= and <.
    private Test? Bound(Formula condition) => condition switch
    {
        _ when symbols.VariableOf(condition) is { } flag => new Test(flag, "==", 1),
        { Text: "!", Operands: [var name] } when symbols.VariableOf(name) is { } flag => new Test(flag, "==", 0),
        { Text: "==" or ">" or ">=" or "<" or "<=", Operands: [var name, var number] } when symbols.VariableOf(name) is { } variable && Literal(number) is { } limit =>
            new Test(variable, condition.Text switch { ">" => ">=", "<=" => "<", var same => same }, limit + (condition.Text is ">" or "<=" ? 1 : 0)),
        _ => null,
    };

    private void Require(Formula condition)
    {
        Test? test = Bound(condition) is { } bound && bound.Variable.Offset == Expr.Zero ? bound : null;
        bool isLargest = test?.Variable.Syntax.High is { } high && Literal(high) == test.Limit;
        if (test is { Comparison: "==", Limit: 0 } or { Comparison: "<", Limit: > 0 and <= int.MaxValue })
        {
            Transition.Inhibitors.Add(new DraftArc(test.Variable.Place, new Piece(Numbers.Exact(Math.Max(1, test.Limit)), condition.Origin)));
        }
        else if (test is null || !(test.Comparison == ">=" || (test.Comparison == "==" && isLargest)) || taken.GetValueOrDefault(test.Variable) < test.Limit)
        {
            Transition.Guards.Add(Piece.Of(symbols.Translate(condition), condition.Origin));
        }
    }

    private sealed record Test(StateVariable Variable, string Comparison, double Limit);
}
