using SpnToolkit.Nets;

namespace SpnToolkit.Reductions.Independence;

/// <summary>
/// An expression of several parts as a graph of operations over leaves, each of which reads one part. Operands are regrouped only where no
/// rounding can occur, so a weighted sum meets its threshold in just the markings in which the interpreter says so.
/// </summary>
internal sealed class Formula
{
    // Sums of such numbers are exact in any order.
    private const int MostFractionBits = 10;
    private const double LargestExact = 1 << 28;

    private static readonly Interval Everything = new(double.NegativeInfinity, double.PositiveInfinity);

    private readonly Components components;
    private readonly Dictionary<Expr, FormulaNode> known = [];
    private readonly Dictionary<int, int> positions = [];
    private bool isSupported = true;

    private Formula(Expr expr, Components components)
    {
        this.components = components;
        Root = NodeOf(expr);
    }

    public FormulaNode Root { get; }

    /// <summary>Each after its operands.</summary>
    public List<FormulaNode> Nodes { get; } = [];

    /// <summary>The parts that it reads, each with its leaves.</summary>
    public List<(int Part, List<FormulaNode> Leaves)> Parts { get; } = [];

    /// <summary>The outcomes of each part's leaves.</summary>
    public List<LocalOutcomes> Outcomes { get; } = [];

    /// <summary>Null if the expression has a sum whose bounds read the marking, or a part has too many outcomes.</summary>
    public static Formula? Of(Expr expr, IPartViews views)
    {
        var formula = new Formula(expr, views.Components);
        foreach ((int part, List<FormulaNode> leaves) in formula.Parts)
        {
            if (!formula.isSupported || views.OutcomesOf(part, leaves.ConvertAll(leaf => leaf.Expr)) is not { } outcomes)
            {
                return null;
            }

            formula.Outcomes.Add(outcomes);
            foreach ((int index, FormulaNode leaf) in leaves.Index())
            {
                Describe(leaf, Array.ConvertAll(outcomes.Values, values => values[index]));
            }
        }

        formula.Nodes.ForEach(FindRange);
        formula.FindWindows();
        formula.FormChains();
        return formula.isSupported ? formula : null;
    }

    /// <summary>The window of one addend, given that of the sum and the range of the rest.</summary>
    public static Interval WindowOfAddend(Interval window, Interval rest) => Padded(window.Low - rest.High, window.High - rest.Low, Math.Abs(rest.Low) + Math.Abs(rest.High));

    // Wide enough for any rounding on the way to the comparison.
    private static Interval Padded(double low, double high, double size) =>
        double.IsNaN(low) || double.IsNaN(high) || !double.IsFinite(size) ? Everything : new(low - (1e-12 * (size + Math.Abs(low))), high + (1e-12 * (size + Math.Abs(high))));

    private static void Describe(FormulaNode node, double[] values)
    {
        node.Range = Array.TrueForAll(values, double.IsFinite) ? new Interval(values.Min(), values.Max()) : Everything;
        while (node.FractionBits <= MostFractionBits && !Array.TrueForAll(values, value => double.IsInteger(Math.ScaleB(value, node.FractionBits))))
        {
            node.FractionBits++;
        }
    }

    private static void FindRange(FormulaNode node)
    {
        FormulaNode[] operands = node.Operands;
        if (node.Expr is Constant constant)
        {
            Describe(node, [constant.Value]);
        }
        else if (operands.Length > 0)
        {
            int next = 0;
            node.Range = node.Expr is Item
                ? new Interval(operands.Skip(1).Min(item => item.Range.Low), operands.Skip(1).Max(item => item.Range.High))
                : Traps.IsCondition(node.Expr) ? new Interval(0, 1)
                : Interval.Of(node.Expr.MapChildren(_ => new Tokens(next++)), operand => operands[operand].Range);
            node.FractionBits = node.Expr switch
            {
                Binary { Operator: <= BinaryOperator.GreaterOrEqual } or Unary { Operator: UnaryOperator.Not or UnaryOperator.Floor or UnaryOperator.Ceil or UnaryOperator.Round } => 0,
                Binary { Operator: BinaryOperator.Multiply } => operands.Sum(operand => operand.FractionBits),
                Binary { Operator: BinaryOperator.Add or BinaryOperator.Min or BinaryOperator.Max } or Unary { Operator: UnaryOperator.Negate or UnaryOperator.Abs } or Conditional or Item =>
                    operands.Max(operand => operand.FractionBits),
                _ => FormulaNode.Inexact,
            };
        }

        if (node.FractionBits <= MostFractionBits && node.Range is { Low: >= -LargestExact, High: <= LargestExact } range)
        {
            // The ends are put in for other values, so they must be as exact as those.
            node.Range = new Interval(Snap(range.Low), Snap(range.High));
        }
        else
        {
            node.FractionBits = FormulaNode.Inexact;
        }

        double Snap(double value) => Math.ScaleB(Math.Round(Math.ScaleB(value, node.FractionBits)), -node.FractionBits);
    }

    private static Interval WindowOf(FormulaNode reader, int position)
    {
        Interval window = reader.Window, other = reader.Operands[^(position + 1)].Range;
        double factor = reader.Operands[^(position + 1)].Expr is Constant constant ? constant.Value : double.NaN;
        return reader.Expr switch
        {
            Binary { Operator: >= BinaryOperator.Equal and <= BinaryOperator.GreaterOrEqual } => other,
            Binary { Operator: BinaryOperator.Add } => WindowOfAddend(window, other),
            Binary { Operator: BinaryOperator.Multiply } when factor > 0 => Padded(window.Low / factor, window.High / factor, 0),
            Binary { Operator: BinaryOperator.Divide } when factor > 0 && position == 0 => Padded(window.Low * factor, window.High * factor, 0),
            Binary { Operator: BinaryOperator.Min } => new Interval(Math.Min(window.Low, other.High), Math.Min(window.High, other.High)),
            Binary { Operator: BinaryOperator.Max } => new Interval(Math.Max(window.Low, other.Low), Math.Max(window.High, other.Low)),
            Unary { Operator: UnaryOperator.Negate } => new Interval(-window.High, -window.Low),
            Conditional when position > 0 => window,
            _ => Everything,
        };
    }

    private static BinaryOperator? FreeOperatorOf(FormulaNode node) => node.Operands.Length == 0 ? null : node.Expr switch
    {
        Binary { Operator: BinaryOperator.And or BinaryOperator.Or or BinaryOperator.Min or BinaryOperator.Max } free => free.Operator,
        Binary { Operator: BinaryOperator.Add } when node.FractionBits != FormulaNode.Inexact => BinaryOperator.Add,
        Binary { Operator: BinaryOperator.Multiply } when Array.TrueForAll(node.Operands, operand => operand is { FractionBits: 0, Range: { Low: >= 0, High: <= 1 } }) => BinaryOperator.Multiply,
        _ => null,
    };

    private FormulaNode NodeOf(Expr expr)
    {
        if (known.TryGetValue(expr, out FormulaNode? found))
        {
            return found;
        }

        int owner = components.OwnerOf(expr);
        isSupported &= owner >= 0 || expr is Constant || (owner == Components.Several && expr is Binary or Unary or Conditional or Item);
        if (owner == Components.Several && expr is Binary { Operator: BinaryOperator.Subtract } difference)
        {
            return known[expr] = NodeOf(new Binary(BinaryOperator.Add, difference.Left, new Unary(UnaryOperator.Negate, difference.Right).Fold()));
        }

        var operands = new List<FormulaNode>();
        for (int i = 0; isSupported && owner == Components.Several && expr.Child(i) is { } child; i++)
        {
            operands.Add(NodeOf(child));
        }

        if (owner >= 0 && positions.TryAdd(owner, Parts.Count))
        {
            Parts.Add((owner, []));
        }

        var node = new FormulaNode(expr, [.. operands], owner >= 0 ? positions[owner] : operands.Select(operand => operand.Part).DefaultIfEmpty(-1).Max(), Nodes.Count);
        operands.ForEach(operand => operand.Readers.Add(node));
        (owner >= 0 ? Parts[node.Part].Leaves : null)?.Add(node);
        Nodes.Add(node);
        return known[expr] = node;
    }

    private void FindWindows()
    {
        Root.Window = Everything;
        foreach (FormulaNode reader in Enumerable.Reverse(Nodes))
        {
            foreach ((int position, FormulaNode operand) in reader.Operands.Index())
            {
                Interval needed = WindowOf(reader, position);
                operand.Window = new Interval(Math.Min(operand.Window.Low, needed.Low), Math.Max(operand.Window.High, needed.High));
            }
        }
    }

    private void FormChains()
    {
        HashSet<FormulaNode> inner = [.. Nodes.Where(node => node.Readers is [var only] && FreeOperatorOf(node) is { } op && FreeOperatorOf(only) == op)];
        Nodes.RemoveAll(inner.Contains);
        Nodes.ForEach(node => node.Readers.Clear());
        foreach (FormulaNode node in Nodes)
        {
            var operands = new List<FormulaNode>();
            Gather(node, operands);
            (node.IsChain, node.Operands) = (operands.Count > node.Operands.Length, [.. operands]);
            operands.ForEach(operand => operand.Readers.Add(node));
        }

        void Gather(FormulaNode node, List<FormulaNode> operands)
        {
            foreach (FormulaNode operand in node.Operands)
            {
                if (inner.Contains(operand))
                {
                    Gather(operand, operands);
                }
                else
                {
                    operands.Add(operand);
                }
            }
        }
    }
}
