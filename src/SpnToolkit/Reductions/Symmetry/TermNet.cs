using SpnToolkit.Nets;

namespace SpnToolkit.Reductions.Symmetry;

/// <summary>A net and some queries as terms, while its like parts are being replaced by counts. Leaves keep their numbers throughout.</summary>
internal sealed class TermNet
{
    private TermNet(TermTable terms, List<Leaf> leaves, List<TransitionTerm> transitions) => (Terms, Leaves, Transitions) = (terms, leaves, transitions);

    public TermTable Terms { get; }

    /// <summary>The model's places, then its clocks, then what counting has added.</summary>
    public List<Leaf> Leaves { get; }

    public List<TransitionTerm> Transitions { get; set; }

    public List<QueryTerm> Queries { get; set; } = [];

    /// <summary>The families that were replaced by counts, in order.</summary>
    public List<CountedFamily> Counted { get; } = [];

    /// <exception cref="NotSupportedException">It holds something whose meaning is not known here.</exception>
    public static TermNet Read(Net net)
    {
        var terms = new TermTable();
        List<Leaf> leaves = [.. net.Places.Select(place => new Leaf(place, place.InitialTokens))];
        int[] clockOf = new int[net.Transitions.Count];
        for (int index = 0; index < clockOf.Length; index++)
        {
            clockOf[index] = net.Transitions[index].Timing is GeneralTiming ? leaves.Count : -1;
            if (clockOf[index] >= 0)
            {
                leaves.Add(new Leaf(null, 0));
            }
        }

        var reader = new TermReader(terms, net.Transitions.SelectMany(TransitionTerm.ExpressionsOf));
        return new(terms, leaves, [.. Enumerable.Range(0, clockOf.Length).Select(index => TransitionTerm.Read(net, index, terms, reader, clockOf))]);
    }

    /// <summary>A copy to count in, of a net in which nothing is counted yet.</summary>
    public TermNet With(IEnumerable<QueryTerm> queries) => new(Terms, [.. Leaves], [.. Transitions]) { Queries = [.. queries] };

    /// <summary>All that a symmetry must keep: the multiset of the transitions, and each expression that cannot be averaged.</summary>
    public Term Root() => Terms.Labelled(
        TermKind.Tuple,
        nameof(Root),
        [Terms.Set(Transitions.Select(transition => transition.Term)), .. Queries.Where(query => query.Averaging == Averaging.Never).SelectMany(query => query.Terms)]);

    public int[] Start() => [.. Leaves.Select(leaf => leaf.Initial)];
}

/// <summary>A place, or with no <paramref name="Place"/> the clock of a general transition.</summary>
internal sealed record Leaf(Place? Place, int Initial)
{
    /// <summary>Whether its tokens are parts in one local state, which stand for every way to choose those parts.</summary>
    public bool IsCounter { get; init; }

    /// <summary>For a counter, the counts of like parts within one such part, ascending: those too were chosen in every way.</summary>
    public ValueList<int> InnerCounts { get; init; } = [];

    /// <summary>Whether counters have replaced it.</summary>
    public bool IsRetired { get; init; }

    /// <summary>Whether it is alike only with leaves that start with as many tokens.</summary>
    public bool StartMatters { get; init; }

    /// <summary>Whether it is alike with no other.</summary>
    public bool IsFixed { get; init; }

    /// <summary>Equal for leaves that a symmetry may exchange.</summary>
    public ValueList<int> ColourAs(int leaf) => new([Place is null ? 0 : IsCounter ? 1 : 2, StartMatters ? Initial : -1, IsFixed ? leaf : -1, .. InnerCounts.Span]);
}

/// <summary>Like parts that were replaced by one counter for each local state.</summary>
/// <param name="Blocks">The leaves of each part.</param>
/// <param name="States">The tokens on those leaves in each local state.</param>
/// <param name="FirstCounter">The leaf that counts the first state; the others follow.</param>
internal sealed record CountedFamily(int[][] Blocks, IReadOnlyList<int[]> States, int FirstCounter)
{
    public bool Counts(int leaf) => leaf >= FirstCounter && leaf < FirstCounter + States.Count;
}
