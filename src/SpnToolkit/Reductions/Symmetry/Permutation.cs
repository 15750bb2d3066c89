namespace SpnToolkit.Reductions.Symmetry;

/// <summary>A permutation of leaves, and what it makes of terms. It is an automorphism of a term exactly if the image is the same object.</summary>
internal sealed class Permutation
{
    private readonly TermTable terms;
    private readonly Dictionary<int, int> moves;
    private readonly Dictionary<Term, Term> images = [];
    private readonly ulong mask;

    public Permutation(TermTable terms, Dictionary<int, int> moves)
    {
        (this.terms, this.moves) = (terms, moves);
        foreach (int from in moves.Keys)
        {
            mask |= Term.MaskOf(from);
        }
    }

    /// <summary>The map from each item of one list to the item in the same position of another.</summary>
    public static Dictionary<int, int> Pairing(int[] from, int[] to)
    {
        Dictionary<int, int> pairs = new(from.Length);
        for (int i = 0; i < from.Length; i++)
        {
            pairs[from[i]] = to[i];
        }

        return pairs;
    }

    /// <summary>The images of a term under the group with these generators, itself first; null if there are more than <paramref name="most"/>.</summary>
    public static List<Term>? OrbitOf(Term term, IReadOnlyList<Permutation> generators, int most = int.MaxValue)
    {
        List<Term> orbit = [term];
        HashSet<Term>? seen = null;
        for (int next = 0; next < orbit.Count && orbit.Count <= most; next++)
        {
            foreach (Permutation generator in generators)
            {
                if (generator.Of(orbit[next]) is var image && image != term && (seen ??= []).Add(image))
                {
                    orbit.Add(image);
                }
            }
        }

        return orbit.Count <= most ? orbit : null;
    }

    public bool Keeps(Term term) => Of(term) == term;

    public int[] Of(int[] marking)
    {
        int[] image = [.. marking];
        foreach ((int from, int to) in moves)
        {
            image[to] = marking[from];
        }

        return image;
    }

    public Term Of(Term term)
    {
        if ((term.LeafMask & mask) == 0)
        {
            return term;
        }

        if (term.Kind == TermKind.Leaf)
        {
            return moves.TryGetValue(term.Code, out int leaf) ? terms.Leaf(leaf) : term;
        }

        if (!images.TryGetValue(term, out Term? image))
        {
            Term[] children = Array.ConvertAll(term.Children, Of);
            image = images[term] = children.AsSpan().SequenceEqual(term.Children) ? term : terms.With(term, children);
        }

        return image;
    }
}
