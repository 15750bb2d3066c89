using SpnToolkit.Numerics;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Analysis.Functions;

/// <summary>Builds a graph whose states are numbered copies of another's, each with at most one clock, breadth first from its initial states.</summary>
internal sealed class GraphCopy(TangibleGraph original)
{
    /// <summary>The number of the copy that behaves as the original does.</summary>
    public const int Same = -1;

    private readonly Dictionary<(int State, int Copy), int> numbers = [];
    private readonly OrderedDictionary<int, double> initial = [];
    private readonly OrderedDictionary<EdgeKind, int> kinds = [];
    private readonly SparseRowsBuilder rows = new();

    public List<(int State, int Copy)> States { get; } = [];

    /// <summary>Adds to the initial weight of a copy. The weights are scaled to add up to 1.</summary>
    public void Begin(int state, int copy, double weight)
    {
        if (weight > 0)
        {
            initial[NumberOf(state, copy)] = initial.GetValueOrDefault(NumberOf(state, copy)) + weight;
        }
    }

    public void AddEdge(int target, int copy, EdgeKind kind)
    {
        kinds.TryAdd(kind, kinds.Count);
        rows.Add(NumberOf(target, copy), kinds[kind]);
    }

    /// <param name="clockOf">The clock of a copy of a state, if it has one.</param>
    /// <param name="addEdges">Adds the edges of a copy of a state.</param>
    /// <param name="work">For cancellation.</param>
    public TangibleGraph Build(Func<int, int, Clock?> clockOf, Action<int, int> addEdges, Work work)
    {
        var (markings, clocks, sets) = (new MarkingStore(original.Markings.Layout), new OrderedDictionary<Clock, int>(), new List<int>());
        for (int index = 0; index < States.Count; index++)
        {
            work.Check();
            (int state, int copy) = States[index];
            original.Markings.Packed(state).CopyTo(markings.Append());
            sets.Add(clockOf(state, copy) is not { } clock ? 0 : clocks.TryAdd(clock, clocks.Count) ? clocks.Count : clocks[clock] + 1);
            addEdges(state, copy);
            rows.EndRow();
        }

        Clock[] numbered = [.. clocks.Select(entry => entry.Key with { Id = entry.Value })];
        double total = initial.Values.Sum();
        return new TangibleGraph
        {
            Net = original.Net,
            Markings = markings,
            Edges = rows.Build(),
            Kinds = [.. kinds.Keys],
            Initial = [.. initial.Select(entry => new StateProbability(entry.Key, entry.Value / total))],
            Clocks = numbered,
            ClockSets = [new ClockSet(0, [], []), .. numbered.Select(clock => new ClockSet(clock.Id + 1, [clock], []))],
            ClockSetOfState = numbered.Length == 0 ? null : [.. sets],
        };
    }

    private int NumberOf(int state, int copy)
    {
        if (numbers.TryAdd((state, copy), States.Count))
        {
            States.Add((state, copy));
        }

        return numbers[(state, copy)];
    }
}
