using SpnToolkit.Distributions;
using SpnToolkit.Nets;

namespace SpnToolkit.StateSpaces;

/// <summary>
/// Gives the clocks of a graph their speeds. A clock is held where its speed is 0. Its delay is scaled by the first other speed that it has,
/// so every method takes a clock that has no more; further speeds are in <see cref="ClockSet.Speeds"/>, relative to that one.
/// </summary>
internal static class ClockSpeeds
{
    public static TangibleGraph Apply(TangibleGraph graph, Work work)
    {
        Dictionary<int, MarkingFunction> speeds = graph.Clocks.Select(clock => clock.Transition).Distinct()
            .Where(transition => graph.Net.Transitions[transition].Timing is GeneralTiming { Speed: not null })
            .ToDictionary(transition => transition, transition => new MarkingFunction(((GeneralTiming)graph.Net.Transitions[transition].Timing).Speed!));
        if (speeds.Count == 0)
        {
            return graph;
        }

        var numbers = new OrderedDictionary<(int Set, ValueList<double> Speeds), int> { [(0, [])] = 0 };
        (int[] setOfState, int[] marking) = (new int[graph.Count], new int[graph.Net.Places.Count]);
        for (int state = 0; state < graph.Count; state++)
        {
            work.Check();
            graph.Markings.Read(state, marking);
            ClockSet set = graph.ClocksOf(state);
            (int, ValueList<double>) key = (set.Id, [.. set.Running.Select(clock => speeds.GetValueOrDefault(clock.Transition)?[marking] ?? 1)]);
            setOfState[state] = numbers.TryAdd(key, numbers.Count) ? numbers.Count - 1 : numbers[key];
        }

        ILookup<int, double> met = numbers.Keys.SelectMany(key => graph.ClockSets[key.Set].Running.Zip(key.Speeds, (clock, speed) => (clock.Transition, speed)))
            .Where(pair => pair.speed > 0).Distinct().ToLookup(pair => pair.Transition, pair => pair.speed);
        Clock[] clocks = Array.ConvertAll(graph.Clocks, clock => clock with { Delay = ScaledDistribution.Of(clock.Delay, FirstSpeed(clock)) });
        ClockSet[] sets = [.. numbers.Keys.Select((key, id) => SetOf(id, graph.ClockSets[key.Set], key.Speeds))];
        string? varying = met.FirstOrDefault(those => those.Count() > 1) is { } changing
            ? $"the speed of '{graph.Net.Transitions[changing.Key].Name}' changes with the marking"
            : null;
        return graph with
        {
            Clocks = clocks,
            ClockSets = sets,
            ClockSetOfState = setOfState,
            VaryingClock = graph.VaryingClock ?? varying,
            HasOnlyVaryingSpeeds = graph.VaryingClock is null && varying is not null,
        };

        double FirstSpeed(Clock clock) => met[clock.Transition].FirstOrDefault(1);

        ClockSet SetOf(int id, ClockSet set, ValueList<double> read)
        {
            ILookup<bool, (Clock Clock, double Speed)> runs = set.Running.Zip(read, (clock, speed) => (Clock: clocks[clock.Id], Speed: speed / FirstSpeed(clock))).ToLookup(pair => pair.Speed > 0);
            IEnumerable<Clock> held = set.Held.Select(clock => clocks[clock.Id]).Concat(runs[false].Select(pair => pair.Clock));
            return new ClockSet(id, [.. runs[true].Select(pair => pair.Clock)], [.. held.OrderBy(clock => clock.Transition)])
            {
                Speeds = runs[true].Any(pair => pair.Speed != 1) ? [.. runs[true].Select(pair => pair.Speed)] : null,
            };
        }
    }
}
