namespace SpnToolkit.Reductions.Symmetry;

/// <summary>
/// Proves that some places together never hold more than one token, in vanishing markings too. It looks for a larger set that starts with at
/// most one and that no firing adds to, by taking in an input of each transition that does.
/// </summary>
internal sealed class MutualExclusion(IReadOnlyList<TransitionTerm> transitions, IReadOnlyList<Leaf> leaves)
{
    private const int MostPlaces = 1000;

    private int effortLeft = 3_000_000;

    public bool Holds(IEnumerable<int> places)
    {
        HashSet<int> set = [.. places];
        return Extends(set, set.Sum(place => (long)leaves[place].Initial));
    }

    private bool Extends(HashSet<int> set, long tokens)
    {
        if (tokens > 1 || set.Count > MostPlaces || (effortLeft -= transitions.Count) < 0)
        {
            return false;
        }

        if (transitions.FirstOrDefault(transition => Total(transition.Outputs, double.PositiveInfinity) > Total(transition.Inputs, 0)) is not { } adding)
        {
            return true;
        }

        // A crew is more likely to be what is shared than the part's own state before.
        foreach (int place in adding.Inputs.Where(arc => arc.Count.IsConstant && !set.Contains(arc.Leaf)).Select(arc => arc.Leaf).OrderBy(place => leaves[place].IsCounter).ToList())
        {
            set.Add(place);
            if (Extends(set, tokens + leaves[place].Initial))
            {
                return true;
            }

            set.Remove(place);
        }

        return false;

        double Total(IEnumerable<ArcTerm> arcs, double computed) =>
            arcs.Where(arc => set.Contains(arc.Leaf)).Sum(arc => arc.Count.IsConstant ? arc.Count.Value : computed);
    }
}
