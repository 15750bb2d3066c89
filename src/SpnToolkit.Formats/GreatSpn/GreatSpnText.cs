using System.Globalization;
using SpnToolkit.Nets;

namespace SpnToolkit.Formats.GreatSpn;

/// <summary>Writes expressions in GreatSPN's typed language, where a number is no condition and a quotient of integers is rounded.</summary>
/// <param name="net">The net.</param>
/// <param name="integers">The parameters that are declared as integers.</param>
/// <param name="isForSolver">Whether it is the smaller language of .net files, and not the editor's.</param>
internal sealed class GreatSpnText(Net net, IReadOnlySet<string> integers, bool isForSolver)
{
    private const int SumLevel = 1;
    private const int ProductLevel = 2;
    private const int AtomLevel = 3;

    /// <summary>Digits without an exponent, which GreatSPN's solvers cannot read.</summary>
    public static string Number(double value)
    {
        if (!double.IsFinite(value))
        {
            throw new NotSupportedException("a value that is not finite");
        }

        string[] parts = Numbers.Exact(Math.Abs(value)).Split('e');
        string digits = parts[0].Replace(".", "", StringComparison.Ordinal);
        int point = parts[0].Split('.')[0].Length + (parts is [_, var exponent] ? int.Parse(exponent, CultureInfo.InvariantCulture) : 0);
        return (value < 0 ? "-" : "") + (point <= 0 ? $"0.{new string('0', -point)}{digits}"
            : point < digits.Length ? digits.Insert(point, ".")
            : digits.PadRight(point, '0') + (Math.Abs(value) > int.MaxValue ? ".0" : ""));
    }

    /// <exception cref="NotSupportedException">GreatSPN has no way to say it; the message names the part. So for the other methods.</exception>
    public string Real(Expr value) => Write(value, isWhole: false, 0);

    public string Whole(Expr value) => Write(value, isWhole: true, 0);

    public string Condition(Expr value) => Simple(value) switch
    {
        Constant constant => constant.Value != 0 ? "True" : "False",
        Unary { Operator: UnaryOperator.Not } not => $"{(isForSolver ? '~' : '!')}({Condition(not.Operand)})",
        Binary { Operator: BinaryOperator.And or BinaryOperator.Or } both => $"{Side(both, both.Left)} {Algebra.SymbolOf(both.Operator)} {Side(both, both.Right)}",
        Binary { Operator: >= BinaryOperator.Equal and <= BinaryOperator.GreaterOrEqual } comparison => Compare(comparison),
        var number => Compare(new Binary(BinaryOperator.NotEqual, number, Expr.Zero)),
    };

    private static Expr Simple(Expr value) => value.Nodes().Any(node => node is Tokens or Named or Variable) ? value : value.Fold();

    private static bool IsNeverNegative(Expr value) =>
        !value.Nodes().Any(node => node is Constant { Value: < 0 } or Unary { Operator: UnaryOperator.Negate } or Binary { Operator: BinaryOperator.Subtract });

    private string Side(Binary parent, Expr side) =>
        side is Binary { Operator: BinaryOperator.And or BinaryOperator.Or } inner && inner.Operator != parent.Operator ? $"({Condition(side)})" : Condition(side);

    private string Compare(Binary comparison)
    {
        bool isWhole = IsInteger(comparison.Left) && IsInteger(comparison.Right);
        string symbol = isForSolver && comparison.Operator == BinaryOperator.NotEqual ? "/=" : Algebra.SymbolOf(comparison.Operator);
        return isWhole || !isForSolver ? $"{Write(comparison.Left, isWhole, 0)} {symbol} {Write(comparison.Right, isWhole, 0)}"
            : throw new NotSupportedException("a comparison of fractions");
    }

    private bool IsInteger(Expr value) => Simple(value) switch
    {
        Constant constant => double.IsInteger(constant.Value) && Math.Abs(constant.Value) <= int.MaxValue,
        Named parameter => integers.Contains(parameter.Name),
        Conditional choice => IsInteger(choice.Then) && IsInteger(choice.Else),
        Unary { Operator: UnaryOperator.Negate or UnaryOperator.Abs } unary => IsInteger(unary.Operand),
        Unary unary => unary.Operator is not (UnaryOperator.Sqrt or UnaryOperator.Exp or UnaryOperator.Log or UnaryOperator.Erfc),
        Binary { Operator: BinaryOperator.Divide or BinaryOperator.Power } => false,
        Binary binary => Algebra.IsCondition(binary) || (IsInteger(binary.Left) && IsInteger(binary.Right)),
        _ => true,
    };

    private string Write(Expr value, bool isWhole, int least)
    {
        value = Simple(value);
        if (isWhole && least == 0 && !IsInteger(value))
        {
            throw new NotSupportedException($"'{new ExprWriter(net).Write(value)}' where it needs an integer");
        }

        (string text, int level) = value switch
        {
            Constant constant => (Number(constant.Value), constant.Value < 0 ? 0 : AtomLevel),
            Unary { Operator: UnaryOperator.Negate } negated => ($"-{Write(negated.Operand, isWhole, AtomLevel)}", 0),
            Binary { Operator: BinaryOperator.Add or BinaryOperator.Subtract } sum => (Infix(sum, isWhole, SumLevel), SumLevel),
            Binary { Operator: BinaryOperator.Multiply or BinaryOperator.Divide } product => (Infix(product, isWhole, ProductLevel), ProductLevel),
            _ => (Atom(value, isWhole), AtomLevel),
        };
        return level < least ? $"({text})" : text;
    }

    private string Infix(Binary both, bool isWhole, int level)
    {
        bool needsReal = !isWhole && both.Operator == BinaryOperator.Divide && IsInteger(both.Right);
        string left = needsReal ? AsReal(both.Left, level) : Write(both.Left, isWhole, level);
        return $"{left} {Algebra.SymbolOf(both.Operator)} {Write(both.Right, isWhole, level + 1)}";
    }

    // The editor would round a quotient or a power of two integers.
    private string AsReal(Expr value, int least) => !IsInteger(value) ? Write(value, isWhole: false, least)
        : Write(value, isWhole: false, ProductLevel) is var text && text.All(char.IsAsciiDigit) ? $"{text}.0"
        : $"1.0 * {text}";

    private string Atom(Expr value, bool isWhole) => value switch
    {
        Named parameter => parameter.Name,
        ModelTime => throw new NotSupportedException("a rate that reads the time"),
        Tokens tokens => $"#{net.Places[tokens.Place].Name}",
        _ when Algebra.IsCondition(value) => $"If[{Condition(value)}, 1, 0]",
        Conditional choice => $"If[{Condition(choice.Condition)}, {Write(choice.Then, isWhole, 0)}, {Write(choice.Else, isWhole, 0)}]",
        Unary { Operator: UnaryOperator.Abs } unary => $"Abs[{Write(unary.Operand, isWhole, 0)}]",
        Unary { Operator: UnaryOperator.Floor or UnaryOperator.Ceil or UnaryOperator.Round } unary when IsInteger(unary.Operand) =>
            Write(unary.Operand, isWhole, AtomLevel),
        Unary { Operator: UnaryOperator.Floor, Operand: Binary { Operator: BinaryOperator.Divide } quotient }
            when isWhole && IsInteger(quotient.Left) && IsInteger(quotient.Right) && IsNeverNegative(quotient) => $"({Infix(quotient, isWhole, ProductLevel)})",
        Unary unary when isWhole && isForSolver => throw new NotSupportedException($"'{new ExprWriter(net).Write(unary)}' in a count or a condition"),

        // The editor knows the word Log, but its grammar has no rule for it.
        Unary { Operator: UnaryOperator.Log } when !isForSolver => throw new NotSupportedException("a logarithm that reads the marking"),

        Unary { Operator: UnaryOperator.Erfc } => throw new NotSupportedException("an erfc that reads the marking"),

        // GreatSPN rounds halves upwards, and its solvers have no Round.
        Unary { Operator: UnaryOperator.Round } unary when IsNeverNegative(unary.Operand) => $"Floor[{Real(unary.Operand.Plus(new Constant(0.5)))}]",
        Unary { Operator: not UnaryOperator.Round } unary => $"{unary.Operator}[{Real(unary.Operand)}]",

        // Its remainder has the sign of the dividend.
        Binary { Operator: BinaryOperator.Mod } mod when !IsNeverNegative(mod) =>
            $"Mod[Mod[{Write(mod.Left, isWhole, 0)}, {Write(mod.Right, isWhole, 0)}] + {Write(mod.Right, isWhole, AtomLevel)}, {Write(mod.Right, isWhole, 0)}]",
        Binary { Operator: BinaryOperator.Power } power => $"Pow[{AsReal(power.Left, 0)}, {Write(power.Right, isWhole: false, 0)}]",
        Binary call => $"{call.Operator}[{Write(call.Left, isWhole, 0)}, {Write(call.Right, isWhole, 0)}]",
        _ => throw new NotSupportedException($"'{new ExprWriter(net).Write(value)}'"),
    };
}
