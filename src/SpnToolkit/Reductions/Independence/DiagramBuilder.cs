using SpnToolkit.Nets;

namespace SpnToolkit.Reductions.Independence;

/// <summary>
/// Builds the <see cref="OutcomeDiagram"/> of a formula by joining groups of parts, two at a time, the operands of the smallest operations first.
/// A group's table has a column for each value that the rest of the formula still needs, and a row for each combination that can occur.
/// A part that appears several times has several columns until the last is used.
/// </summary>
internal sealed class DiagramBuilder
{
    private const int MostCells = 1 << 21;
    private const long MostPairs = 120_000_000;

    private readonly Formula formula;
    private readonly Work work;
    private readonly Group?[] groups;
    private readonly DisjointSets sets;
    private readonly List<OutcomeDiagram.Join> joins = [];
    private readonly HashSet<FormulaNode> done = [];

    // How many uses of a node are still to come.
    private readonly Dictionary<FormulaNode, int> waiting;

    // What each chain needs in all: its operands that are no constants, and the sum of all its operands' ranges.
    private readonly Dictionary<FormulaNode, (int Count, Interval Range, FormulaNode[] Constants)> totals = [];
    private long pairsLeft;

    private DiagramBuilder(Formula formula, Work work)
    {
        (this.formula, this.work, sets, pairsLeft) = (formula, work, new DisjointSets(formula.Parts.Count), Math.Min(MostPairs, work.MemoryBytes / 16));
        waiting = formula.Nodes.ToDictionary(node => node, node => node == formula.Root ? 1 : node.Readers.Count);
        groups = new Group[formula.Parts.Count];
        for (int part = 0; part < groups.Length; part++)
        {
            groups[part] = new Group(part, formula.Parts[part].Leaves.ConvertAll(leaf => new Column(leaf, 0, leaf.Range)), new RowTable(formula.Parts[part].Leaves.Count));
            Array.ForEach(formula.Outcomes[part].Values, values => groups[part]!.Rows.Add(values));
        }

        foreach (FormulaNode chain in formula.Nodes.Where(node => node.IsChain))
        {
            FormulaNode[] constants = Array.FindAll(chain.Operands, operand => operand.Part < 0);
            totals[chain] = (chain.Operands.Length - constants.Length, new Interval(chain.Operands.Sum(each => each.Range.Low), chain.Operands.Sum(each => each.Range.High)), constants);
        }
    }

    /// <summary>The diagram of a settled expression of several parts; null if it would be too large, or a marking makes an index bad.</summary>
    public static OutcomeDiagram? Build(Expr expr, IPartViews views, Work work) => Formula.Of(expr, views) is { } formula ? new DiagramBuilder(formula, work).Build() : null;

    // A value beyond the window stands for all such, which is what keeps a threshold over many parts small.
    private static double Saturated(double value, Interval range, Interval window) =>
        value < window.Low && double.IsFinite(range.Low) ? range.Low : value > window.High && double.IsFinite(range.High) ? range.High : value;

    private OutcomeDiagram? Build()
    {
        foreach (FormulaNode node in formula.Nodes.OrderBy(node => node.Expr.Size))
        {
            int first = -1;
            foreach (FormulaNode operand in node.Operands.Where(operand => operand.Part >= 0))
            {
                (int left, int right) = (sets.Find(first = first < 0 ? operand.Part : first), sets.Find(operand.Part));
                if (sets.Unite(right, left))
                {
                    (groups[left], groups[right]) = (Join(groups[left]!, groups[right]!), null);
                }

                if (groups[left] is null)
                {
                    return null;
                }
            }
        }

        RowTable last = groups[sets.Find(0)]!.Rows;
        double[] values = [.. Enumerable.Range(0, last.Count).Select(row => last[row][0])];
        return Array.Exists(values, FormulaNode.IsFault) ? null : new OutcomeDiagram([.. formula.Parts.Select(read => read.Part)], [.. formula.Outcomes], [.. joins], values);
    }

    private Group? Join(Group left, Group right)
    {
        (int lefts, int rights) = (left.Rows.Count, right.Rows.Count);
        if ((pairsLeft -= (long)lefts * rights) < 0)
        {
            return null;
        }

        var program = new Program(this, left.Columns, right.Columns);
        (double[] registers, Instruction[] instructions, int[] outputs) = ([.. program.Registers], [.. program.Instructions], [.. program.Outputs.Select(output => output.Register)]);
        (var rows, int[] targets, double[] row) = (new RowTable(outputs.Length), new int[lefts * rights], new double[outputs.Length]);
        for (int i = 0, pair = 0; i < lefts; i++)
        {
            work.Check();
            left.Rows[i].CopyTo(registers);
            for (int j = 0; j < rights; j++)
            {
                right.Rows[j].CopyTo(registers.AsSpan(left.Columns.Count));
                foreach (Instruction step in instructions)
                {
                    registers[step.Result] = Saturated(step.Node.Apply(registers, step.Inputs), step.Range, step.Window);
                }

                for (int column = 0; column < row.Length; column++)
                {
                    row[column] = registers[outputs[column]];
                }

                targets[pair++] = rows.Add(row);
            }

            if ((long)rows.Count * row.Length > MostCells)
            {
                return null;
            }
        }

        joins.Add(new OutcomeDiagram.Join(left.Table, right.Table, rows.Count, targets));
        return new Group(groups.Length + joins.Count - 1, program.Outputs.ConvertAll(output => output.Column), rows);
    }

    private sealed record Group(int Table, List<Column> Columns, RowTable Rows);

    /// <summary>The value of a node, or, if <paramref name="Taken"/> is above 0, that many operands of a chain joined.</summary>
    private sealed record Column(FormulaNode Node, int Taken, Interval Range);

    private sealed record Instruction(FormulaNode Node, int[] Inputs, int Result, Interval Range, Interval Window);

    /// <summary>All that can be computed once two groups are one. The first registers hold their columns.</summary>
    private sealed class Program
    {
        private readonly DiagramBuilder builder;
        private readonly Dictionary<FormulaNode, int> complete = [];
        private readonly Dictionary<FormulaNode, List<(Column Column, int Register)>> pieces = [];
        private readonly SortedDictionary<int, FormulaNode> candidates = [];

        public Program(DiagramBuilder builder, List<Column> left, List<Column> right)
        {
            this.builder = builder;

            // An operation that can be done only now reads both groups, so the readers of either will do.
            bool scansLeft = left.Sum(column => column.Node.Readers.Count) < right.Sum(column => column.Node.Readers.Count);
            foreach ((int register, Column column) in left.Concat(right).Index())
            {
                Registers.Add(0);
                if (column.Taken > 0)
                {
                    AddPiece(column, register);
                }
                else
                {
                    bool isFresh = builder.done.Add(column.Node);
                    Complete(column.Node, register, isFresh, scans: isFresh || register < left.Count == scansLeft);
                }
            }

            while (candidates.Count > 0)
            {
                FormulaNode node = candidates.First().Value;
                candidates.Remove(node.Order);
                (node.IsChain ? (Action<FormulaNode>)ExtendChain : TryOperation)(node);
            }

            Outputs.AddRange(complete.Where(pair => builder.waiting[pair.Key] > 0).Select(pair => (new Column(pair.Key, 0, pair.Key.Range), pair.Value)));
        }

        public List<double> Registers { get; } = [];

        public List<Instruction> Instructions { get; } = [];

        public List<(Column Column, int Register)> Outputs { get; } = [];

        // Chains take a value as soon as it is there; other operations wait for all their operands.
        private void Complete(FormulaNode node, int register, bool isFresh, bool scans)
        {
            complete[node] = register;
            builder.done.Add(node);
            for (int i = 0; scans && i < node.Readers.Count; i++)
            {
                FormulaNode reader = node.Readers[i];
                if (!reader.IsChain)
                {
                    candidates[reader.Order] = reader;
                }
                else if (isFresh)
                {
                    builder.waiting[node]--;
                    AddPiece(new Column(reader, 1, node.Range), register);
                }
            }
        }

        private void AddPiece(Column column, int register)
        {
            (pieces.TryGetValue(column.Node, out var found) ? found : pieces[column.Node] = []).Add((column, register));
            candidates[column.Node.Order] = column.Node;
        }

        private void TryOperation(FormulaNode node)
        {
            if (!builder.done.Contains(node) && Array.TrueForAll(node.Operands, operand => operand.Part < 0 || complete.ContainsKey(operand)))
            {
                Array.ForEach(node.Operands, operand => builder.waiting[operand]--);
                Complete(node, Emit(node, [.. node.Operands.Select(RegisterOf)], node.Range, node.Window), isFresh: true, scans: true);
            }
        }

        private void ExtendChain(FormulaNode chain)
        {
            (List<(Column Column, int Register)> own, (int count, Interval total, FormulaNode[] constants)) = (pieces[chain], builder.totals[chain]);
            (int taken, int[] inputs) = (own.Sum(piece => piece.Column.Taken), [.. own.Select(piece => piece.Register)]);
            if (taken == count)
            {
                Complete(chain, Emit(chain, [.. inputs, .. constants.Select(RegisterOf)], chain.Range, chain.Window), isFresh: true, scans: true);
                return;
            }

            var range = new Interval(own.Sum(piece => piece.Column.Range.Low), own.Sum(piece => piece.Column.Range.High));
            Interval window = chain.Expr is Binary { Operator: BinaryOperator.Add }
                ? Formula.WindowOfAddend(chain.Window, new Interval(total.Low - range.Low, total.High - range.High))
                : new Interval(double.NegativeInfinity, double.PositiveInfinity);
            Outputs.Add((new Column(chain, taken, range), Emit(chain, inputs, range, window)));
        }

        private int RegisterOf(FormulaNode operand)
        {
            if (operand.Expr is not Constant constant)
            {
                return complete[operand];
            }

            Registers.Add(constant.Value);
            return Registers.Count - 1;
        }

        private int Emit(FormulaNode node, int[] inputs, Interval range, Interval window)
        {
            Instructions.Add(new Instruction(node, inputs, Registers.Count, range, window));
            Registers.Add(0);
            return Registers.Count - 1;
        }
    }
}
