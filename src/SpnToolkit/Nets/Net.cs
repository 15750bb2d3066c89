using SpnToolkit.Distributions;

namespace SpnToolkit.Nets;

/// <summary>A net with its parameters settled, loops unrolled and names resolved. Immutable.</summary>
internal sealed record Net(
    ValueList<Parameter> Parameters,
    ValueList<Place> Places,
    ValueList<Transition> Transitions,
    ValueList<Measure> Measures)
{
    /// <summary>What the model demands of its measures, whichever of those are chosen.</summary>
    public ValueList<Requirement> Requirements { get; init; } = [];

    /// <summary>The parts that the model declares, each after the one that holds it. Whoever renumbers places or transitions must drop them.</summary>
    public ValueList<Part> Parts { get; init; } = [];

    /// <summary>If set, the net's states are the orbits of its markings under this group, which its measures must be blind to.</summary>
    public MarkingSymmetry? Symmetry { get; init; }

    /// <summary>Set if a reduction made its places, which the user then does not know.</summary>
    public INetOrigin? Origin { get; init; }

    /// <summary>Whether the rate of some transition reads <c>time</c>.</summary>
    public bool ReadsTime() => Transitions.Any(transition => transition.Timing.Strength.ReadsTime());

    public int[] InitialMarking() => [.. Places.Select(place => place.InitialTokens)];

    /// <summary>The marked places, as messages show them: <c>{up, load=3}</c>.</summary>
    public string Describe(ReadOnlySpan<int> marking)
    {
        const int MostShown = 40;
        if (Origin is not null)
        {
            return Origin.Describe(marking, null);
        }

        var marked = new List<string>();
        for (int place = 0; place < Places.Count; place++)
        {
            if (marking[place] != 0 && !Places[place].IsHidden)
            {
                marked.Add(marking[place] == 1 ? Places[place].Name : FormattableString.Invariant($"{Places[place].Name}={marking[place]}"));
            }
        }

        return $"{{{string.Join(", ", marked.Take(MostShown))}{(marked.Count > MostShown ? ", ..." : "")}}}";
    }

    /// <summary>A fault of a transition that shows only in some marking.</summary>
    public ModelException Fault(Transition transition, ReadOnlySpan<int> marking, string cause) =>
        new($"transition '{transition.Name}' in marking {Origin?.Describe(marking, transition) ?? Describe(marking)}: {cause}", transition.Location);

    public LimitException TooManyTokens(Transition transition, int place) => new(
        LimitKind.Unbounded,
        $"place '{Places[place].Name}' grows past {Numbers.Count(int.MaxValue)} tokens when '{transition.Name}' fires",
        Remedy.Edit("bound it with an inhibitor arc or a guard"));
}

/// <param name="Name">The name.</param>
/// <param name="Values">The value, or the items of a list.</param>
/// <param name="IsList">Whether it was declared as a list.</param>
/// <param name="IsDerived">Whether its value follows from other parameters.</param>
internal sealed record Parameter(string Name, ValueList<double> Values, bool IsList, bool IsDerived)
{
    /// <summary>The comment on its declaration; null if there is none.</summary>
    public string? Description { get; init; }

    /// <summary>
    /// Whether it stands for a parameter of several parts that agree on it, as <c>m.mttf</c> does. The net's expressions name only theirs,
    /// which follow it in the list and count as derived.
    /// </summary>
    public bool IsOfFamily { get; init; }

    /// <summary>Whether it belongs to one part, and is covered by a parameter that <see cref="IsOfFamily"/>.</summary>
    public bool IsInFamily { get; init; }

    /// <summary>The distribution after <c>~</c>, for a value that is known only roughly; else null.</summary>
    public Uncertainty? Uncertainty { get; init; }
}

/// <param name="Distribution">The distribution of a parameter.</param>
/// <param name="Text">The same as it was written.</param>
internal sealed record Uncertainty(Distribution Distribution, string Text);

/// <param name="Name">The name with its indices, such as <c>fork[2]</c>.</param>
/// <param name="Initial">The initial tokens as written: constant, whole and not negative.</param>
/// <param name="Location">The declaration.</param>
internal sealed record Place(string Name, Expr Initial, SourceLocation? Location)
{
    /// <summary>The comment on its declaration; null if there is none.</summary>
    public string? Description { get; init; }

    /// <summary>Whether it holds the clocks or the inner state of a transition, and so is left out of messages.</summary>
    public bool IsHidden { get; init; }

    public int InitialTokens => (int)Math.Round(Initial.Evaluate([]));
}

/// <summary>Arithmetic over constants and <see cref="Query"/> nodes. The other measures that it uses are inside it.</summary>
internal sealed record Measure(string Name, Expr Value, SourceLocation? Location)
{
    /// <summary>The comment on its declaration; null if there is none.</summary>
    public string? Description { get; init; }
}

/// <param name="Text">The condition as it was written, on one line, with the indices of any loops around it.</param>
/// <param name="Condition">Comparisons and logic over constants and <see cref="Query"/> nodes, as in a <see cref="Measure"/>.</param>
/// <param name="Location">The condition.</param>
internal sealed record Requirement(string Text, Expr Condition, SourceLocation? Location)
{
    /// <summary>The condition without the indices.</summary>
    public string Written { get; init; } = Text;

    /// <summary>The indices of the loops around it.</summary>
    public ValueList<(string Name, double Value)> Indices { get; init; } = [];

    /// <summary>The comment on its declaration; null if there is none.</summary>
    public string? Description { get; init; }
}

/// <summary>One instance of a module.</summary>
/// <param name="Name">The full name, such as <c>rack[0].server[2]</c>, with which the names of its members start.</param>
/// <param name="Family">The same without its own indices, <c>rack[0].server</c>, which the parts of one array or loop share.</param>
/// <param name="Module">The name of its module.</param>
/// <param name="Parent">The index of the part that holds it; -1 at the top.</param>
/// <param name="Places">The indices of its own places, without those of the parts that it holds.</param>
/// <param name="Transitions">The same for its transitions.</param>
/// <param name="Location">The declaration.</param>
internal sealed record Part(string Name, string Family, string Module, int Parent, ValueList<int> Places, ValueList<int> Transitions, SourceLocation? Location);
