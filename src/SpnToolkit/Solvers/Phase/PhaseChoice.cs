using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Phase;

/// <summary>Clocks whose phases are raised and lowered together.</summary>
/// <param name="Clocks">The clocks.</param>
/// <param name="AreFixed">Whether they are the fixed delays, which form one family because their misses make one series in 1/n.</param>
internal sealed record Family(Clock[] Clocks, bool AreFixed)
{
    // Each family costs two coarse expansions.
    private const int MostFitted = 8;

    /// <summary>The families of the clocks that are not phase-type already.</summary>
    public static Family[] Of(TangibleGraph graph)
    {
        ILookup<bool, Clock> isFixed = graph.Clocks.Where(clock => clock.Delay.PhaseType is null).ToLookup(clock => clock.Delay.Variance == 0);
        IEnumerable<Family> fitted = isFixed[false].GroupBy(graph.NameOf).Index()
            .GroupBy(transition => transition.Index % MostFitted, transition => transition.Item)
            .Select(transitions => new Family([.. transitions.SelectMany(clocks => clocks)], AreFixed: false));
        return isFixed.Contains(true) ? [new Family([.. isFixed[true]], AreFixed: true), .. fitted] : [.. fitted];
    }
}

/// <summary>A number of phases for each clock of a graph.</summary>
internal sealed record PhaseChoice(ValueList<int> Counts)
{
    public int this[Clock clock] => Counts[clock.Id];

    public int Least(Family family) => family.Clocks.Min(clock => this[clock]);

    public int Most(Family family) => family.Clocks.Max(clock => this[clock]);

    public PhaseChoice With(Family family, Func<Clock, int> count)
    {
        int[] counts = [.. Counts];
        foreach (Clock clock in family.Clocks)
        {
            counts[clock.Id] = count(clock);
        }

        return new PhaseChoice([.. counts]);
    }

    /// <summary>This choice with a family's phases halved so many times, rounding up as the fitter does on its way.</summary>
    public PhaseChoice Halved(Family family, int times = 1) => With(family, clock => ((this[clock] - 1) >> times) + 1);

    public PhaseChoice Doubled(Family family) => With(family, clock => 2 * this[clock]);

    /// <summary>The sum over the markings of the product of their clocks' phases.</summary>
    /// <param name="graph">The graph.</param>
    /// <param name="markings">How many markings have each of its sets of clocks.</param>
    public double States(TangibleGraph graph, int[] markings) =>
        graph.ClockSets.Sum(set => set.Running.Concat(set.Held).Aggregate((double)markings[set.Id], (states, clock) => states * this[clock]));
}
