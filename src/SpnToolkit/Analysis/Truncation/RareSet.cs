using SpnToolkit.Nets;
using SpnToolkit.StateSpaces.Truncation;

namespace SpnToolkit.Analysis.Truncation;

/// <summary>
/// A set of markings that a measure asks about and the process is not usually in. The chance of getting there from a marking is guessed from
/// the distance to it: the probability of the set, raised to the share of the way that is left.
/// </summary>
internal sealed class RareSet(PartialGraph source, Expr condition, bool truth)
{
    // A set that holds more than this is found without any steering.
    private const double Common = 0.01;

    // Until the set is met, each step towards it outweighs any probability.
    private const double BlindPull = 1000;

    private readonly MarkingFunction distance = new(ConditionDistance.To(condition, truth));
    private readonly List<float> distances = [];
    private readonly int[] tokens = new int[source.Net.Places.Count];
    private double fullWay = 1, logShare;

    public bool IsMet { get; private set; }

    public bool IsRare => !IsMet || logShare < Math.Log(Common);

    public void Update(StateImportance importance)
    {
        KeptSet kept = importance.Kept;
        (double inside, double all, double way) = (0, 0, 0);
        for (int state = 0; state < kept.Count; state++)
        {
            double left = DistanceOf(source.MarkingOf(kept.RowOf(state))), weight = importance.Weights[state];
            (inside, all, way) = (inside + (left == 0 ? weight : 0), all + weight, way + (weight * left));
            IsMet |= left == 0;
        }

        (fullWay, logShare) = (Math.Max(1, way / all), Math.Log(Math.Max(1e-300, inside / all)));
    }

    /// <summary>The logarithm of that chance, for a marking given by its number. A distance of one step, as to a flag, tells nothing.</summary>
    public double LogChance(int marking) =>
        !IsMet ? -BlindPull * DistanceOf(marking) : fullWay < 1.5 ? 0 : logShare * Math.Clamp((DistanceOf(marking) - 0.5) / fullWay, 0, 1);

    private double DistanceOf(int marking)
    {
        while (distances.Count <= marking)
        {
            source.Markings.Read(distances.Count, tokens);
            distances.Add(distance.OrNaN(tokens) is >= 0 and < 1e30 and var known ? (float)known : 1);
        }

        return distances[marking];
    }
}
