using SpnToolkit.Nets;

namespace SpnToolkit.Simulation.RareEvents;

/// <summary>
/// Sorts the states of runs into bins, which the importance function is learnt on. A bin is a hash of the tokens in each class of places, of the
/// distances from the goal, and of the age of the clocks for which it matters. Safe on several threads.
/// </summary>
internal sealed record Binning
{
    // Where a coarser binning remains, a fine one is kept only if it is small. The last ones tell a distance in this many steps.
    private const int FewBins = 3000, ManyBins = 8000, DistanceSteps = 40;

    private Binning(NetClasses classes, bool countsTokens, Func<int[], double>[] distances, int size)
    {
        (Classes, Distances, Ages) = (classes, distances, new Ages[classes.Members.Length]);
        Multipliers = countsTokens ? [.. classes.OfPlace.Select(kind => kind == NetClasses.None ? 0 : NetClasses.Hash((ulong)kind, 0) | 1)] : [];
        Cost = (Multipliers.Length / 48) + (size / 96);
    }

    public NetClasses Classes { get; }

    /// <summary>For each class of transitions, which ages of its clocks tell bins apart.</summary>
    public Ages[] Ages { get; init; }

    public AgeGrid Grid { get; } = new();

    public int MostBins { get; private init; } = ManyBins;

    /// <summary>Whether the search may leave out bins that are far from the goal, once they are many.</summary>
    public bool AllowsPruning => MostBins > FewBins;

    /// <summary>The work of <see cref="KeyOf"/>, in plain firings.</summary>
    public int Cost { get; }

    private ulong[] Multipliers { get; }

    private Func<int[], double>[] Distances { get; }

    /// <summary>The binnings to try in turn, until one has few enough bins.</summary>
    public static IEnumerable<Binning> FromFineToCoarse(SimulatedNet net, RareEvent target)
    {
        var distance = new GoalDistance(net);
        (Expr direct, Expr indirect) = (distance.Direct(target.Goal(net)).Fold(), distance.Indirect(target.Goal(net)).Fold());
        Expr[] both = direct == indirect ? [direct] : [direct, indirect];
        NetClasses[] classes = [.. Enum.GetValues<Likeness>().Select(likeness => new NetClasses(net, target, likeness))];
        for (int level = 0; level < classes.Length; level++)
        {
            if (level + 1 == classes.Length || classes[level].Members.Length > classes[level + 1].Members.Length)
            {
                yield return Create(classes[level], true, both) with { MostBins = level + 1 < classes.Length ? FewBins : ManyBins };
            }
        }

        yield return Create(classes[^1], false, [.. both.Select(InSteps)]);
        if (both.Length > 1)
        {
            yield return Create(classes[^1], false, [InSteps(indirect)]);
        }

        static Binning Create(NetClasses classes, bool countsTokens, Expr[] distances) =>
            new(classes, countsTokens, [.. distances.Select(ExprCompiler.Compile)], distances.Sum(expr => expr.Size));

        Expr InSteps(Expr expr) => expr.Evaluate(net.InitialMarking) / DistanceSteps is var step && step > 1
            ? new Unary(UnaryOperator.Ceil, new Binary(BinaryOperator.Divide, expr, new Constant(Math.Ceiling(step))))
            : expr;
    }

    public double DistanceOf(int[] marking) => Distances[^1](marking);

    public ulong KeyOf(int[] marking)
    {
        ulong key = 0;
        ulong[] multipliers = Multipliers;
        for (int place = 0; place < multipliers.Length; place++)
        {
            key += multipliers[place] * (ulong)marking[place];
        }

        foreach (Func<int[], double> distance in Distances)
        {
            key = Xoshiro.Mix(key + BitConverter.DoubleToUInt64Bits(distance(marking) + 0.0));
        }

        return key;
    }
}
