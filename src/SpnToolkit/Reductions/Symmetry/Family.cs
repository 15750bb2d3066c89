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
    /// <summary>Set if there is only one block, whose leaves this group permutes.</summary>
    public ListedGroup? Group { get; init; }

    /// <summary>Whether every permutation of the blocks is an automorphism, and there is nothing more to it.</summary>
    public bool IsPlain => this is { IsRing: false, Inner: [], Group: null };

    /// <summary>The order of its whole group, which may be infinite as a number.</summary>
    public double Order => Group?.Elements.Length
        ?? ((IsRing ? Count : MathNet.Numerics.SpecialFunctions.Factorial(Count)) * Math.Pow(Inner.Aggregate(1.0, (order, family) => order * family.Order), Count));

    public int Count => Blocks.Length;

    public IEnumerable<int> Leaves => Blocks.SelectMany(block => block);

    public ValueList<int> StateOf(int block, int[] marking) => new(Array.ConvertAll(Blocks[block], leaf => marking[leaf]));

    public bool IsEvenIn(int[] marking) => Group is { } group
        ? Array.TrueForAll(group.Generators, images => images.Select(position => marking[Blocks[0][position]]).SequenceEqual(StateOf(0, marking)))
        : Enumerable.Range(0, Count).DistinctBy(block => StateOf(block, marking)).Count() == 1;

    /// <summary>The families directly within every block.</summary>
    public IEnumerable<Family> InnerOfAll() => Inner.Length == 0 ? [] : Blocks.SelectMany(block =>
    {
        Dictionary<int, int> images = Permutation.Pairing(Blocks[0], block);
        return Inner.Select(family => family.Moved(images));
    });

    /// <summary>All families within it at any depth, and then itself.</summary>
    public IEnumerable<Family> WithAllInner() => InnerOfAll().SelectMany(family => family.WithAllInner()).Append(this);

    /// <summary>Moves each of these blocks to the next, and the last to the first.</summary>
    public Permutation Cycle(TermTable terms, params int[] blocks)
    {
        int[] leaves = [.. Array.ConvertAll(blocks, block => Blocks[block]).SelectMany(block => block)];
        return new(terms, Permutation.Pairing(leaves, [.. leaves.AsSpan(Blocks[0].Length), .. leaves.AsSpan(0, Blocks[0].Length)]));
    }

    /// <summary>Generators of all permutations of these blocks.</summary>
    public Permutation[] GeneratorsOn(TermTable terms, int[] blocks) =>
        blocks.Length < 2 ? [] : blocks.Length == 2 || IsRing ? [Cycle(terms, blocks)] : [Cycle(terms, blocks[0], blocks[1]), Cycle(terms, blocks)];

    /// <summary>Generators of its action on the blocks.</summary>
    public Permutation[] Generators(TermTable terms) => Group is { } group
        ? Array.ConvertAll(group.Generators, images => new Permutation(terms, Permutation.Pairing(Blocks[0], Array.ConvertAll(images, position => Blocks[0][position]))))
        : GeneratorsOn(terms, [.. Enumerable.Range(0, Count)]);

    /// <summary>Generators of its whole group.</summary>
    public IEnumerable<Permutation> AllGenerators(TermTable terms) => Generators(terms).Concat(Inner.SelectMany(family => family.AllGenerators(terms)));

    private Family Moved(Dictionary<int, int> images) =>
        this with { Blocks = Array.ConvertAll(Blocks, block => Array.ConvertAll(block, leaf => images[leaf])), Inner = Array.ConvertAll(Inner, family => family.Moved(images)) };
}

/// <summary>A group of permutations, each as the images of the positions in a block.</summary>
internal sealed record ListedGroup(int[][] Generators, int[][] Elements);
