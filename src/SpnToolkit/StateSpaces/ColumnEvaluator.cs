using System.Runtime.CompilerServices;
using SpnToolkit.Nets;

namespace SpnToolkit.StateSpaces;

/// <summary>
/// Evaluates an expression in a run of states, one node at a time for them all. That spares the interpreter's dispatch where the states are
/// too few to pay for compiling, as with a measure that is averaged over a ring. For one thread.
/// </summary>
internal sealed class ColumnEvaluator(MarkingStore markings)
{
    private const int Run = 256;

    private readonly List<double[]> columns = [];

    /// <summary>Whether it pays, and may be done: both sides of every choice are evaluated, so nothing may have an index to get wrong.</summary>
    public static bool Suits(Expr folded, int states) =>
        folded.Size is >= 32 and <= 4096 && states is >= 4096 and < MarkingFunction.CallsBeforeCompiling
        && folded.Nodes().All(node => node is Constant or Tokens or Unary or Binary or Conditional);

    public void Fill(Expr folded, int first, Span<double> values)
    {
        for (int done = 0; done < values.Length; done += Run)
        {
            Evaluate(folded, first + done, values.Slice(done, Math.Min(Run, values.Length - done)), 0);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Evaluate(Expr expr, int first, Span<double> values, int depth)
    {
        if (expr is Constant constant)
        {
            values.Fill(constant.Value);
        }
        else if (expr is Tokens tokens)
        {
            MarkingLayout.Field field = markings.Layout[tokens.Place];
            for (int i = 0; i < values.Length; i++)
            {
                values[i] = field.In(markings.Packed(first + i));
            }
        }
        else
        {
            Evaluate(expr.Child(0)!, first, values, depth);
            Span<double> second = Operand(expr.Child(1), first, values.Length, depth), third = Operand(expr.Child(2), first, values.Length, depth + 1);
            (Binary? binary, Unary? unary) = (expr as Binary, expr as Unary);
            for (int i = 0; i < values.Length; i++)
            {
                values[i] = binary is not null ? ExprEvaluator.Apply(binary.Operator, values[i], second[i])
                    : unary is not null ? ExprEvaluator.Apply(unary.Operator, values[i])
                    : values[i] != 0 ? second[i] : third[i];
            }
        }
    }

    private Span<double> Operand(Expr? expr, int first, int count, int depth)
    {
        while (columns.Count <= depth)
        {
            columns.Add(new double[Run]);
        }

        Span<double> values = columns[depth].AsSpan(0, count);
        if (expr is not null)
        {
            Evaluate(expr, first, values, depth + 1);
        }

        return values;
    }
}
