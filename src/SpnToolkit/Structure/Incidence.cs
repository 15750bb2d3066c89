using SpnToolkit.Nets;
using SpnToolkit.Numerics;

namespace SpnToolkit.Structure;

/// <summary>
/// What firings do to the places. A firing adds its transition's constant column, and some multiple, never negative, of one more
/// column for each multiplicity that reads the marking. So <c>all p -> #p*q</c> is seen to keep #p + #q.
/// </summary>
internal static class Incidence
{
    /// <summary>The constant column, then the others; each lists its places in ascending order.</summary>
    public static Term[][] ColumnsOf(Transition transition)
    {
        var columns = new OrderedDictionary<Expr, SortedDictionary<int, long>> { [Expr.One] = [] };
        foreach ((Arc arc, int sign) in transition.Inputs.Select(arc => (arc, -1)).Concat(transition.Outputs.Select(arc => (arc, 1))))
        {
            Expr multiplicity = arc.Multiplicity.Fold();
            foreach ((Expr factor, long count) in LinearTerms(multiplicity) ?? [(multiplicity, 1)])
            {
                columns.TryAdd(factor, []);
                columns[factor][arc.Place] = columns[factor].GetValueOrDefault(arc.Place) + (sign * count);
            }
        }

        return [.. columns.Values.Select(column => column.Where(entry => entry.Value != 0).Select(entry => new Term(entry.Key, entry.Value)).ToArray())];
    }

    /// <summary>The rows, one a place, of these columns.</summary>
    public static Term[][] Transpose(IEnumerable<Term[]> columns, int places)
    {
        ILookup<int, Term> byPlace = columns.SelectMany((column, index) => column.Select(term => (term.Index, new Term(index, term.Value))))
            .ToLookup(entry => entry.Index, entry => entry.Item2);
        return [.. Enumerable.Range(0, places).Select(place => byPlace[place].ToArray())];
    }

    // A sum of whole multiples of 1 and of token counts; null for any other expression.
    private static List<(Expr Factor, long Count)>? LinearTerms(Expr expr) => expr switch
    {
        Constant constant when Arc.ToCount(constant.Value) >= 0 => [(Expr.One, Arc.ToCount(constant.Value))],
        Tokens => [(expr, 1)],
        Binary { Operator: BinaryOperator.Add } sum when LinearTerms(sum.Left) is { } left && LinearTerms(sum.Right) is { } right => [.. left, .. right],
        Binary { Operator: BinaryOperator.Multiply, Left: Constant factor, Right: Tokens tokens } when Arc.ToCount(factor.Value) >= 0 => [(tokens, Arc.ToCount(factor.Value))],
        Binary { Operator: BinaryOperator.Multiply, Left: Tokens, Right: Constant } product => LinearTerms(product with { Left = product.Right, Right = product.Left }),
        _ => null,
    };
}
