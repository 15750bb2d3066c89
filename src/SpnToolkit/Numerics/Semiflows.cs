using System.Numerics;

namespace SpnToolkit.Numerics;

/// <summary>
/// The non-negative whole solutions of y A = 0 with minimal support, by Farkas' elimination with the adjacency test of the double
/// description method (Martínez and Silva 1982; Fukuda and Prodon 1996). There may be exponentially many, so the work is limited.
/// </summary>
internal sealed class Semiflows
{
    private const int MostRows = 20_000;
    private const long MostSteps = 200_000_000;

    private readonly Work work;
    private List<Row> rows;
    private long steps;

    private Semiflows(IReadOnlyList<Term[]> matrix, Work work)
    {
        this.work = work;
        rows = [.. matrix.Select((row, index) => new Row([new Term(index, 1)], row))];
    }

    /// <summary>False if the limit was reached; those that were found are still minimal solutions.</summary>
    public bool IsComplete { get; private set; } = true;

    /// <summary>Each lists its rows in ascending order, with weights that have no common factor.</summary>
    public Term[][] Solutions { get; private set; } = [];

    /// <param name="matrix">The rows of A, each with its columns in ascending order and no zeros.</param>
    /// <param name="work">The means.</param>
    public static Semiflows Of(IReadOnlyList<Term[]> matrix, Work work)
    {
        var flows = new Semiflows(matrix, work);
        try
        {
            while (flows.IsComplete && flows.NextColumn() is int column)
            {
                flows.Eliminate(column);
            }
        }
        catch (OverflowException)
        {
            flows.IsComplete = false;
        }

        flows.Solutions = [.. flows.rows.Where(row => row.Residue.Length == 0).Select(row => row.Weights).OrderBy(weights => weights[0].Index)];
        return flows;
    }

    private static Term[] Add(Term[] one, long oneFactor, Term[] other, long otherFactor)
    {
        var sum = new List<Term>();
        for (int i = 0, j = 0; i < one.Length || j < other.Length;)
        {
            int left = i < one.Length ? one[i].Index : int.MaxValue, right = j < other.Length ? other[j].Index : int.MaxValue;
            long value = checked((left <= right ? one[i++].Value * oneFactor : 0) + (right <= left ? other[j++].Value * otherFactor : 0));
            if (value != 0)
            {
                sum.Add(new Term(Math.Min(left, right), value));
            }
        }

        return [.. sum];
    }

    private static bool Includes(Term[] whole, Term[] part)
    {
        int matched = 0;
        for (int i = 0; i < whole.Length && matched < part.Length && whole[i].Index <= part[matched].Index; i++)
        {
            matched += whole[i].Index == part[matched].Index ? 1 : 0;
        }

        return matched == part.Length;
    }

    // The column that adds the fewest rows.
    private int? NextColumn()
    {
        var signs = new Dictionary<int, (long Positive, long Negative)>();
        foreach (Row row in rows)
        {
            steps += 8 * row.Residue.Length;
            foreach (Term term in row.Residue)
            {
                (long positive, long negative) = signs.GetValueOrDefault(term.Index);
                signs[term.Index] = term.Value > 0 ? (positive + 1, negative) : (positive, negative + 1);
            }
        }

        return signs.Count == 0 ? null : signs.MinBy(column => (column.Value.Positive - 1) * (column.Value.Negative - 1)).Key;
    }

    private void Eliminate(int column)
    {
        ILookup<int, Row> bySign = rows.ToLookup(row => Math.Sign(row[column]));
        List<Row> next = [.. bySign[0]];
        foreach ((Row positive, Row negative) in bySign[1].SelectMany(_ => bySign[-1], (positive, negative) => (positive, negative)))
        {
            work.Check();
            if (steps > MostSteps || next.Count > MostRows + rows.Count)
            {
                IsComplete = false;
                return;
            }

            Term[] weights = Add(positive.Weights, -negative[column], negative.Weights, positive[column]);
            if (IsAdjacent(positive, negative, weights))
            {
                Term[] residue = Add(positive.Residue, -negative[column], negative.Residue, positive[column]);
                long factor = (long)weights.Aggregate(BigInteger.Zero, (common, term) => BigInteger.GreatestCommonDivisor(common, term.Value));
                Term Reduce(Term term) => term with { Value = term.Value / factor };
                next.Add(new Row(Array.ConvertAll(weights, Reduce), Array.ConvertAll(residue, Reduce)));
            }
        }

        rows = next;
    }

    // The sum has minimal support exactly when no third row lies within it.
    private bool IsAdjacent(Row one, Row other, Term[] sum)
    {
        ulong outside = ~(one.Signature | other.Signature);
        steps += rows.Count + (8 * sum.Length);
        foreach (Row row in rows)
        {
            if ((row.Signature & outside) == 0 && row != one && row != other)
            {
                steps += sum.Length;
                if (Includes(sum, row.Weights))
                {
                    return false;
                }
            }
        }

        return true;
    }

    private sealed class Row(Term[] weights, Term[] residue)
    {
        public Term[] Weights => weights;

        /// <summary>The weights times A.</summary>
        public Term[] Residue => residue;

        /// <summary>The support folded into a word, which rules out most inclusions at once.</summary>
        public ulong Signature { get; } = weights.Aggregate(0UL, (bits, term) => bits | (1UL << term.Index));

        public long this[int column] => Array.Find(residue, term => term.Index == column).Value;
    }
}

/// <summary>An entry of a sparse vector of whole numbers.</summary>
internal readonly record struct Term(int Index, long Value);
