using SpnToolkit.Nets;

namespace SpnToolkit;

/// <summary>When a transition fires.</summary>
public enum TimingKind
{
    /// <summary>At once, before any time passes.</summary>
    Immediate,

    /// <summary>After an exponential delay.</summary>
    Exponential,

    /// <summary>When its clock runs out, after a delay of any other distribution.</summary>
    General,
}

/// <summary>What an arc does.</summary>
public enum ArcKind
{
    /// <summary>A firing needs these tokens, and takes them.</summary>
    Input,

    /// <summary>A firing adds these tokens.</summary>
    Output,

    /// <summary>This many tokens or more disable the transition.</summary>
    Inhibitor,
}

/// <summary>The places and transitions of a model, with loops unrolled. Expressions are texts in the <c>.spn</c> language. Immutable.</summary>
public sealed class NetDescription
{
    internal NetDescription(Net net)
    {
        var writer = new ExprWriter(net);
        Places = [.. net.Places.Select(place => new PlaceDescription(place))];
        Transitions = [.. net.Transitions.Select(transition => new TransitionDescription(net, transition, writer))];
    }

    /// <summary>The places, in the order of declaration.</summary>
    public IReadOnlyList<PlaceDescription> Places { get; }

    /// <summary>The transitions, in the order of declaration.</summary>
    public IReadOnlyList<TransitionDescription> Transitions { get; }
}

/// <summary>A place of a net.</summary>
public sealed class PlaceDescription
{
    internal PlaceDescription(Place place) => (Name, InitialTokens, Location) = (place.Name, place.InitialTokens, place.Location);

    /// <summary>The name with its indices, such as <c>fork[2]</c>.</summary>
    public string Name { get; }

    /// <summary>The tokens in the initial marking.</summary>
    public int InitialTokens { get; }

    /// <summary>Where it is declared.</summary>
    public SourceLocation? Location { get; }

    /// <summary>The name.</summary>
    public override string ToString() => Name;
}

/// <summary>A transition of a net, with its arcs.</summary>
public sealed class TransitionDescription
{
    internal TransitionDescription(Net net, Transition transition, ExprWriter writer)
    {
        IEnumerable<ArcDescription> Describe(ArcKind kind, IEnumerable<Arc> arcs) => arcs.Select(arc => new ArcDescription(
            kind, net.Places[arc.Place].Name, writer.Write(arc.Multiplicity), arc.Multiplicity.Fold() is Constant count ? Arc.ToCount(count.Value) : null));

        (Name, Timing, Location) = (transition.Name, writer.Write(transition.Timing), transition.Location);
        Kind = transition.Timing switch
        {
            ImmediateTiming => TimingKind.Immediate,
            ExponentialTiming => TimingKind.Exponential,
            _ => TimingKind.General,
        };
        Rate = transition.Timing is ExponentialTiming exponential && exponential.Rate.Fold() is Constant rate ? rate.Value : null;
        Delay = transition.Timing is GeneralTiming general && !general.Arguments.SelectMany(argument => argument.Expressions).Any(ExprTree.ReadsMarking)
            ? general.CreateDistribution()
            : null;
        Arcs = [.. Describe(ArcKind.Input, transition.Inputs), .. Describe(ArcKind.Output, transition.Outputs), .. Describe(ArcKind.Inhibitor, transition.Inhibitors)];
        Guard = transition.Guard is { } guard ? writer.Write(guard) : null;
        Memory = transition.Memory.ToString().ToLowerInvariant();
        Resets = [.. transition.Resets.Select(index => net.Transitions[index].Name)];
    }

    /// <summary>The name with its indices, such as <c>take[2]</c>.</summary>
    public string Name { get; }

    /// <summary>The kind of its timing.</summary>
    public TimingKind Kind { get; }

    /// <summary>The timing with its arguments, such as <c>det(delta)</c>.</summary>
    public string Timing { get; }

    /// <summary>For an exponential transition, the rate of one server; null for another, or if it depends on the marking.</summary>
    public double? Rate { get; }

    /// <summary>For a general transition, the distribution of its delay; null for another, or if it depends on the marking.</summary>
    public Distributions.Distribution? Delay { get; }

    /// <summary>The inputs, then the outputs, then the inhibitors.</summary>
    public IReadOnlyList<ArcDescription> Arcs { get; }

    /// <summary>The condition after <c>when</c>; null if there is none.</summary>
    public string? Guard { get; }

    /// <summary>What an interrupted clock does: <c>restart</c>, <c>resume</c> or <c>repeat</c>.</summary>
    public string Memory { get; }

    /// <summary>The transitions whose clocks a firing discards.</summary>
    public IReadOnlyList<string> Resets { get; }

    /// <summary>Where it is declared.</summary>
    public SourceLocation? Location { get; }

    /// <summary>The name and the timing.</summary>
    public override string ToString() => $"{Name} ~ {Timing}";
}

/// <summary>An arc between a transition and a place.</summary>
public sealed class ArcDescription
{
    internal ArcDescription(ArcKind kind, string place, string multiplicity, int? tokens) => (Kind, Place, Multiplicity, Tokens) = (kind, place, multiplicity, tokens);

    /// <summary>What it does.</summary>
    public ArcKind Kind { get; }

    /// <summary>The name of the place.</summary>
    public string Place { get; }

    /// <summary>The multiplicity as an expression; <c>#p</c> for <c>all p</c>.</summary>
    public string Multiplicity { get; }

    /// <summary>The multiplicity as a number; null if it depends on the marking.</summary>
    public int? Tokens { get; }

    /// <summary>The kind, the multiplicity and the place.</summary>
    public override string ToString() => $"{Kind} {Multiplicity} {Place}";
}
