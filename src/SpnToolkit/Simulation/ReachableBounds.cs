using SpnToolkit.Nets;

namespace SpnToolkit.Simulation;

/// <summary>
/// Over-approximates the token counts reachable from a marking, whatever the timings. No number of runs shows that something never happens; this can.
/// It lists the markings ahead if they are few. Otherwise it bounds each place by whether anything may still fill or drain it.
/// </summary>
internal sealed class ReachableBounds
{
    private readonly SimulatedNet net;
    private readonly List<int[]>? markings;
    private readonly Interval[] bounds = [];

    /// <summary>Looks ahead from a marking, through at most this many markings.</summary>
    public ReachableBounds(SimulatedNet net, int[] marking, int mostMarkings)
    {
        this.net = net;
        markings = Explore(net, marking, mostMarkings, Movers);
        bounds = markings is null ? Widen(net, marking) : bounds;
    }

    /// <summary>Whether the markings ahead were few enough to list, which makes the ranges much tighter.</summary>
    public bool IsListed => markings is not null;

    /// <summary>Whether every way on from a marking is through immediates and zero delays only.</summary>
    public static bool NeverLetsTimePass(SimulatedNet net, int[] marking, int mostMarkings) => Explore(net, marking, mostMarkings, InstantMovers) is not null;

    /// <summary>The values that a folded expression may take from here on, in the tangible markings or in all.</summary>
    public Interval RangeOf(Expr expr, bool isTangibleOnly = true)
    {
        try
        {
            if (markings is null)
            {
                return Interval.Of(expr, place => bounds[place]);
            }

            IEnumerable<int[]> read = markings.Where(marking => !isTangibleOnly || !Enabled(net, marking, RuleKind.Immediate).Any());
            double[] values = [.. read.Select(marking => expr.Evaluate(marking)).DefaultIfEmpty(double.NaN)];
            return values.Any(double.IsNaN) ? new Interval(double.NegativeInfinity, double.PositiveInfinity) : new Interval(values.Min(), values.Max());
        }
        catch (ModelException)
        {
            return new Interval(double.NegativeInfinity, double.PositiveInfinity);
        }
    }

    /// <summary>Whether the markings ahead are few, and each leads to one in which a folded expression is not 0.</summary>
    public bool AlwaysReturnsTo(Expr expr) => markings is { Count: <= 2000 } && markings.TrueForAll(marking =>
        expr.Evaluate(marking) != 0 || Explore(net, marking, int.MaxValue, (_, next) => expr.Evaluate(next) != 0 ? null : Movers(net, next)) is null);

    private static IEnumerable<FiringRule> Enabled(SimulatedNet net, int[] marking, RuleKind kind) =>
        net.Rules.Where(rule => rule.Kind == kind && rule.FixedArcsAllow(marking) && rule.StrengthIn(marking) > 0);

    private static FiringRule[] Foremost(IEnumerable<FiringRule> rules, int[] marking) =>
        [.. rules.GroupBy(rule => rule.PriorityIn(marking)).MaxBy(group => group.Key) ?? Enumerable.Empty<FiringRule>()];

    private static FiringRule[] Movers(SimulatedNet net, int[] marking) => Foremost(Enabled(net, marking, RuleKind.Immediate), marking) is [_, ..] immediates
        ? immediates
        : [.. Enabled(net, marking, RuleKind.Exponential), .. Enabled(net, marking, RuleKind.Clock).Where(rule => !rule.IsSwitchedOff)];

    private static FiringRule[]? InstantMovers(SimulatedNet net, int[] marking) =>
        Foremost(Enabled(net, marking, RuleKind.Immediate), marking) is [_, ..] immediates ? immediates
        : Foremost(Enabled(net, marking, RuleKind.Clock).Where(rule => rule.DistributionIn(marking).Maximum == 0), marking) is [_, ..] clocks ? clocks
        : null;

    /// <summary>All markings that the movers lead to; null if they are too many, or the movers are null in one of them.</summary>
    private static List<int[]>? Explore(SimulatedNet net, int[] start, int most, Func<SimulatedNet, int[], FiringRule[]?> movers)
    {
        // A large net gets fewer markings, so that looking ahead never costs much.
        most = (int)Math.Min(most, most * 64L / (start.Length + net.Rules.Length + 1));
        List<int[]> found = [[.. start]];
        var seen = new HashSet<int[]>(found, MarkingComparer.Instance);
        var varying = new PlaceCount[net.MostVaryingArcs];
        try
        {
            for (int i = 0; i < found.Count; i++)
            {
                if (found.Count > most || movers(net, found[i]) is not { } rules)
                {
                    return null;
                }

                foreach (FiringRule rule in rules)
                {
                    int[] next = [.. found[i]];
                    rule.ReadVaryingChanges(next, varying);
                    foreach ((int place, int change) in rule.FixedChanges.Concat(varying.Take(rule.VaryingArcs)))
                    {
                        next[place] = checked(next[place] + change);
                    }

                    net.Shared.Fill(next);
                    if (seen.Add(next))
                    {
                        found.Add(next);
                    }

                    if (found.Count > most)
                    {
                        return null;
                    }
                }
            }
        }
        catch (Exception failure) when (failure is ModelException or LimitException or OverflowException)
        {
            // The timings may rule that marking out. If they do not, a run will report the fault.
            return null;
        }

        return found;
    }

    /// <summary>Abstract interpretation over intervals with widening (Cousot and Cousot, 1977).</summary>
    private static Interval[] Widen(SimulatedNet net, int[] marking)
    {
        Interval[] bounds = [.. marking.Select(tokens => new Interval(tokens, tokens))];
        bool[] mayFire = new bool[net.Rules.Length];
        var pending = new Stack<int>(Enumerable.Range(0, net.Rules.Length));
        while (pending.TryPop(out int transition))
        {
            if (mayFire[transition] || net.Rules[transition].IsSwitchedOff || !MayBeEnabled(net.Rules[transition], transition))
            {
                continue;
            }

            mayFire[transition] = true;
            FiringRule rule = net.Rules[transition];
            IEnumerable<PlaceCount> changes = rule.VaryingArcs == 0 ? rule.FixedChanges
                : [.. rule.Transition.Inputs.Select(arc => new PlaceCount(arc.Place, -1)), .. rule.Transition.Outputs.Select(arc => new PlaceCount(arc.Place, 1))];
            foreach ((int place, int change) in changes)
            {
                Interval wider = change < 0 ? bounds[place] with { Low = 0 } : bounds[place] with { High = int.MaxValue };
                if (wider != bounds[place])
                {
                    bounds[place] = wider;
                    foreach (int affected in net.Dependants(place))
                    {
                        pending.Push(affected);
                    }
                }
            }
        }

        return bounds;

        bool MayBeEnabled(FiringRule rule, int transition)
        {
            // A shared value is not followed back to its places, so there only the inputs count.
            if (rule.PlacesRead.Any(entry => entry >= net.Net.Places.Count))
            {
                return rule.FixedInputs.All(arc => bounds[arc.Place].High >= arc.Count);
            }

            try
            {
                return Interval.Of(net.Enabling.Value[transition], place => bounds[place]) is not { Low: 0, High: 0 };
            }
            catch (ModelException)
            {
                return true;
            }
        }
    }
}
