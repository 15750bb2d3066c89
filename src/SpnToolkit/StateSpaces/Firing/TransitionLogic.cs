using SpnToolkit.Nets;

namespace SpnToolkit.StateSpaces.Firing;

/// <summary>An arc's multiplicity, with <paramref name="Count"/> -1 unless it is a valid constant.</summary>
internal sealed record ArcLogic(int Place, int Count, MarkingFunction Multiplicity);

/// <summary>The expressions of a transition, checked as they are evaluated. It outlives the layouts, so nothing is compiled twice.</summary>
internal sealed class TransitionLogic
{
    private readonly Net net;
    private readonly MarkingFunction? guard;
    private readonly MarkingFunction strength;
    private readonly MarkingFunction? servers;
    private readonly MarkingFunction? priority;
    private readonly MarkingFunction? speed;
    private readonly bool hasComputedConditions;

    public TransitionLogic(Net net, int index)
    {
        (this.net, Index, Transition) = (net, index, net.Transitions[index]);
        (Inputs, Outputs, Inhibitors) = (LogicOf(Transition.Inputs), LogicOf(Transition.Outputs), LogicOf(Transition.Inhibitors));
        guard = Transition.Guard is null ? null : new MarkingFunction(Transition.Guard);
        strength = new MarkingFunction(Transition.Timing.MarkingStrength);
        servers = Transition.Timing is ExponentialTiming timing && timing.Servers.Fold() is not Constant { Value: 1 } ? new MarkingFunction(timing.Servers)
            : Transition.MayHaveSeveralClocks ? new MarkingFunction(((GeneralTiming)Transition.Timing).Servers!)
            : null;
        speed = Transition.Timing is GeneralTiming { Speed: { } written } ? new MarkingFunction(written) : null;
        priority = Transition.Timing is ImmediateTiming immediate ? new MarkingFunction(immediate.Priority) : null;
        hasComputedConditions = Array.Exists(Inputs, arc => arc.Count < 0) || Array.Exists(Inhibitors, arc => arc.Count < 0);
        bool isFixed = guard is null && servers is null && !hasComputedConditions;
        FixedStrength = isFixed && strength.Expr is Constant { Value: >= 0 and < double.PositiveInfinity } constant ? constant.Value : -1;
        FixedPriority = priority?.Expr is Constant level ? level.Value : double.NaN;
    }

    public int Index { get; }

    public Transition Transition { get; }

    public ArcLogic[] Inputs { get; }

    public ArcLogic[] Outputs { get; }

    public ArcLogic[] Inhibitors { get; }

    /// <summary>The rate or weight wherever the constant arcs allow the transition; -1 if it depends on more.</summary>
    public double FixedStrength { get; }

    /// <summary>NaN unless it is an immediate's constant priority.</summary>
    public double FixedPriority { get; }

    /// <summary>The places that decide in any way but as an input of constant multiplicity whether it is enabled.</summary>
    public IEnumerable<int> PlacesTested() => Inputs.Concat(Inhibitors).Select(arc => arc.Multiplicity)
        .Concat([guard, strength, servers, speed]).SelectMany(function => function?.Expr.PlacesRead() ?? [])
        .Concat(Inhibitors.Where(arc => arc.Count != 0).Concat(Inputs.Where(arc => arc.Count < 0)).Select(arc => arc.Place));

    /// <summary>The whole rate, or the weight, in a marking that its constant arcs allow; 0 if it is disabled.</summary>
    public double Strength(int[] marking)
    {
        // The guard goes first, since it may be what keeps a multiplicity valid.
        double allowed = guard is null ? 1 : Evaluate(guard, marking);
        if (allowed == 0 || (hasComputedConditions && !ComputedArcsAllow(marking)))
        {
            return 0;
        }

        if (double.IsNaN(allowed))
        {
            throw Fault(marking, "its guard is not a number");
        }

        double value = Evaluate(strength, marking);
        if (value is not (>= 0 and < double.PositiveInfinity))
        {
            string name = Transition.Timing switch { ExponentialTiming => "rate", InnerStateTiming => "speed", _ => "weight" };
            throw Fault(marking, $"its {name} is {Numbers.Short(value)}, but it must be finite and not negative");
        }

        return servers is null || value == 0 ? value : Served(value, Evaluate(servers, marking), marking);
    }

    /// <summary>Whether the clock of an enabled transition has the speed 0.</summary>
    public bool StandsStill(PackedMarking marking) => speed is not null && Evaluate(speed, marking.Tokens) switch
    {
        >= 0 and < double.PositiveInfinity and var value => value == 0,
        var wrong => throw Fault(marking.Tokens, $"its speed is {Numbers.Short(wrong)}, but it must be finite and not negative"),
    };

    public double Priority(int[] marking)
    {
        double value = Evaluate(priority!, marking);
        return double.IsNaN(value) ? throw Fault(marking, "its priority is not a number") : value;
    }

    public int Count(ArcLogic arc, int[] marking)
    {
        int count = TryCount(arc, marking);
        return count >= 0 ? count : throw Fault(
            marking,
            $"the multiplicity of its arc on '{net.Places[arc.Place].Name}' is {Numbers.Short(arc.Multiplicity[marking], 15)}, but it must be whole and not negative");
    }

    public LimitException TooManyTokens(int place) => net.TooManyTokens(Transition, place);

    public ModelException Fault(int[] marking, string cause) => net.Fault(Transition, marking, cause);

    private static ArcLogic[] LogicOf(ValueList<Arc> arcs) => [.. arcs.Select(arc =>
    {
        var multiplicity = new MarkingFunction(arc.Multiplicity);
        return new ArcLogic(arc.Place, multiplicity.Expr is Constant constant ? Arc.ToCount(constant.Value) : -1, multiplicity);
    })];

    private int TryCount(ArcLogic arc, int[] marking) => arc.Count >= 0 ? arc.Count : Arc.ToCount(Evaluate(arc.Multiplicity, marking));

    private double Evaluate(MarkingFunction function, int[] marking)
    {
        try
        {
            return function[marking];
        }
        catch (ModelException fault)
        {
            throw Fault(marking, fault.Diagnostics[0].Message);
        }
    }

    // A bad multiplicity is a fault only where the other arcs allow the transition.
    private bool ComputedArcsAllow(int[] marking)
    {
        ArcLogic? invalid = null;
        foreach (ArcLogic arc in Inputs)
        {
            int count = TryCount(arc, marking);
            invalid ??= count < 0 ? arc : null;
            if (marking[arc.Place] < count)
            {
                return false;
            }
        }

        foreach (ArcLogic arc in Inhibitors)
        {
            int count = TryCount(arc, marking);
            invalid ??= count < 0 ? arc : null;
            if (count > 0 && marking[arc.Place] >= count)
            {
                return false;
            }
        }

        return invalid is null || Count(invalid, marking) >= 0;
    }

    private double Served(double rate, double busy, int[] marking)
    {
        if (!(busy >= 0))
        {
            throw Fault(marking, $"it has {Numbers.Short(busy)} servers");
        }

        foreach (ArcLogic arc in Inputs)
        {
            int count = Count(arc, marking);
            busy = count == 0 ? busy : Math.Min(busy, count == 1 ? marking[arc.Place] : marking[arc.Place] / count);
        }

        if (Transition.Timing is GeneralTiming)
        {
            return busy < 1 ? 0 : double.IsFinite(busy) ? rate : throw Fault(marking, "it has infinitely many clocks, since no input limits its servers");
        }

        return double.IsFinite(rate * busy) ? rate * busy : throw Fault(marking, "its rate is infinite, since no input limits its servers");
    }
}
