using System.Numerics;
using SpnToolkit.Nets;
using SpnToolkit.Numerics;

namespace SpnToolkit.Structure;

/// <summary>What the arcs alone show, without a reachability graph.</summary>
internal sealed class NetStructure
{
    private readonly Net net;
    private readonly int[] initial;
    private readonly Term[][][] columns;

    public NetStructure(Net net, Work work)
    {
        (this.net, initial) = (net, net.InitialMarking());
        columns = [.. net.Transitions.Select(Incidence.ColumnsOf)];
        Term[][] allColumns = [.. columns.SelectMany(own => own)];
        Term[][] byPlace = Incidence.Transpose(allColumns, net.Places.Count);
        PlaceInvariants = Semiflows.Of(byPlace, work);

        // A column of its own keeps a transition with marking-dependent arcs out of every solution.
        TransitionInvariants = Semiflows.Of(
            [.. columns.Select((own, index) => IsComputed(own) ? [new Term(net.Places.Count + index, 1)] : own[0])], work);

        Bounds = BoundsFromConditions();
        Tighten(PlaceInvariants.Solutions);
        if (Bounds.Contains(null))
        {
            // With a slack for each column, the solutions are the weighted sums that never rise.
            Term[][] slacks = [.. allColumns.Select((_, index) => new[] { new Term(index, 1) })];
            Tighten(Semiflows.Of([.. byPlace, .. slacks], work).Solutions.Select(weights => Array.FindAll(weights, term => term.Index < initial.Length)));
        }
    }

    /// <summary>Weighted sums of tokens that no firing changes.</summary>
    public Semiflows PlaceInvariants { get; }

    /// <summary>Counts of firings that together leave the marking as it was, among the transitions whose arcs are constant.</summary>
    public Semiflows TransitionInvariants { get; }

    public bool HasComputedArcs => columns.Any(IsComputed);

    /// <summary>For each place a count that it never exceeds; null where none was shown.</summary>
    public long?[] Bounds { get; }

    /// <summary>The sum that a place invariant keeps.</summary>
    public BigInteger TotalOf(Term[] weights) => weights.Aggregate(BigInteger.Zero, (total, term) => total + ((BigInteger)term.Value * initial[term.Index]));

    private static bool IsComputed(Term[][] own) => own.Skip(1).Any(column => column.Length > 0);

    private static IEnumerable<Expr> Conjuncts(Expr? condition) => condition switch
    {
        Binary { Operator: BinaryOperator.And } both => [.. Conjuncts(both.Left), .. Conjuncts(both.Right)],
        null => [],
        _ => [condition],
    };

    // The most tokens that the place can hold when the transition fires, by its inhibitors and its guard.
    private static double MostBefore(Transition transition, int place)
    {
        IEnumerable<double> byInhibitors = transition.Inhibitors.Where(arc => arc.Place == place)
            .Select(arc => arc.Multiplicity.Fold() is Constant { Value: >= 1 } limit ? Math.Round(limit.Value) - 1 : double.PositiveInfinity);
        IEnumerable<double> byGuard = Conjuncts(transition.Guard?.Fold()).Select(conjunct => conjunct switch
        {
            Binary { Left: Tokens tokens, Right: Constant limit } test when tokens.Place == place => test.Operator switch
            {
                BinaryOperator.Less => Math.Ceiling(limit.Value) - 1,
                BinaryOperator.LessOrEqual or BinaryOperator.Equal => Math.Floor(limit.Value),
                _ => double.PositiveInfinity,
            },
            _ => double.PositiveInfinity,
        });
        return byInhibitors.Concat(byGuard).DefaultIfEmpty(double.PositiveInfinity).Min();
    }

    private long?[] BoundsFromConditions()
    {
        double[] most = Array.ConvertAll(initial, tokens => (double)tokens);
        foreach ((Transition transition, Term[][] own) in net.Transitions.Zip(columns))
        {
            foreach (Term gain in own[0].Where(term => term.Value > 0))
            {
                bool isEmptied = transition.Inputs.Any(arc => arc.Place == gain.Index && arc.Multiplicity.Fold() == new Tokens(gain.Index))
                    && transition.Outputs.All(arc => arc.Place != gain.Index || arc.Multiplicity.Fold() is Constant);
                most[gain.Index] = Math.Max(most[gain.Index], gain.Value + (isEmptied ? 0 : MostBefore(transition, gain.Index)));
            }

            foreach (Term gain in own.Skip(1).SelectMany(column => column).Where(term => term.Value > 0))
            {
                most[gain.Index] = double.PositiveInfinity;
            }
        }

        return Array.ConvertAll(most, bound => bound < 1e18 ? (long?)bound : null);
    }

    private void Tighten(IEnumerable<Term[]> sums)
    {
        foreach (Term[] weights in sums)
        {
            BigInteger total = TotalOf(weights);
            foreach (Term term in weights.Where(term => total / term.Value < (Bounds[term.Index] ?? long.MaxValue)))
            {
                Bounds[term.Index] = (long)(total / term.Value);
            }
        }
    }
}
