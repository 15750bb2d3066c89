using SpnToolkit.Nets;
using SpnToolkit.Reductions.Independence;
using SpnToolkit.StateSpaces;
using SpnToolkit.Structure;

namespace SpnToolkit.Analysis.Independence;

/// <summary>The net of a part, or of a few together, that stands for all like it.</summary>
internal sealed class LocalModel(Subnet subnet, SolveContext context)
{
    // A larger graph is left to the later stages, which may never build it.
    private const int MostExplored = 50_000;

    private const int MostOutcomes = 4096;
    private const long MostIndicatorCells = 30_000_000;

    private readonly Dictionary<(ValueList<Expr>, bool), LocalOutcomes?> outcomes = [];
    private bool isExplored;
    private StateSpace? space;
    private Periodicity? periodicity;
    private long?[]? bounds;

    public Net Net => subnet.Net;

    /// <summary>The subnets of this shape, the one that is solved first.</summary>
    public List<Subnet> Instances { get; } = [subnet];

    /// <summary>Its graph; null if that is large or has no end.</summary>
    /// <exception cref="ModelException">A fault shows in some marking.</exception>
    public StateSpace? Space
    {
        get
        {
            (space, isExplored) = (isExplored ? space : Explore(MostExplored, out _), true);
            return space;
        }
    }

    public bool HasClocks => Space is { } known ? known.Graph.ClockSetOfState is not null : Net.Transitions.Any(transition => transition.Timing is GeneralTiming);

    /// <summary>Null for a net that has clocks and no graph.</summary>
    public Periodicity? Periodicity => periodicity ??= HasClocks && Space is { } known ? new Periodicity(known.Graph, known.Classification, context.Work) : null;

    /// <summary>Whether it is proved that the law of its marking has a limit in time.</summary>
    public bool IsAperiodic => !HasClocks || (Periodicity?.IsAperiodic ?? Net.Transitions.All(HasNoAtoms));

    /// <summary>A context for solving it, which has its graph if that was built.</summary>
    public SolveContext Context => context.Holding(space);

    /// <summary>The graph if it has at most so many states, and else the limit that was met.</summary>
    public StateSpace? Explore(long mostStates, out LimitException? limit)
    {
        try
        {
            limit = null;
            TangibleGraph graph = Explorer.Explore(Net, Math.Min(mostStates, context.Options.MaxStates ?? long.MaxValue), context.Work);
            return new StateSpace(graph, Classifier.Classify(graph, context.Work), context.Work);
        }
        catch (LimitException reached)
        {
            limit = reached;
            return null;
        }
    }

    /// <summary>The outcomes of some of its expressions; null if they are too many or cannot be told.</summary>
    /// <param name="expressions">The expressions.</param>
    /// <param name="coversVanishing">Whether they are read in vanishing markings too.</param>
    public LocalOutcomes? OutcomesOf(ValueList<Expr> expressions, bool coversVanishing) => outcomes.TryGetValue((expressions, coversVanishing), out LocalOutcomes? known)
        ? known
        : outcomes[(expressions, coversVanishing)] = !coversVanishing && Space is { } explored ? Enumerate(expressions, explored.Graph) : Enclose(expressions);

    private static bool HasNoAtoms(Transition transition) =>
        transition.Timing is not GeneralTiming timing || (!timing.ReadsMarking && timing.CreateDistribution().Atoms.Count == 0);

    private static bool IsWhole(Expr expr) => expr switch
    {
        Tokens or Unary { Operator: UnaryOperator.Floor or UnaryOperator.Ceil or UnaryOperator.Round } => true,
        Constant constant => double.IsInteger(constant.Value),
        Binary { Operator: BinaryOperator.Add or BinaryOperator.Subtract or BinaryOperator.Multiply or BinaryOperator.Min or BinaryOperator.Max } binary => IsWhole(binary.Left) && IsWhole(binary.Right),
        Conditional conditional => IsWhole(conditional.Then) && IsWhole(conditional.Else),
        _ => Traps.IsCondition(expr),
    };

    private LocalOutcomes? Enumerate(ValueList<Expr> expressions, TangibleGraph graph)
    {
        var rows = new RowTable(expressions.Count);
        (int[] outcomeOf, int[] marking, double[] row) = (new int[graph.Count], new int[Net.Places.Count], new double[expressions.Count]);
        try
        {
            for (int state = 0; state < graph.Count; state++)
            {
                context.Work.Check();
                graph.Markings.Read(state, marking);
                for (int index = 0; index < row.Length; index++)
                {
                    row[index] = expressions[index].Evaluate(marking);
                }

                outcomeOf[state] = rows.Add(row);
            }
        }
        catch (ModelException)
        {
            // Whether the formula reads it in that marking depends on other parts.
            return null;
        }

        var steps = new HashSet<(int From, int To)>();
        for (int state = 0; state < graph.Count; state++)
        {
            foreach (int target in graph.Edges[state].Targets)
            {
                _ = outcomeOf[state] != outcomeOf[target] && steps.Add((outcomeOf[state], outcomeOf[target]));
            }
        }

        return (long)rows.Count * graph.Count > MostIndicatorCells
            ? null
            : LocalOutcomes.Of(expressions, [.. Enumerable.Range(0, rows.Count).Select(outcome => rows[outcome].ToArray())], [.. steps]);
    }

    // Without a graph, all whole numbers that the bounds of the places allow.
    private LocalOutcomes? Enclose(ValueList<Expr> expressions)
    {
        double[][] values = [[]];
        foreach (Expr expr in expressions)
        {
            Interval range = Traps.IsCondition(expr) ? new Interval(0, 1)
                : IsWhole(expr) ? Interval.Of(expr, place => new Interval(0, (bounds ??= new NetStructure(Net, context.Work).Bounds)[place] ?? double.PositiveInfinity))
                : new Interval(0, double.PositiveInfinity);
            double least = Math.Ceiling(range.Low), count = Math.Floor(range.High) - least + 1;
            if (!(count * values.Length <= MostOutcomes))
            {
                return null;
            }

            values = [.. values.SelectMany(before => Enumerable.Range(0, (int)count).Select(step => (double[])[.. before, least + step]))];
        }

        return LocalOutcomes.Of(expressions, values, null);
    }
}
