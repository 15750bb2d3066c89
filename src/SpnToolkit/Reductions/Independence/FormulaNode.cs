using SpnToolkit.Nets;

namespace SpnToolkit.Reductions.Independence;

/// <summary>A constant, a leaf that reads one part, or an operation that reads several, in a <see cref="Formula"/>.</summary>
internal sealed class FormulaNode(Expr expr, FormulaNode[] operands, int part, int order)
{
    /// <summary>The <see cref="FractionBits"/> of a node whose values may have any.</summary>
    public const int Inexact = 1000;

    // The value of an item with a bad index. It spoils whatever needs it, as the exception of the interpreter does.
    private const long FaultBits = 0x7FF8_0000_0000_0BAD;

    /// <summary>For an operation, only its operator counts.</summary>
    public Expr Expr => expr;

    public FormulaNode[] Operands { get; set; } = operands;

    /// <summary>One of the parts that it reads, as a position in <see cref="Formula.Parts"/>; -1 for a constant.</summary>
    public int Part => part;

    /// <summary>Its position in the formula, which is after those of its operands.</summary>
    public int Order => order;

    /// <summary>The operations that read it, once for each use.</summary>
    public List<FormulaNode> Readers { get; } = [];

    /// <summary>Whether it joins more than two operands by one operator, and their order cannot change its value by a bit.</summary>
    public bool IsChain { get; set; }

    public Interval Range { get; set; }

    /// <summary>All values below this have the same effect on the formula, and so have all above.</summary>
    public Interval Window { get; set; } = new(double.PositiveInfinity, double.NegativeInfinity);

    /// <summary>The binary digits that its values have after the point.</summary>
    public int FractionBits { get; set; }

    public static bool IsFault(double value) => BitConverter.DoubleToInt64Bits(value) == FaultBits;

    /// <summary>Its value from some registers. For a chain they may hold any of its operands and of its partial results.</summary>
    public double Apply(double[] registers, int[] inputs)
    {
        double first = registers[inputs[0]];
        switch (expr)
        {
            case Binary { Operator: var op }:
                double value = op <= BinaryOperator.And && !IsFault(first) ? (first != 0 ? 1 : 0) : first;
                for (int i = 1; i < inputs.Length; i++)
                {
                    value = Apply(op, value, registers[inputs[i]]);
                }

                return value;
            case Unary or Conditional when IsFault(first):
                return first;
            case Unary unary:
                return ExprEvaluator.Apply(unary.Operator, first);
            case Conditional:
                return registers[inputs[first != 0 ? 1 : 2]];
            default:
                return first >= 0 && first < inputs.Length - 1 && first == Math.Floor(first) ? registers[inputs[(int)first + 1]] : BitConverter.Int64BitsToDouble(FaultBits);
        }
    }

    private static double Apply(BinaryOperator op, double x, double y) =>
        IsFault(x) ? x
        : IsFault(y) && !(op == BinaryOperator.And && x == 0) && !(op == BinaryOperator.Or && x != 0) ? y
        : ExprEvaluator.Apply(op, x, y);
}
