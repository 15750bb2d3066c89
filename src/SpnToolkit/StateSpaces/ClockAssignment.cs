using SpnToolkit.Nets;
using SpnToolkit.Numerics;
using SpnToolkit.StateSpaces.Firing;

namespace SpnToolkit.StateSpaces;

/// <summary>Gives each state of an explored graph its running and held clocks, and finds clocks whose arguments change during their life.</summary>
/// <param name="graph">The graph, without clocks.</param>
/// <param name="net">The rules that it was explored with.</param>
/// <param name="enabled">For each state, the id of the set of readings that it enables.</param>
/// <param name="work">The means.</param>
internal sealed class ClockAssignment(TangibleGraph graph, PackedNet net, List<int> enabled, Work work)
{
    private readonly ItemSet[] enabledSets = net.NoReadings.Family();
    private readonly ItemSet noneHeld = ItemSet.NewFamily();
    private readonly List<Clock> clocks = [];
    private readonly Dictionary<int, Clock> clockOfReading = [];
    private ItemSet?[]? held;
    private string? varying;

    public TangibleGraph Assign()
    {
        for (int transition = 0; transition < graph.Net.Transitions.Count; transition++)
        {
            if (graph.Net.Transitions[transition] is { Timing: GeneralTiming timing, Memory: var memory } && (memory != MemoryPolicy.Restart || timing.ReadsMarking))
            {
                Follow(transition, memory != MemoryPolicy.Restart);
            }
        }

        List<ClockSet> sets = [new ClockSet(0, [], [])];
        var byClocks = new Dictionary<ClockSet, int> { [sets[0]] = 0 };
        var byIds = new Dictionary<long, int>();
        int[] setOfState = new int[graph.Count];
        for (int state = 0; state < setOfState.Length; state++)
        {
            ItemSet kept = held?[state] ?? noneHeld;
            long key = (kept.Id * (long)enabledSets.Length) + enabled[state];
            if (!byIds.TryGetValue(key, out setOfState[state]))
            {
                work.Check();
                var set = new ClockSet(0, ClocksOf(enabledSets[enabled[state]]), ClocksOf(kept));
                if (byClocks.TryAdd(set, sets.Count))
                {
                    sets.Add(set with { Id = sets.Count });
                }

                setOfState[state] = byIds[key] = byClocks[set];
            }
        }

        return ClockSpeeds.Apply(graph with { Clocks = [.. clocks], ClockSets = [.. sets], ClockSetOfState = sets.Count > 1 ? setOfState : null, VaryingClock = varying }, work);
    }

    private ValueList<Clock> ClocksOf(ItemSet readings)
    {
        List<ClockReading> finite = [.. readings.Items.Select(id => net.Readings[id]).Where(reading => !reading.NeverRunsOut)];
        finite.Sort((one, other) => one.Clock.Transition - other.Clock.Transition);
        foreach (ClockReading reading in finite.Where(reading => !clockOfReading.ContainsKey(reading.Id)))
        {
            clocks.Add(clockOfReading[reading.Id] = reading.Clock with { Id = clocks.Count });
        }

        return [.. finite.Select(reading => clockOfReading[reading.Id])];
    }

    // Carries a transition's clock along every edge that does not discard it, until no state is newly found to hold it.
    private void Follow(int transition, bool hasMemory)
    {
        ClockReading?[] bySet = Array.ConvertAll(
            enabledSets, set => set.Items.Select(id => net.Readings[id]).FirstOrDefault(reading => reading.Clock.Transition == transition));
        var life = new ClockReading?[graph.Count];
        var pending = new Stack<int>();
        for (int state = graph.Count - 1; state >= 0; state--)
        {
            if ((life[state] = bySet[enabled[state]]) is not null)
            {
                pending.Push(state);
            }
        }

        while (pending.TryPop(out int state))
        {
            work.Check();
            SparseRow row = graph.Edges[state];
            for (int edge = 0; edge < row.Length; edge++)
            {
                int target = row.Targets[edge];
                if (graph.Kinds[row.Label(edge)].Discards.Span.Contains(transition) || ReferenceEquals(life[target], life[state]))
                {
                    continue;
                }

                if (life[target] is not null)
                {
                    varying ??= $"the arguments of '{graph.Net.Transitions[transition].Name}' read the marking, and would change during its clock's life " +
                        $"on the way from {graph.Describe(state)} to {graph.Describe(target)}";
                }
                else if (hasMemory)
                {
                    life[target] = life[state];
                    held ??= new ItemSet?[graph.Count];
                    held[target] = (held[target] ?? noneHeld).With(life[state]!.Id);
                    pending.Push(target);
                }
            }
        }

        if (Array.Exists(bySet, reading => reading?.Fault is not null))
        {
            CheckStarts(transition, life, bySet);
        }
    }

    // Bad arguments are a fault only in a marking where the clock starts.
    private void CheckStarts(int transition, ClockReading?[] life, ClockReading?[] bySet)
    {
        Array.ForEach(graph.Initial, start => Check(start.State));
        for (int state = 0; state < graph.Count; state++)
        {
            SparseRow row = graph.Edges[state];
            for (int edge = 0; edge < row.Length; edge++)
            {
                if (life[state] is null || graph.Kinds[row.Label(edge)].Discards.Span.Contains(transition))
                {
                    Check(row.Targets[edge]);
                }
            }
        }

        void Check(int state)
        {
            if (bySet[enabled[state]]?.Fault is { } cause)
            {
                throw graph.Net.Fault(graph.Net.Transitions[transition], graph.Markings[state], cause);
            }
        }
    }
}
