using SpnToolkit.Numerics;
using SpnToolkit.Numerics.Stationary;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Mrgp;

/// <summary>Finds what an embedded chain cannot show by its numbers: time that stands still, infinite means, and decisive underflow.</summary>
internal sealed class EmbeddedChecks(TangibleGraph graph, List<int> states, EmbeddedRow[] rows, SparseChain chain, StateProbability[] initial, Work work)
{
    /// <param name="totals">The rewards whose totals before a stop are wanted; null for the long run.</param>
    /// <returns>See <see cref="MarkovForm.Unbounded"/>.</returns>
    /// <exception cref="ModelException">Time stops.</exception>
    /// <exception cref="LimitException">The answer cannot be had from this chain.</exception>
    public double[]? Run(List<GraphReward>? totals)
    {
        bool underflowed = Array.Exists(rows, row => Array.IndexOf(row.Chances, 0) >= 0);
        if (!underflowed && Array.TrueForAll(rows, row => row.Mean > 0 && row.Traps.Length == 0))
        {
            return null;
        }

        int[] reached = ChainPart.Excursion(chain, initial, _ => false, work).States[1..];
        var components = StrongComponents.Of(chain.Rows, work);
        int[] recurrent = Array.FindAll(reached, point => components.IsClosed[components.Component[point]]);
        foreach (IGrouping<int, int> members in recurrent.GroupBy(point => components.Component[point]))
        {
            if (members.All(point => rows[point].Mean == 0))
            {
                throw new ModelException($"time stops: from {Where(members.First())}, clocks with no delay keep firing for ever");
            }
        }

        if (underflowed)
        {
            CheckUnderflow(recurrent, components);
        }

        if (totals is not null)
        {
            int[] traps = [.. reached.SelectMany(point => rows[point].Traps).Distinct()];
            return [.. totals.Select(reward => Unbounded(traps, reward))];
        }

        return Array.FindIndex(recurrent, point => rows[point].Traps.Length > 0) is >= 0 and int endless
            ? throw InfiniteMean(states[recurrent[endless]], "the long run is not a ratio of means")
            : null;
    }

    private string Where(int point) => graph.Describe(states[point]);

    private LimitException InfiniteMean(int state, string consequence) => new(
        LimitKind.Range,
        $"the delay of {Classifier.Names(graph, graph.ClocksOf(state).Running)} has an infinite mean and nothing need interrupt it from {graph.Describe(state)}, "
        + $"so {consequence}; bound the delay, or ask about a finite time");

    private double Unbounded(int[] traps, GraphReward reward)
    {
        int[] signs = [.. traps.Select(state => Math.Sign(reward.Rates[state])).Distinct()];
        return signs.Length > 1 ? throw InfiniteMean(traps[0], "the total may be infinite") : signs is [not 0 and int sign] ? sign * double.PositiveInfinity : 0;
    }

    // Moves that underflowed do no harm as long as each closed class without them has a closed class to itself with them.
    private void CheckUnderflow(int[] recurrent, StrongComponents computed)
    {
        var possible = new SparseRowsBuilder();
        foreach (EmbeddedRow row in rows)
        {
            Array.ForEach(row.Targets, target => possible.Add(target, 0));
            possible.EndRow();
        }

        var truly = StrongComponents.Of(possible.Build(), work);
        var owners = new Dictionary<int, int>();
        foreach (int point in recurrent)
        {
            int component = truly.Component[point];
            owners.TryAdd(component, computed.Component[point]);
            if (!truly.IsClosed[component] || owners[component] != computed.Component[point])
            {
                throw new LimitException(
                    LimitKind.Range,
                    $"what follows {Where(point)} rests on a probability below 1e-300, which is too small to compute with; shorten the delays or ask about a finite time");
            }
        }
    }
}
