namespace SpnToolkit.Reductions.Symmetry;

/// <summary>How the permutations of one family's parts act on terms: which parts a term singles out, and which terms are images of each other.</summary>
internal sealed class PartOrbits
{
    private const int MostPivots = 10;

    private readonly TermTable terms;
    private readonly Family family;
    private readonly Dictionary<int, (int Block, int Position)> places = [];
    private readonly Dictionary<Term, int[]?> supports = [];
    private readonly Dictionary<ValueList<int>, Permutation[]> generators = [];
    private readonly Dictionary<(Term, ValueList<int>), List<Orbit>> orbits = [];
    private readonly ulong mask;

    public PartOrbits(TermTable terms, Family family)
    {
        (this.terms, this.family) = (terms, family);
        for (int block = 0; block < family.Count; block++)
        {
            for (int position = 0; position < family.Blocks[block].Length; position++)
            {
                places[family.Blocks[block][position]] = (block, position);
                mask |= Term.MaskOf(family.Blocks[block][position]);
            }
        }
    }

    public Family Family => family;

    /// <summary>Where a leaf lies; block -1 if outside the family.</summary>
    public (int Block, int Position) Locate(int leaf) => places.GetValueOrDefault(leaf, (-1, -1));

    /// <summary>False only if no leaf of the family is under it.</summary>
    public bool MayRead(Term term) => (term.LeafMask & mask) != 0;

    /// <summary>Parts, ascending and as few as can be found, such that permuting the others keeps the term; null if it reads no part at all.</summary>
    public int[]? Support(Term term)
    {
        if (!MayRead(term) || term.Kind == TermKind.Leaf)
        {
            return term.Kind == TermKind.Leaf && places.TryGetValue(term.Code, out (int Block, int) place) ? [place.Block] : null;
        }

        return supports.TryGetValue(term, out int[]? known) ? known : supports[term] = FindSupport(term);
    }

    /// <summary>The children of a term by their orbits under the permutations that fix some parts. Those that read no part may be left out.</summary>
    /// <exception cref="NotCountableException">Those permutations do not keep the term.</exception>
    public List<Orbit> OrbitsOf(Term term, ValueList<int> fixedParts) =>
        orbits.TryGetValue((term, fixedParts), out List<Orbit>? known) ? known : orbits[(term, fixedParts)] = OrbitsOf(term.Children, fixedParts);

    /// <summary>The same for a multiset, in the order of first members.</summary>
    public List<Orbit> OrbitsOf(IEnumerable<Term> items, ValueList<int> fixedParts)
    {
        Term[] read = [.. items.Where(MayRead)];
        Dictionary<Term, int> left = read.CountBy(item => item).ToDictionary();
        List<Orbit> found = [];
        foreach (Term item in read.Where(left.ContainsKey))
        {
            int copies = left[item];
            List<Term> members = Permutation.OrbitOf(item, Fixing(fixedParts), read.Length) ?? throw new NotCountableException();
            found.Add(members.TrueForAll(member => left.Remove(member, out int count) && count == copies) ? new Orbit(members, copies) : throw new NotCountableException());
        }

        return found;
    }

    private Permutation[] Fixing(ValueList<int> parts) => generators.TryGetValue(parts, out Permutation[]? known)
        ? known
        : generators[parts] = family.GeneratorsOn(terms, [.. Enumerable.Range(0, family.Count).Except(parts)]);

    private int[]? FindSupport(Term term)
    {
        bool isCollection = term.Kind is TermKind.Chain or TermKind.Set;
        if (isCollection && Array.TrueForAll(Fixing([]), generator => generator.Keeps(term)))
        {
            return Array.Exists(term.Children, child => Support(child) is not null) ? [] : null;
        }

        int[][] own = [.. term.Children.Select(Support).OfType<int[]>()];
        int[] union = own.Length == 1 ? own[0] : [.. own.SelectMany(parts => parts).Distinct().Order()];
        return own.Length == 0 ? null : isCollection && union.Length > Math.Max(2, family.Count / 2) ? Unlike(term, union) : union;
    }

    // A sum over all parts but one reads many and singles out that one. Two parts are alike in it if exchanging them keeps it, which is transitive.
    private int[] Unlike(Term term, int[] read)
    {
        ILookup<int, int> naming = term.Children.SelectMany((child, index) => (Support(child) ?? []).Select(part => (part, index))).ToLookup(link => link.part, link => link.index);
        (List<int> rest, List<int> largest) = ([.. read], []);
        for (int tries = 0; tries < MostPivots && rest.Count > largest.Count; tries++)
        {
            int pivot = rest[^1];
            ILookup<bool, int> split = rest.ToLookup(part => part == pivot || AreAlike(part, pivot));
            (rest, largest) = ([.. split[false]], split[true].Count() > largest.Count ? [.. split[true]] : largest);
        }

        return largest.Count > Math.Max(1, family.Count - read.Length) ? [.. Enumerable.Range(0, family.Count).Except(largest)] : read;

        bool AreAlike(int one, int other)
        {
            Permutation swap = family.Cycle(terms, one, other);
            Term[] affected = [.. naming[one].Union(naming[other]).Select(index => term.Children[index])];
            return affected.Select(child => child.Id).Order().SequenceEqual(affected.Select(child => swap.Of(child).Id).Order());
        }
    }

    /// <param name="Members">The distinct terms.</param>
    /// <param name="Copies">How often each occurs.</param>
    internal sealed record Orbit(List<Term> Members, int Copies)
    {
        public double Size => (double)Members.Count * Copies;
    }
}

/// <summary>A family cannot be replaced by counts, or not at a reasonable size. Its markings can still be put in canonical form.</summary>
internal sealed class NotCountableException : Exception;
