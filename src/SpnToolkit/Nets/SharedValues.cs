namespace SpnToolkit.Nets;

/// <summary>
/// Keeps the values that many expressions share, and their long sums, in entries behind the places of a marking. An expression that was
/// <see cref="Rewrite">rewritten</see> reads such a value as it reads a place, so a sum that n rates read is computed once for a marking.
/// After a firing, <see cref="Update"/> recomputes only what lies above the places that changed: a number of steps that grows with the
/// logarithm of a sum's length. Every operation is that of the whole expression, so the values agree to the bit and never drift.
/// Immutable once the expressions are rewritten; the values live in the caller's marking.
/// </summary>
internal sealed class SharedValues
{
    // A piece of a long expression is about this large, written out down to the pieces below it.
    private const int PieceSize = 16;

    private readonly int places;
    private readonly List<Expr> definitions = [];
    private readonly Dictionary<Expr, Expr> rewritten = new(ReferenceEqualityComparer.Instance);
    private readonly HashSet<Expr> shared;
    private readonly int[][] readers;

    /// <param name="places">The number of places.</param>
    /// <param name="expressions">All that will be evaluated.</param>
    /// <param name="splitLong">Whether a long expression is kept in pieces even where it is not shared, which pays only with <see cref="Update"/>.</param>
    public SharedValues(int places, IEnumerable<Expr> expressions, bool splitLong = true)
    {
        this.places = places;
        Expr[] roots = [.. expressions.Select(expr => expr.Fold())];
        shared = new(ExprTree.SharedNodes(roots), ReferenceEqualityComparer.Instance);
        foreach (Expr root in roots)
        {
            Split(root, splitLong && root.Size >= 4 * PieceSize);
        }

        ILookup<int, int> byEntry = definitions.SelectMany((definition, value) => definition.PlacesRead().Select(entry => (entry, value)))
            .ToLookup(link => link.entry, link => link.value);
        readers = definitions.Count == 0 ? [] : [.. Enumerable.Range(0, Length).Select(entry => byEntry[entry].ToArray())];
    }

    /// <summary>How many values are kept; with none, a plain marking will do.</summary>
    public int Count => definitions.Count;

    /// <summary>The length of a marking with room for the values.</summary>
    public int Length => places + (2 * definitions.Count);

    /// <summary>The folded expression over the kept values. Its <see cref="ExprTree.PlacesRead"/> has their slots among the places.</summary>
    public Expr Rewrite(Expr expr) =>
        definitions.Count == 0 ? expr.Fold() : expr.Fold().Replace(node => node.Size < Expr.WorthSharing ? node : rewritten.GetValueOrDefault(node));

    /// <summary>Computes every value, in a marking of <see cref="Length"/> entries.</summary>
    public void Fill(Span<int> marking)
    {
        for (int value = 0; value < definitions.Count; value++)
        {
            Store(value, marking);
        }
    }

    /// <summary>Brings the values up to date after some places changed.</summary>
    /// <param name="marking">A marking whose values were right before.</param>
    /// <param name="changed">The places that changed. The slots of the values that change with them are appended.</param>
    /// <param name="pending">An empty queue to work in, which is left empty.</param>
    public void Update(Span<int> marking, List<int> changed, PriorityQueue<int, int> pending)
    {
        if (definitions.Count == 0)
        {
            return;
        }

        foreach (int place in changed)
        {
            Enqueue(place, pending);
        }

        // A value reads only those before it, so in this order each is computed once.
        for (int last = -1; pending.TryDequeue(out int value, out _); last = value)
        {
            if (value != last && Store(value, marking))
            {
                changed.Add(SlotOf(value));
                Enqueue(SlotOf(value), pending);
            }
        }
    }

    private int SlotOf(int value) => places + (2 * value);

    private void Enqueue(int entry, PriorityQueue<int, int> pending)
    {
        foreach (int reader in readers[entry])
        {
            pending.Enqueue(reader, reader);
        }
    }

    private bool Store(int value, Span<int> marking)
    {
        long bits = BitConverter.DoubleToInt64Bits(definitions[value].Evaluate(marking));
        (int slot, int low, int high) = (SlotOf(value), (int)bits, (int)(bits >> 32));
        bool isNew = marking[slot] != low || marking[slot + 1] != high;
        (marking[slot], marking[slot + 1]) = (low, high);
        return isNew;
    }

    private Expr Split(Expr node, bool inPieces)
    {
        if (node.Size < Expr.WorthSharing)
        {
            return node;
        }

        if (rewritten.TryGetValue(node, out Expr? known))
        {
            return known;
        }

        Expr result = node.MapChildren(child => Split(child, inPieces));
        if (node.Dependence == Dependence.Marking && (shared.Contains(node) || (inPieces && result.Size >= PieceSize)))
        {
            definitions.Add(result);
            result = new SharedValue(SlotOf(definitions.Count - 1));
        }

        return rewritten[node] = result;
    }
}
