using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using SpnToolkit.Distributions;
using SpnToolkit.Nets;

namespace SpnToolkit.Simulation;

internal enum RuleKind : byte
{
    Exponential,
    Immediate,
    Clock,

    /// <summary>In a <see cref="RuleSummary"/>, a transition that competes through its group; see <see cref="RuleGroups"/>.</summary>
    Member,
}

/// <summary>A number of tokens on a place: a fixed arc, or what a firing adds.</summary>
internal readonly record struct PlaceCount(int Place, int Count);

/// <summary>One transition, prepared for simulation. Fixed arcs are kept apart from what must be evaluated. Safe on several threads.</summary>
internal sealed class FiringRule
{
    private const int MostKeptDistributions = 4096, MostClocks = 10_000_000;

    private readonly Net net;
    private readonly (int Place, MarkingFunction Count)[] varyingInputs, varyingInhibitors, varyingOutputs;
    private readonly MarkingFunction? guard, servers;
    private readonly MarkingFunction strength, priority;
    private readonly ConcurrentDictionary<int[], Distribution>? distributions;
    private readonly ValueList<Argument> arguments = [];
    private readonly int[] argumentEntries = [];
    private Distribution? fixedDistribution;

    /// <param name="net">The net.</param>
    /// <param name="transition">The transition.</param>
    /// <param name="rewrite">Puts an expression in terms of the shared values that markings carry.</param>
    public FiringRule(Net net, Transition transition, Func<Expr, Expr> rewrite)
    {
        (this.net, Transition) = (net, transition);
        (FixedInputs, varyingInputs) = Split(transition.Inputs, rewrite);
        (FixedInhibitors, varyingInhibitors) = Split(transition.Inhibitors, rewrite);
        (PlaceCount[] fixedOutputs, varyingOutputs) = Split(transition.Outputs, rewrite);
        FixedChanges = [.. FixedInputs.Select(arc => arc with { Count = -arc.Count }).Concat(fixedOutputs).GroupBy(arc => arc.Place)
            .Select(place => new PlaceCount(place.Key, place.Sum(arc => arc.Count))).Where(change => change.Count != 0)];
        VaryingArcs = varyingInputs.Length + varyingOutputs.Length;
        Resets = [.. transition.Resets];
        guard = transition.Guard is null ? null : new MarkingFunction(rewrite(transition.Guard));
        strength = new MarkingFunction(rewrite(transition.Timing.MarkingStrength));
        Clocks = ClockRule.Of(net, transition, rewrite);
        (Kind, Expr rank) = transition.Timing switch
        {
            ImmediateTiming immediate => (RuleKind.Immediate, immediate.Priority),
            GeneralTiming general => (RuleKind.Clock, general.Priority),
            _ => (Clocks is null ? RuleKind.Exponential : RuleKind.Clock, Expr.One),
        };
        priority = new MarkingFunction(rewrite(rank));
        servers = transition.Timing is ExponentialTiming timing && timing.Servers.Fold() != Expr.One ? new MarkingFunction(rewrite(timing.Servers))
            : transition.MayHaveSeveralClocks ? new MarkingFunction(rewrite(((GeneralTiming)transition.Timing).Servers!))
            : null;

        MarkingFunction?[] read = [guard, strength, priority, servers, .. varyingInputs.Concat(varyingInhibitors).Select(arc => arc.Count)];
        IEnumerable<int> compared = (servers is null ? varyingInputs.Select(arc => arc.Place) : transition.Inputs.Select(arc => arc.Place))
            .Concat(varyingInhibitors.Select(arc => arc.Place));
        PlacesRead = [.. read.SelectMany(function => function?.Expr.PlacesRead() ?? []).Concat(compared).Concat(Clocks?.PlacesRead ?? []).Distinct()];
        Size = 1 + (read.Sum(function => Math.Min(function?.Expr.Size ?? 0, 1 << 20)) / 8);
        bool isPlain = guard is null && servers is null && PlacesRead.Length == 0 && strength[[]] is >= 0 and < double.PositiveInfinity;
        FixedStrength = isPlain ? strength[[]] : double.NaN;

        if (transition.Timing is GeneralTiming clock)
        {
            arguments = [.. clock.Arguments.Select(argument => argument.Map(rewrite))];
            argumentEntries = [.. ExprTree.AllPlacesRead(arguments.SelectMany(argument => argument.Expressions))
                .SelectMany(entry => entry < net.Places.Count ? [entry] : (int[])[entry, entry + 1])];
            distributions = argumentEntries.Length == 0 ? null : new(1, 7, MarkingComparer.Instance);
        }
    }

    public Transition Transition { get; }

    public RuleKind Kind { get; }

    /// <summary>For a clock that is more than one delay at speed 1; else null.</summary>
    public ClockRule? Clocks { get; }

    public PlaceCount[] FixedInputs { get; }

    public PlaceCount[] FixedInhibitors { get; }

    /// <summary>What the fixed arcs of a firing add to each place.</summary>
    public PlaceCount[] FixedChanges { get; }

    /// <summary>The number of inputs and outputs whose multiplicity reads the marking.</summary>
    public int VaryingArcs { get; }

    public int[] Resets { get; }

    /// <summary>The places and shared values on which <see cref="StrengthIn"/> and <see cref="PriorityIn"/> depend.</summary>
    public int[] PlacesRead { get; }

    /// <summary>The rate or weight if only the fixed arcs decide it; else NaN.</summary>
    public double FixedStrength { get; }

    /// <summary>The priority if it does not read the marking; else NaN.</summary>
    public double FixedPriority => priority.IsConstant ? priority[[]] : double.NaN;

    /// <summary>The distribution of a clock that has started before and whose arguments do not read the marking; else null.</summary>
    public Distribution? FixedDistribution => fixedDistribution;

    /// <summary>Whether it is a clock that never runs out.</summary>
    public bool IsSwitchedOff => Transition.Timing is GeneralTiming { Arguments: [NumberArgument delay] } clock
        && clock.Timing == Deterministic.Timing && delay.Value.Fold() is Constant { Value: double.PositiveInfinity };

    /// <summary>About how many simple steps <see cref="StrengthIn"/> takes.</summary>
    public int Size { get; }

    /// <summary>The distributions of this clock that runs have met.</summary>
    public IEnumerable<Distribution> DistributionsUsed => distributions?.Values ?? (fixedDistribution is null ? [] : [fixedDistribution]);

    public bool FixedArcsAllow(int[] marking) =>
        Array.TrueForAll(FixedInputs, arc => marking[arc.Place] >= arc.Count) && Array.TrueForAll(FixedInhibitors, arc => marking[arc.Place] < arc.Count);

    /// <summary>
    /// The whole rate or the weight, or 0 if disabled, in a marking that the fixed arcs allow. The guard is read first, since it may be what
    /// keeps a multiplicity valid. An undefined guard or multiplicity is a fault only where nothing else disables the transition.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double StrengthIn(int[] marking)
    {
        double allowed = guard is null ? 1 : Read(guard, marking);
        if (allowed == 0)
        {
            return 0;
        }

        double? faulty = null;
        foreach ((int place, MarkingFunction function) in varyingInputs)
        {
            double value = Read(function, marking);
            int count = Arc.ToCount(value);
            if (marking[place] < count)
            {
                return 0;
            }

            faulty ??= count < 0 ? value : null;
        }

        foreach ((int place, MarkingFunction function) in varyingInhibitors)
        {
            double value = Read(function, marking);
            int count = Arc.ToCount(value);
            if (count > 0 && marking[place] >= count)
            {
                return 0;
            }

            faulty ??= count < 0 ? value : null;
        }

        double result = faulty is { } multiplicity ? throw BadMultiplicity(marking, multiplicity)
            : double.IsNaN(allowed) ? throw net.Fault(Transition, marking, "its guard is not a number")
            : Read(strength, marking);
        if (servers is not null && result > 0)
        {
            double most = Read(servers, marking);
            result *= !(most >= 0) ? throw Fault(marking, "number of servers", most, "at least 0")
                : Transition.Timing is GeneralTiming ? Math.Min(1, Math.Floor(most))
                : Math.Min(most, DegreeIn(marking));
        }

        return result is >= 0 and < double.PositiveInfinity ? result : throw BadStrength(marking, result);
    }

    /// <summary>How many times the inputs of an enabled transition are covered; infinite if it has none.</summary>
    public double DegreeIn(int[] marking)
    {
        double degree = double.PositiveInfinity;
        foreach (PlaceCount arc in FixedInputs)
        {
            degree = Math.Min(degree, arc.Count == 1 ? marking[arc.Place] : marking[arc.Place] / arc.Count);
        }

        foreach ((int place, MarkingFunction function) in varyingInputs)
        {
            degree = Arc.ToCount(Read(function, marking)) is > 0 and var count ? Math.Min(degree, marking[place] / count) : degree;
        }

        return degree;
    }

    /// <summary>How many clocks an enabled transition has running.</summary>
    public int ClocksIn(int[] marking) => servers is null || Transition.Timing is not GeneralTiming ? 1
        : Math.Min(Read(servers, marking), DegreeIn(marking)) is var count && count <= MostClocks ? (int)count
        : throw Fault(marking, "number of clocks", count, $"at most {Numbers.Count(MostClocks)}");

    public double SpeedIn(int[] marking) =>
        Read(Clocks!.Speed!, marking) is var value && value is >= 0 and < double.PositiveInfinity ? value : throw Fault(marking, "speed", value, "finite and at least 0");

    public double PriorityIn(int[] marking) =>
        Read(priority, marking) is var value && !double.IsNaN(value) ? value : throw Fault(marking, "priority", value, "a number");

    /// <summary>Writes what the <see cref="VaryingArcs"/> add to their places, inputs first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ReadVaryingChanges(int[] marking, PlaceCount[] changes)
    {
        for (int i = 0; i < VaryingArcs; i++)
        {
            bool isInput = i < varyingInputs.Length;
            (int place, MarkingFunction function) = isInput ? varyingInputs[i] : varyingOutputs[i - varyingInputs.Length];
            double value = Read(function, marking);
            int count = Arc.ToCount(value);
            changes[i] = count >= 0 ? new PlaceCount(place, isInput ? -count : count)
                : throw (value > int.MaxValue && double.IsFinite(value) ? Overflow(place) : BadMultiplicity(marking, value));
        }
    }

    /// <summary>The distribution of a clock that starts in this marking.</summary>
    public Distribution DistributionIn(int[] marking)
    {
        if (distributions is null)
        {
            return fixedDistribution ??= Transition.Timing is GeneralTiming ? CreateDistribution(marking) : ClockRule.AnyDelay;
        }

        Span<int> read = argumentEntries.Length <= 256 ? stackalloc int[argumentEntries.Length] : new int[argumentEntries.Length];
        for (int i = 0; i < read.Length; i++)
        {
            read[i] = marking[argumentEntries[i]];
        }

        if (!distributions.GetAlternateLookup<ReadOnlySpan<int>>().TryGetValue(read, out Distribution? distribution))
        {
            if (distributions.Count >= MostKeptDistributions)
            {
                distributions.Clear();
            }

            distributions[[.. read]] = distribution = CreateDistribution(marking);
        }

        return distribution;
    }

    public ModelException Fault(int[] marking, string what, double value, string requirement) =>
        net.Fault(Transition, marking, $"its {what} is {Numbers.Short(value)}, but must be {requirement}");

    public LimitException Overflow(int place) => net.TooManyTokens(Transition, place);

    private static (PlaceCount[] Fixed, (int, MarkingFunction)[] Varying) Split(ValueList<Arc> arcs, Func<Expr, Expr> rewrite)
    {
        var counted = arcs.Select(arc => (Arc: arc, Count: arc.Multiplicity.Fold() is Constant constant ? Arc.ToCount(constant.Value) : -1)).ToList();
        return (
            [.. counted.Where(item => item.Count > 0).Select(item => new PlaceCount(item.Arc.Place, item.Count))],
            [.. counted.Where(item => item.Count < 0).Select(item => (item.Arc.Place, new MarkingFunction(rewrite(item.Arc.Multiplicity))))]);
    }

    private ModelException BadStrength(int[] marking, double value) => Fault(marking, Transition.Timing switch { ExponentialTiming => "rate", InnerStateTiming => "speed", _ => "weight" }, value, "finite and at least 0");

    private ModelException BadMultiplicity(int[] marking, double value) => Fault(marking, "arc's multiplicity", value, "whole and not negative");

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Read(MarkingFunction function, int[] marking)
    {
        try
        {
            return function[marking];
        }
        catch (ModelException fault)
        {
            throw net.Fault(Transition, marking, fault.Diagnostics[0].Message);
        }
    }

    private Distribution CreateDistribution(int[] marking)
    {
        try
        {
            Func<Expr, Expr> settle = ExprTree.Replacer(node => node.Dependence == Dependence.Marking ? new Constant(node.Evaluate(marking)) : null);
            return ((GeneralTiming)Transition.Timing with { Arguments = [.. arguments.Select(argument => argument.Map(settle))] }).CreateDistribution();
        }
        catch (ArgumentException fault)
        {
            throw net.Fault(Transition, marking, fault.Message);
        }
    }
}
