namespace SpnToolkit.Reductions.Symmetry;

/// <content>Small groups that have no blocks, as where places are indexed by two parts. Their elements are simply listed.</content>
internal sealed partial class FamilyFinder
{
    // The explorer tries each element on every marking that it reaches.
    private const int MostListed = 1000;

    private static double OrderOf(Decomposition found) => found.Families.Aggregate(1.0, (order, family) => order * family.Order);

    private static int[][] Closure(List<int[]> generators)
    {
        List<int[]> elements = [[.. Enumerable.Range(0, generators[0].Length)]];
        HashSet<ValueList<int>> seen = [new(elements[0])];
        for (int next = 0; next < elements.Count && elements.Count <= MostListed; next++)
        {
            elements.AddRange(generators.Select(generator => Array.ConvertAll(elements[next], position => generator[position])).Where(product => seen.Add(new(product))).ToList());
        }

        return [.. elements];
    }

    // An automorphism for each vertex that may stand in for one of the base, with those before it fixed, generates the group (Sims 1970).
    private Family? Listed(int[] leaves, Partition partition, double orderToBeat)
    {
        List<Tuple<Partition, int[]>> levels = [];
        double bound = 1;
        for (Partition finer = partition; bound <= MostListed && CellsOf(leaves, finer).Where(cell => cell.Length > 1).MinBy(cell => cell.Length) is { } cell;)
        {
            levels.Add(Tuple.Create(finer, cell));
            (bound, finer) = (bound * cell.Length, Individualised(finer, cell[0]));
        }

        if (bound > MostListed || bound <= orderToBeat || Array.Exists(leaves, vertex => net.Leaves[graph.LeafOf[vertex]].Place is null))
        {
            return null;
        }

        int[] block = Array.ConvertAll(leaves, vertex => graph.LeafOf[vertex]);
        List<int[]> generators = [];
        foreach ((Partition before, int[] cell) in levels)
        {
            int[] first = Labelling(cell[0], leaves, before);
            IEnumerable<Dictionary<int, int>> candidates = cell.Skip(1).Select(vertex => Permutation.Pairing(first, Labelling(vertex, leaves, before)));
            generators.AddRange(candidates.Where(IsAutomorphism).Select(images => Array.ConvertAll(block, leaf => Array.BinarySearch(block, images[leaf]))));
        }

        return generators.Count > 0 && Closure(generators) is { Length: <= MostListed } elements && elements.Length > orderToBeat
            ? new Family([block], IsRing: false, []) { Group = new ListedGroup([.. generators], elements) }
            : null;
    }

    private bool IsAutomorphism(Dictionary<int, int> images) =>
        images.All(pair => net.Leaves[pair.Key].ColourAs(pair.Key).Equals(net.Leaves[pair.Value].ColourAs(pair.Value)))
        && new Permutation(net.Terms, images).Keeps(root);
}
