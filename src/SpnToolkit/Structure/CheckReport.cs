using SpnToolkit.Nets;
using SpnToolkit.Numerics;
using SpnToolkit.Structure;

namespace SpnToolkit;

/// <summary>All that can be said of a net without solving it. What needs the reachable markings is null if they were too many. Immutable.</summary>
public sealed class CheckReport
{
    internal CheckReport(NetCheck check, IEnumerable<Diagnostic> modelWarnings)
    {
        (Net net, NetStructure structure) = (check.Net, check.Structure);
        IReadOnlyDictionary<string, long> ByPlace(Func<int, long?> valueOf) =>
            Table(net.Places.Select((place, index) => (place.Name, Value: valueOf(index))).Where(pair => pair.Value is not null).Select(pair => (pair.Name, pair.Value!.Value)));
        FiringSequence? Describe(FiringPath? path) =>
            path is null ? null : new FiringSequence([.. path.Firings], ByPlace(place => path.Marking[place] == 0 ? null : path.Marking[place]), path.IsVanishing);
        IReadOnlyList<IReadOnlyDictionary<string, long>> Weights(Semiflows flows, Func<int, string> nameOf) =>
            [.. flows.Solutions.Select(weights => Table(weights.Select(term => (nameOf(term.Index), term.Value))))];

        (Class, ClassReason) = (check.Classification?.Class ?? NetClass.Unknown, check.Classification?.Reason ?? check.Limit!.Cause);
        (States, Limit, IsSearchComplete) = (check.States ?? new StateCounts(), check.Limit, check is { IsSearched: true, SearchLimit: null });
        if (check.Survey is { } survey)
        {
            (Bounds, Deadlocks) = (ByPlace(place => survey.Bounds[place]), survey.Deadlocks);
            DeadTransitions = [.. survey.DeadTransitions.Select(transition => transition.Name)];
        }

        (ShortestDeadlock, Found, StructuralBounds) = (Describe(check.Deadlock), Describe(check.Found), ByPlace(place => structure.Bounds[place]));
        PlaceInvariants = Weights(structure.PlaceInvariants, place => net.Places[place].Name);
        TransitionInvariants = Weights(structure.TransitionInvariants, transition => net.Transitions[transition].Name);
        AreInvariantsComplete = structure.PlaceInvariants.IsComplete && structure.TransitionInvariants.IsComplete;
        Warnings = [.. modelWarnings, .. check.Warnings];
    }

    /// <summary>The class of the net; <see cref="NetClass.Unknown"/> if the markings were too many.</summary>
    public NetClass Class { get; }

    /// <summary>Why it is of that class, or why that is not known.</summary>
    public string ClassReason { get; }

    /// <summary>The tangible markings, and those that are regeneration points.</summary>
    public StateCounts States { get; }

    /// <summary>The most tokens that each place holds, vanishing markings included.</summary>
    public IReadOnlyDictionary<string, long>? Bounds { get; }

    /// <summary>The transitions that fire in no marking.</summary>
    public IReadOnlyList<string>? DeadTransitions { get; }

    /// <summary>The number of markings in which nothing can fire.</summary>
    public long? Deadlocks { get; }

    /// <summary>A shortest way to a deadlock; null if there is none.</summary>
    public FiringSequence? ShortestDeadlock { get; }

    /// <summary>A shortest way to a tangible marking that meets the condition, or failing that to a vanishing one; null if none was found.</summary>
    public FiringSequence? Found { get; }

    /// <summary>Whether a condition was given and the search came to an end, so that a null <see cref="Found"/> means that no marking meets it.</summary>
    public bool IsSearchComplete { get; }

    /// <summary>Counts that the places cannot exceed, from the arcs and guards alone. A place for which none was shown is left out.</summary>
    public IReadOnlyDictionary<string, long> StructuralBounds { get; }

    /// <summary>The minimal weighted sums of tokens that no firing changes, each as its weights by place.</summary>
    public IReadOnlyList<IReadOnlyDictionary<string, long>> PlaceInvariants { get; }

    /// <summary>The minimal counts of firings that restore a marking, among the transitions whose arcs are constant.</summary>
    public IReadOnlyList<IReadOnlyDictionary<string, long>> TransitionInvariants { get; }

    /// <summary>False if the limit on the work was reached, and there may be more invariants.</summary>
    public bool AreInvariantsComplete { get; }

    /// <summary>The model's warnings, then those that its markings show.</summary>
    public IReadOnlyList<Diagnostic> Warnings { get; }

    /// <summary>The limit that stopped the exploration or the search; null if both are complete.</summary>
    public LimitException? Limit { get; }

    private static System.Collections.ObjectModel.ReadOnlyDictionary<string, long> Table(IEnumerable<(string Name, long Value)> pairs) =>
        new(new OrderedDictionary<string, long>(pairs.Select(pair => KeyValuePair.Create(pair.Name, pair.Value))));
}

/// <summary>A sequence of firings from the initial marking, immediates included, and the marking that it ends in.</summary>
public sealed class FiringSequence
{
    internal FiringSequence(IReadOnlyList<string> firings, IReadOnlyDictionary<string, long> marking, bool isVanishing) =>
        (Firings, Marking, IsVanishing) = (firings, marking, isVanishing);

    /// <summary>The names of the transitions, in order.</summary>
    public IReadOnlyList<string> Firings { get; }

    /// <summary>The tokens of each place that has any.</summary>
    public IReadOnlyDictionary<string, long> Marking { get; }

    /// <summary>Whether an immediate transition is enabled there, so that no time is spent in it.</summary>
    public bool IsVanishing { get; }
}
