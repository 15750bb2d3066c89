namespace SpnToolkit.Reductions.Symmetry;

/// <content>Parts that touch each other, as in a ring or where each can fail over to any other.</content>
internal sealed partial class FamilyFinder
{
    private const int MostCellsTried = 24;
    private const int MostRotationsTried = 12;

    // Counted in vertices that are copied or looked at. A net that is regular but has no symmetry must not hold up its solve.
    private long effortLeft = 100_000_000;

    // The vertices are connected, none has a colour of its own, and they come in the order of their leaves.
    private Decomposition Search(int[] vertices, Partition partition)
    {
        int[] leaves = Array.FindAll(vertices, vertex => graph.LeafOf[vertex] >= 0);
        if (leaves.Length == 0 || effortLeft < 0)
        {
            return new(LeavesInOrder(leaves, partition), []);
        }

        foreach (int[] cell in CellsOf(vertices, partition).Where(cell => cell.Length > 2 && cell.Length <= leaves.Length).OrderByDescending(cell => cell.Length).Take(MostCellsTried))
        {
            if (Exchangeable(cell, leaves, partition) is { } family)
            {
                Decomposition rest = Decompose(vertices, Individualised(partition, cell));
                HashSet<int> first = [.. family.Blocks[0]];
                return Nest(rest, [.. family.Leaves], inner => inner.Leaves.All(first.Contains), inner => family with { Inner = inner });
            }
        }

        int[] smallest = CellsOf(leaves, partition).MinBy(cell => cell.Length)!;
        List<int[]>? cycles = Rotation(smallest, leaves, partition);
        Decomposition stabiliser = Decompose(vertices, Individualised(partition, smallest[0]));
        Decomposition best = cycles is not null && Ring(cycles, stabiliser) is var ring && OrderOf(ring) >= OrderOf(stabiliser) ? ring : stabiliser;

        // A ring's mirror image would halve the states, but listing its elements costs more than that in each.
        double orderToBeat = OrderOf(best) * (best != stabiliser && cycles![0].Length > 3 ? 2 : 1);
        return Listed(leaves, partition, orderToBeat) is { } listed ? best with { Families = [listed] } : best;
    }

    // Of the families that fix every block, keeps those within the first block and those beside all the blocks.
    private static Decomposition Nest(Decomposition rest, HashSet<int> moved, Func<Family, bool> takeAsInner, Func<Family[], Family> outer)
    {
        List<Family> inner = [], beside = [];
        rest.Families.ForEach(Sort);
        return rest with { Families = [outer([.. inner]), .. beside] };

        void Sort(Family family)
        {
            if (!family.Leaves.Any(moved.Contains))
            {
                beside.Add(family);
            }
            else if (takeAsInner(family))
            {
                inner.Add(family);
            }
            else
            {
                family.InnerOfAll().ToList().ForEach(Sort);
            }
        }
    }

    // The first block takes one leaf of each cycle. Any will do, but an inner family must have all of its leaves there.
    private static Decomposition Ring(List<int[]> cycles, Decomposition stabiliser)
    {
        Dictionary<int, int> cycleOf = Permutation.Pairing([.. cycles.SelectMany(cycle => cycle)], [.. cycles.SelectMany((cycle, index) => Array.ConvertAll(cycle, _ => index))]);
        Dictionary<int, int> chosen = [];
        return Nest(stabiliser, [.. cycleOf.Keys], Take, inner => RingOf([.. cycles.Select((cycle, index) => From(cycle, chosen.GetValueOrDefault(index, cycle[0])))]) with { Inner = inner });

        bool Take(Family family)
        {
            int[] leaves = [.. family.Leaves];
            if (!leaves.All(leaf => cycleOf.TryGetValue(leaf, out int cycle) && !chosen.ContainsKey(cycle)) || leaves.DistinctBy(leaf => cycleOf[leaf]).Count() < leaves.Length)
            {
                return false;
            }

            Array.ForEach(leaves, leaf => chosen[cycleOf[leaf]] = leaf);
            return true;
        }

        static int[] From(int[] cycle, int leaf) => [.. cycle[Array.IndexOf(cycle, leaf)..], .. cycle[..Array.IndexOf(cycle, leaf)]];
    }

    private static Family RingOf(List<int[]> cycles) =>
        new([.. Enumerable.Range(0, cycles[0].Length).Select(step => cycles.Select(cycle => cycle[step]).ToArray())], IsRing: cycles[0].Length > 2, []);

    // The cycles of a permutation that are longer than 1, if they are all of one length.
    private static List<int[]>? EqualCycles(Dictionary<int, int> images)
    {
        List<int[]> cycles = [];
        HashSet<int> seen = [];
        foreach (int start in images.Keys.Order().Where(leaf => images[leaf] != leaf && !seen.Contains(leaf)))
        {
            List<int> cycle = [];
            for (int leaf = start; seen.Add(leaf); leaf = images[leaf])
            {
                cycle.Add(leaf);
            }

            cycles.Add([.. cycle]);
        }

        return cycles.Count > 0 && cycles.TrueForAll(cycle => cycle.Length == cycles[0].Length) ? cycles : null;
    }

    private Partition Individualised(Partition partition, params ReadOnlySpan<int> vertices)
    {
        work.Check();
        effortLeft -= graph.Count;
        return partition.Individualised(vertices);
    }

    // Leaves that the colours do not tell apart stay in the order of their declarations, which is how like parts correspond.
    private List<int> LeavesInOrder(IEnumerable<int> leaves, Partition partition) => [.. leaves.OrderBy(vertex => partition[vertex]).Select(vertex => graph.LeafOf[vertex])];

    private int[] SizesOfCells(int[] vertices, Partition partition)
    {
        int[] sizes = new int[graph.Count];
        Array.ForEach(vertices, vertex => sizes[partition[vertex]]++);
        return sizes;
    }

    // The block of a vertex is what it singles out: the leaves that are left with no more of their colour than one part's share.
    private Family? Exchangeable(int[] cell, int[] leaves, Partition partition)
    {
        int[] before = SizesOfCells(leaves, partition);
        List<int[]> blocks = [];
        foreach (int vertex in cell)
        {
            Partition finer = Individualised(partition, vertex);
            int[] after = SizesOfCells(leaves, finer);
            blocks.Add([.. LeavesInOrder(leaves.Where(leaf => (long)after[finer[leaf]] * cell.Length <= before[partition[leaf]]), finer)]);
            if (cell.DistinctBy(other => finer[other]).Count() != 2 || blocks[^1].Length == 0 || (blocks.Count == 2 && blocks[0].Intersect(blocks[1]).Any()) || effortLeft < 0)
            {
                return null;
            }
        }

        var family = new Family([.. blocks.OrderBy(block => block.Min())], IsRing: false, []);
        return IsProved(family) ? family : null;
    }

    // Two labellings that start from different vertices differ by an automorphism, if any does. In a ring that has a mirror image
    // that may be a reflection each time, but then two of them make a rotation.
    private List<int[]>? Rotation(int[] cell, int[] leaves, Partition partition)
    {
        int[] first = Labelling(cell[0], leaves, partition);
        List<Dictionary<int, int>> tried = [];
        List<int[]>? best = null;
        foreach (int vertex in cell.Skip(1).Take(MostRotationsTried).TakeWhile(_ => best?[0].Length != cell.Length && effortLeft >= 0))
        {
            Dictionary<int, int> images = Permutation.Pairing(first, Labelling(vertex, leaves, partition));
            foreach (Dictionary<int, int> candidate in tried.Select(other => Permutation.Pairing(first, Array.ConvertAll(first, leaf => images[other[leaf]]))).Prepend(images))
            {
                if (EqualCycles(candidate) is { } cycles && cycles[0].Length > (best?[0].Length ?? 1) && IsProved(RingOf(cycles)))
                {
                    best = cycles;
                }
            }

            tried.Add(images);
        }

        return best;
    }

    private int[] Labelling(int start, int[] leaves, Partition partition)
    {
        Partition finer = Individualised(partition, start);
        while (effortLeft >= 0 && CellsOf(leaves, finer).Find(cell => cell.Length > 1) is { } cell)
        {
            effortLeft -= 10L * leaves.Length;
            finer.Individualise(cell[0]);
        }

        return LeavesInOrder(leaves, finer).ToArray();
    }
}
