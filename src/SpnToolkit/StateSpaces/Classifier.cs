using SpnToolkit.Nets;
using SpnToolkit.Numerics;

namespace SpnToolkit.StateSpaces;

/// <summary>Decides the class of a net from what its edges do to the clocks.</summary>
internal static class Classifier
{
    public static Classification Classify(TangibleGraph graph, Work work)
    {
        Transition? varying = graph.Net.Transitions.FirstOrDefault(transition => transition.Timing.Strength.ReadsTime());
        if (graph.ClockSetOfState is not { } setOfState)
        {
            bool hasGeneral = graph.Net.Transitions.Any(transition => transition.Timing is GeneralTiming);
            string why = varying is not null ? $"the rate of '{varying.Name}' reads 'time', so the chain is not homogeneous"
                : hasGeneral ? "no tangible marking enables a general transition that can fire"
                : graph.Net.Transitions.Any(transition => transition.Timing is InnerStateTiming) ? "every timed transition is exponential, given its inner state"
                : "every timed transition is exponential";
            return new Classification(NetClass.Ctmc, why, null, graph.VaryingClock, null);
        }

        string? repeated = FindRepeated(graph, setOfState, work);
        bool[] regeneration = new bool[graph.Count];
        string? ofKind = varying is null ? new ClockCounts(graph, work).Overlap : $"the rate of '{varying.Name}' reads 'time', beside the clock of {Names(graph, graph.Clocks)}";
        if ((ofKind ?? FindHeld(graph, setOfState, _ => true) ?? repeated ?? FindOverlap(graph, regeneration, work)) is { } obstacle)
        {
            return new Classification(NetClass.NonMarkovian, obstacle, null, graph.VaryingClock, repeated);
        }

        string reason = Array.Find(graph.ClockSets, set => set.Running.Count > 1) is { } race
            ? $"clocks that run together, such as {Names(graph, race.Running)}, start and end together"
            : $"one general clock runs at a time ({Names(graph, graph.Clocks, "or")})";
        return new Classification(NetClass.Mrgp, reason, regeneration, graph.VaryingClock, null);
    }

    /// <summary>Why a net is non-Markovian whose independent parts have clocks; each part is named by a transition.</summary>
    public static string OverlapOfParts(string first, string second) => $"clocks overlap, since independent parts have their own, such as those with '{first}' and '{second}'";

    /// <summary>The quoted names of the clocks' transitions, as a list in words.</summary>
    public static string Names(TangibleGraph graph, IEnumerable<Clock> clocks, string conjunction = "and")
    {
        const int MostShown = 6;
        List<string> names = [.. clocks.Select(clock => $"'{graph.NameOf(clock)}'").Distinct()];
        if (names.Count > MostShown)
        {
            names = [.. names.Take(MostShown - 1), $"{Numbers.Count(names.Count - MostShown + 1)} others"];
        }

        return names.Count == 1 ? names[0] : $"{string.Join(", ", names[..^1])} {conjunction} {names[^1]}";
    }

    private static string? FindHeld(TangibleGraph graph, int[] setOfState, Func<MemoryPolicy, bool> counts)
    {
        foreach (ClockSet set in graph.ClockSets)
        {
            foreach (Clock clock in set.Held)
            {
                MemoryPolicy memory = graph.Net.Transitions[clock.Transition].Memory;
                if (counts(memory))
                {
                    string marking = graph.Describe(Array.IndexOf(setOfState, set.Id));
                    string why = memory switch { MemoryPolicy.Resume => "memory resume", MemoryPolicy.Repeat => "memory repeat", _ => "its speed is 0" };
                    return $"the clock of '{graph.NameOf(clock)}' is held in {marking} ({why})";
                }
            }
        }

        return null;
    }

    private static string? FindRepeated(TangibleGraph graph, int[] setOfState, Work work)
    {
        string? held = FindHeld(graph, setOfState, memory => memory == MemoryPolicy.Repeat);
        if (held is not null || !Array.Exists(graph.Kinds, kind => kind.Repeats.Count > 0))
        {
            return held;
        }

        for (int state = 0; state < graph.Count; state++)
        {
            work.Check();
            SparseRow row = graph.Edges[state];
            for (int edge = 0; edge < row.Length; edge++)
            {
                foreach (int transition in graph.Kinds[row.Label(edge)].Repeats)
                {
                    if (graph.ClocksOf(state).Find(transition) is { } clock)
                    {
                        return $"the clock of '{graph.NameOf(clock)}' is interrupted on leaving {graph.Describe(state)} and runs again (memory repeat)";
                    }
                }
            }
        }

        return null;
    }

    // Marks the regeneration points, unless it finds an edge that carries some clocks while others start or end.
    private static string? FindOverlap(TangibleGraph graph, bool[] regeneration, Work work)
    {
        Array.ForEach(graph.Initial, start => regeneration[start.State] = true);
        for (int state = 0; state < graph.Count; state++)
        {
            work.Check();
            ClockSet from = graph.ClocksOf(state);
            SparseRow row = graph.Edges[state];
            for (int edge = 0; edge < row.Length; edge++)
            {
                int target = row.Targets[edge];
                ClockSet to = graph.ClocksOf(target);
                ref EdgeKind kind = ref graph.Kinds[row.Label(edge)];
                int carried = ReferenceEquals(from, to) && kind.Discards.Count == 0 ? from.Running.Count : CountCarried(kind, from, to);
                if (carried == 0)
                {
                    regeneration[target] = true;
                }
                else if (carried != from.Running.Count || carried != to.Running.Count)
                {
                    return DescribeOverlap(graph, state, kind, target);
                }
            }
        }

        return null;
    }

    private static int CountCarried(in EdgeKind kind, ClockSet from, ClockSet to)
    {
        int carried = 0;
        foreach (Clock clock in from.Running)
        {
            carried += kind.Carries(clock.Transition, from, to) ? 1 : 0;
        }

        return carried;
    }

    private static string DescribeOverlap(TangibleGraph graph, int state, EdgeKind kind, int target)
    {
        ClockSet from = graph.ClocksOf(state), to = graph.ClocksOf(target);
        ILookup<bool, Clock> before = from.Running.ToLookup(clock => kind.Carries(clock.Transition, from, to));
        string change = before[false].Any()
            ? Subject(before[false], "end")
            : Subject(to.Running.Where(clock => !from.Has(clock.Transition)), "start");
        string firing = graph.Net.Transitions[kind.Transition].Name;
        return $"clocks overlap: when '{firing}' fires in {graph.Describe(state)}, {change} while {Subject(before[true], "run")} on";

        string Subject(IEnumerable<Clock> clocks, string verb) => $"{Names(graph, clocks)} {verb}{(clocks.Count() == 1 ? "s" : "")}";
    }
}
