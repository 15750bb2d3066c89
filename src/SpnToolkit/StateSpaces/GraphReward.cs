namespace SpnToolkit.StateSpaces;

/// <summary>One number of a reward: the rate in a state, or the impulse of a clock there.</summary>
/// <param name="State">The state.</param>
/// <param name="Transition">The general transition; -1 for the rate.</param>
/// <param name="Value">The number.</param>
internal readonly record struct RewardTerm(int State, int Transition, double Value);

/// <summary>A reward structure on a graph: rates in the states, and impulses where clocks run out. Its arrays are not to be changed.</summary>
internal sealed class GraphReward
{
    private readonly Lazy<(double[] Rates, double[]?[] Impulses)> dense;

    public GraphReward(double[] rates, double[]?[] impulses, double initial) => (dense, Initial) = (new((rates, impulses)), initial);

    private GraphReward(Func<(double[], double[]?[])> make, double initial) => (dense, Initial) = (new(make), initial);

    /// <summary>Earned per unit time in each state. Exponential firings, and the immediates after them, count here at their rate.</summary>
    public double[] Rates => dense.Value.Rates;

    /// <summary>By transition, then by state: the expected reward when that clock runs out there, the immediates after it included. Null or absent where it is 0 throughout.</summary>
    public double[]?[] Impulses => dense.Value.Impulses;

    /// <summary>Earned by immediates at time 0.</summary>
    public double Initial { get; }

    /// <summary>All that is not 0, if that is little; else null. Who reads these saves a vector over the states.</summary>
    public RewardTerm[]? Terms { get; private init; }

    /// <summary>A rate of 1 in some states.</summary>
    public static GraphReward Indicator(bool[] holds) => new(() => (Array.ConvertAll(holds, held => held ? 1.0 : 0), []), 0);

    public static GraphReward Sparse(int states, RewardTerm[] terms, double initial) => new(() => Spread(states, terms), initial) { Terms = terms };

    public double Impulse(int transition, int state) => transition < Impulses.Length ? Impulses[transition]?[state] ?? 0 : 0;

    /// <summary>The least and the greatest of the rates and impulses.</summary>
    public (double Least, double Most) Range()
    {
        double least = double.PositiveInfinity, most = double.NegativeInfinity;
        foreach (double[]? values in (double[]?[])[Rates, .. Impulses])
        {
            foreach (double value in values ?? [])
            {
                (least, most) = (Math.Min(least, value), Math.Max(most, value));
            }
        }

        return (least, most);
    }

    /// <summary>The largest absolute value among them; 1 if all are 0.</summary>
    public double Size() => Range() is var (least, most) && Math.Max(most, -least) is > 0 and double size ? size : 1;

    /// <summary>The reward with a function applied to every rate and impulse, and nothing at time 0.</summary>
    public GraphReward Map(Converter<double, double> function) =>
        new(Array.ConvertAll(Rates, function), Array.ConvertAll(Impulses, each => each is null ? null : Array.ConvertAll(each, function)), 0);

    private static (double[], double[]?[]) Spread(int states, RewardTerm[] terms)
    {
        double[] rates = new double[states];
        double[]?[] impulses = new double[terms.Select(term => term.Transition + 1).DefaultIfEmpty().Max()][];
        foreach (var (state, transition, value) in terms)
        {
            (transition < 0 ? rates : impulses[transition] ??= new double[states])[state] += value;
        }

        return (rates, impulses);
    }
}
