using System.Runtime.CompilerServices;
using SpnToolkit.Nets;
using SpnToolkit.StateSpaces;
using SpnToolkit.StateSpaces.Firing;

namespace SpnToolkit.Structure;

/// <summary>What the reachable markings show.</summary>
/// <param name="Bounds">The most tokens in each place, vanishing markings included.</param>
/// <param name="DeadTransitions">Those that never fire.</param>
/// <param name="Deadlocks">The tangible markings in which nothing can fire.</param>
/// <param name="Warnings">About choices that rest on default weights.</param>
internal sealed record Survey(int[] Bounds, IReadOnlyList<Transition> DeadTransitions, long Deadlocks, IReadOnlyList<Diagnostic> Warnings);

/// <summary>Makes the <see cref="Survey"/> of a graph.</summary>
internal sealed class GraphSurvey
{
    private readonly TangibleGraph graph;
    private readonly PackedNet net;
    private readonly Work work;
    private readonly bool[] fires;
    private readonly Lock gate = new();
    private readonly List<(int First, Diagnostic Warning, int[] Transitions)> choices = [];
    private readonly int[] allBounds;
    private long allDeadlocks;

    public GraphSurvey(TangibleGraph graph, Work work)
    {
        (this.graph, this.work, net) = (graph, work, new PackedNet(graph.Net, graph.Markings.Layout));
        fires = new bool[net.Rules.Length];
        allBounds = new int[graph.Net.Places.Count];
        Array.ForEach(graph.Kinds, kind => fires[kind.Transition] = true);
        bool edgesShowAll = !fires.Contains(false);
        work.ForRanges(graph.Count, (first, end) => Visit(first, end, edgesShowAll));
        IEnumerable<Diagnostic> warnings = choices.OrderBy(choice => choice.First).DistinctBy(choice => new ValueList<int>(choice.Transitions))
            .Select(choice => choice.Warning).DistinctBy(warning => warning.Location);
        Result = new Survey(allBounds, [.. graph.Net.Transitions.Where((_, index) => !fires[index])], allDeadlocks, [.. warnings]);
    }

    public Survey Result { get; }

    /// <summary>The indices of the transitions that fire.</summary>
    public IEnumerable<int> Firing => Enumerable.Range(0, fires.Length).Where(index => fires[index]);

    private static void Raise(int[] bounds, int[] marking)
    {
        for (int place = 0; place < bounds.Length; place++)
        {
            if (marking[place] > bounds[place])
            {
                bounds[place] = marking[place];
            }
        }
    }

    private void Visit(int first, int end, bool edgesShowAll)
    {
        int[] bounds = new int[allBounds.Length], marking = new int[allBounds.Length];
        var defaults = new DefaultWeights(net, work);
        var stepper = new Stepper(net, work, (rule, vanishing) =>
        {
            fires[rule.Index] = true;
            Raise(bounds, vanishing.Tokens);
            defaults.Check(rule, vanishing);
            return 0;
        });
        if (first == 0)
        {
            stepper.Start();
        }

        long deadlocks = 0;
        ulong[] packedBounds = new ulong[net.Layout.Words];
        for (int state = NextOfNote(first, end, packedBounds, edgesShowAll); state < end; state = NextOfNote(state + 1, end, packedBounds, edgesShowAll))
        {
            if (!net.Layout.Covers(packedBounds, graph.Markings.Packed(state)))
            {
                graph.Markings.Read(state, marking);
                Raise(bounds, marking);
                net.Layout.TryPack(bounds, packedBounds);
            }

            stepper.Load(graph.Markings.Packed(state));
            deadlocks += stepper.Count == 0 ? 1 : 0;
            FireAll(stepper);
        }

        lock (gate)
        {
            Raise(allBounds, bounds);
            allDeadlocks += deadlocks;
            choices.AddRange(defaults.Found.Select(found => (first, found.Warning, found.Transitions)));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int NextOfNote(int state, int end, ulong[] bounds, bool edgesShowAll)
    {
        while (edgesShowAll && state < end && graph.Edges[state].Length > 0 && net.Layout.Covers(bounds, graph.Markings.Packed(state)))
        {
            state++;
        }

        return state;
    }

    private void FireAll(Stepper stepper)
    {
        for (int firing = 0; firing < stepper.Count; firing++)
        {
            FiringRule rule = stepper.Rule(firing);
            if (!fires[rule.Index])
            {
                fires[rule.Index] = true;
            }

            if (rule.Wakes.Length > 0)
            {
                stepper.Fire(rule);
            }
        }
    }
}
