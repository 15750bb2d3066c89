namespace SpnToolkit.Reductions.Symmetry;

/// <summary>
/// Like parts. Every permutation of the blocks is an automorphism of the net, or for a ring every rotation. With the families inside each
/// block, the group is a wreath product.
/// </summary>
/// <param name="Blocks">The leaves of each part, in lists that correspond item by item.</param>
/// <param name="IsRing">Whether they only rotate.</param>
/// <param name="Inner">The families within the first block. The others have their images.</param>
internal sealed record Family(int[][] Blocks, bool IsRing, Family[] Inner)
{
    public int Count => Blocks.Length;

    public IEnumerable<int> Leaves => Blocks.SelectMany(block => block);

    public ValueList<int> StateOf(int block, int[] marking) => new(Array.ConvertAll(Blocks[block], leaf => marking[leaf]));

    public bool IsEvenIn(int[] marking) => Enumerable.Range(0, Count).DistinctBy(block => StateOf(block, marking)).Count() == 1;

    /// <summary>The families directly within every block.</summary>
    public IEnumerable<Family> InnerOfAll() => Inner.Length == 0 ? [] : Blocks.SelectMany(block =>
    {
        Dictionary<int, int> images = Blocks[0].Zip(block).ToDictionary();
        return Inner.Select(family => family.Moved(images));
    });

    /// <summary>All families within it at any depth, and then itself.</summary>
    public IEnumerable<Family> WithAllInner() => InnerOfAll().SelectMany(family => family.WithAllInner()).Append(this);

    /// <summary>Moves each of these blocks to the next, and the last to the first.</summary>
    public Permutation Cycle(TermTable terms, params IReadOnlyList<int> blocks) =>
        new(terms, blocks.SelectMany((block, i) => Blocks[block].Zip(Blocks[blocks[(i + 1) % blocks.Count]])));

    /// <summary>Generators of all permutations of these blocks.</summary>
    public Permutation[] GeneratorsOn(TermTable terms, int[] blocks) =>
        blocks.Length < 2 ? [] : blocks.Length == 2 || IsRing ? [Cycle(terms, blocks)] : [Cycle(terms, blocks[0], blocks[1]), Cycle(terms, blocks)];

    /// <summary>Generators of its action on the blocks.</summary>
    public Permutation[] Generators(TermTable terms) => GeneratorsOn(terms, [.. Enumerable.Range(0, Count)]);

    /// <summary>Generators of its whole group.</summary>
    public IEnumerable<Permutation> AllGenerators(TermTable terms) => Generators(terms).Concat(Inner.SelectMany(family => family.AllGenerators(terms)));

    private Family Moved(Dictionary<int, int> images) =>
        new(Array.ConvertAll(Blocks, block => Array.ConvertAll(block, leaf => images[leaf])), IsRing, Array.ConvertAll(Inner, family => family.Moved(images)));
}
