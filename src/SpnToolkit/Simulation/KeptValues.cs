using System.Runtime.InteropServices;
using SpnToolkit.Nets;

namespace SpnToolkit.Simulation;

/// <summary>
/// The values that a simulated marking carries behind its places. A long sum of small whole terms, such as the number of parts that are down,
/// changes by the difference in its terms, which is exact and takes constant time. All else that is large is left to <see cref="SharedValues"/>.
/// Immutable; the values live in the caller's marking.
/// </summary>
internal sealed class KeptValues
{
    // Below this size an expression is compiled whole in less time than it takes to keep it up to date.
    private const int WorthKeeping = 128;

    private const int LargestTerm = 64;

    // Sums of terms up to this size are exact in a double.
    private const double LargestValue = 1L << 34;

    private readonly Dictionary<Expr, Expr> kept = [], sums = [];
    private readonly List<Term> terms = [];
    private readonly Term[][] termsByPlace;
    private readonly bool[] isRead;
    private readonly SharedValues shared;
    private int entries;

    /// <param name="places">The number of places.</param>
    /// <param name="expressions">All that will be evaluated.</param>
    public KeptValues(int places, IEnumerable<Expr> expressions)
    {
        (entries, isRead) = (places, new bool[places]);
        Expr[] large = [.. expressions.Select(ExprTree.Fold).Where(expr => expr.Size >= WorthKeeping)];
        Func<Expr, Expr> replace = ExprTree.Replacer(node => node.Size < WorthKeeping ? node : SlotOfSum(node));
        Expr[] roots = [.. large.Select(expr => kept.TryGetValue(expr, out Expr? known) ? known : kept[expr] = replace(expr))];
        shared = new SharedValues(entries, roots.Where(root => root.Size >= WorthKeeping));
        ILookup<int, Term> readers = terms.SelectMany(term => term.Value.PlacesRead().Select(place => (place, term))).ToLookup(link => link.place, link => link.term);
        termsByPlace = [.. Enumerable.Range(0, terms.Count == 0 ? 0 : places).Select(place => readers[place].ToArray())];
        IsEmpty = Length == places;
        foreach (int place in IsEmpty ? [] : ExprTree.AllPlacesRead(large))
        {
            isRead[place] = true;
        }
    }

    public bool IsEmpty { get; }

    /// <summary>The length of a marking with room for the values.</summary>
    public int Length => shared.Length;

    /// <summary>Whether a value may change with a place.</summary>
    public bool Reads(int place) => isRead[place];

    /// <summary>The folded expression over the kept values. Its <see cref="ExprTree.PlacesRead"/> has their slots among the places.</summary>
    public Expr Rewrite(Expr expr) =>
        IsEmpty ? expr.Fold() : shared.Rewrite(expr.Fold().Replace(node => node.Size < WorthKeeping ? node : kept.GetValueOrDefault(node) ?? sums.GetValueOrDefault(node)));

    /// <summary>Computes every value.</summary>
    public void Fill(int[] marking)
    {
        marking.AsSpan(isRead.Length..entries).Clear();
        terms.ForEach(term => Refresh(term, marking));
        shared.Fill(marking);
    }

    /// <summary>As <see cref="SharedValues.Update"/>.</summary>
    public void Update(int[] marking, List<int> changed, PriorityQueue<int, int> pending)
    {
        for (int i = 0, places = terms.Count == 0 ? 0 : changed.Count; i < places; i++)
        {
            foreach (Term term in termsByPlace[changed[i]])
            {
                if (Refresh(term, marking) && changed[^1] != term.Sum)
                {
                    changed.Add(term.Sum);
                }
            }
        }

        shared.Update(marking, changed, pending);
    }

    private static ref double At(int[] marking, int slot) => ref MemoryMarshal.Cast<int, double>(marking.AsSpan(slot, 2))[0];

    private static bool Refresh(Term term, int[] marking)
    {
        double change = (term.Place >= 0 ? marking[term.Place] : term.Value.Evaluate(marking)) - At(marking, term.Slot);
        At(marking, term.Slot) += change;
        At(marking, term.Sum) += change;
        return change != 0;
    }

    /// <summary>A bound on the size of an expression whose value is always whole; else infinite.</summary>
    private static double WholeBound(Expr expr) => expr switch
    {
        Tokens => int.MaxValue,
        Constant constant when double.IsInteger(constant.Value) => Math.Abs(constant.Value),
        Unary { Operator: UnaryOperator.Not } or Binary { Operator: <= BinaryOperator.GreaterOrEqual } => 1,
        Binary { Operator: BinaryOperator.Add or BinaryOperator.Subtract or BinaryOperator.Min or BinaryOperator.Max } pair => WholeBound(pair.Left) + WholeBound(pair.Right),
        Binary { Operator: BinaryOperator.Multiply } pair => WholeBound(pair.Left) * WholeBound(pair.Right),
        Conditional choice => Math.Max(WholeBound(choice.Then), WholeBound(choice.Else)),
        _ => double.PositiveInfinity,
    };

    private Expr? SlotOfSum(Expr node)
    {
        if (node is not Binary { Operator: BinaryOperator.Add, Dependence: Dependence.Marking } || sums.ContainsKey(node))
        {
            return sums.GetValueOrDefault(node);
        }

        // A sum that is written out for each of many transitions, and differs for each, would cost more to keep than to compute.
        if (terms.Count + (node.Size / 2) > 16 * isRead.Length || !RewardTable.Addends(node).All(term => term.Size <= LargestTerm && WholeBound(term) <= LargestValue))
        {
            return null;
        }

        int sum = entries;
        terms.AddRange(RewardTable.Addends(node).Select(term => new Term(term, term is Tokens tokens ? tokens.Place : -1, entries += 2, sum)));
        entries += 2;
        return sums[node] = new SharedValue(sum);
    }

    /// <summary>A term, its place if it is only a count, and the slots of its last value and of its sum.</summary>
    private readonly record struct Term(Expr Value, int Place, int Slot, int Sum);
}
