using SpnToolkit.Numerics;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Phase;

/// <summary>How a region is used in the long run, up to a common factor.</summary>
/// <param name="Region">The region.</param>
/// <param name="Time">The time in each marking.</param>
/// <param name="Firings">How often each clock of each marking runs out; see <see cref="Region.AxisStart"/>.</param>
internal sealed record Occupation(Region Region, double[] Time, double[] Firings)
{
    /// <summary>The relative error that all the entries have.</summary>
    public double CommonError { get; init; }

    /// <summary>What each entry may miss beyond that; null after a direct method.</summary>
    public Occupation? Errors { get; init; }

    public static Occupation Empty(Region region) => new(region, new double[region.Count], new double[region.AxisStart[^1]]);

    public static Occupation Mix(Occupation[] parts, double[] weights)
    {
        Occupation mix = Empty(parts[0].Region);
        foreach (var (part, weight) in parts.Zip(weights))
        {
            Vectors.AddScaled(mix.Time, weight, part.Time);
            Vectors.AddScaled(mix.Firings, weight, part.Firings);
        }

        return mix;
    }

    /// <summary>The time in all the markings.</summary>
    public Estimate Total() => new(Time.Sum(), (Time.Sum() * CommonError) + (Errors?.Time.Sum() ?? 0));

    /// <summary>How often an edge out of a marking is taken.</summary>
    public double Flow(int marking, int edge)
    {
        Link link = Region.LinkAt(edge);
        return link.Weight * (link.Fired < 0 ? Time[marking] : Firings[Region.AxisStart[marking] + link.Fired]);
    }

    /// <summary>The flow out of the region into each closed class, and last into any other marking.</summary>
    public Estimate[] Exits(CommunicatingClasses passage)
    {
        double[] flows = ExitFlows(passage);
        double[]? errors = Errors?.ExitFlows(passage);
        return [.. flows.Select((flow, i) => new Estimate(flow, (flow * CommonError) + (errors?[i] ?? 0)))];
    }

    /// <summary>The reward earned, with the size of its terms.</summary>
    public Estimate Earned(GraphReward reward)
    {
        var (sum, size) = Sum(reward);
        return new Estimate(sum, (size * CommonError) + (Errors?.Sum(reward).Size ?? 0)) { Magnitude = size > Math.Abs(sum) * (1 + 1e-6) ? size : 0 };
    }

    private double[] ExitFlows(CommunicatingClasses passage)
    {
        double[] flows = new double[passage.Closed.Length + 1];
        for (int marking = 0; marking < Region.Count; marking++)
        {
            for (int edge = Region.EdgeStart[marking]; edge < Region.EdgeStart[marking + 1]; edge++)
            {
                if (Region.Targets[edge] < 0)
                {
                    flows[passage.OutcomeOf(~Region.Targets[edge])] += Flow(marking, edge);
                }
            }
        }

        return flows;
    }

    private (double Sum, double Size) Sum(GraphReward reward)
    {
        double sum = 0, size = 0;
        for (int marking = 0; marking < Region.Count; marking++)
        {
            int state = Region.States[marking];
            Clock[] clocks = Region.ShapeAt(marking).Clocks;
            for (int axis = -1; axis < clocks.Length; axis++)
            {
                double term = axis < 0
                    ? Time[marking] * reward.Rates[state]
                    : Firings[Region.AxisStart[marking] + axis] * reward.Impulse(clocks[axis].Transition, state);
                (sum, size) = (sum + term, size + Math.Abs(term));
            }
        }

        return (sum, size);
    }
}
