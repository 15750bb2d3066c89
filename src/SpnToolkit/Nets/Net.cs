namespace SpnToolkit.Nets;

/// <summary>A net with its parameters settled, loops unrolled and names resolved. Immutable.</summary>
internal sealed record Net(
    ValueList<Parameter> Parameters,
    ValueList<Place> Places,
    ValueList<Transition> Transitions,
    ValueList<Measure> Measures)
{
    public int[] InitialMarking() => [.. Places.Select(place => place.InitialTokens)];

    /// <summary>The marked places, as messages show them: <c>{up, load=3}</c>.</summary>
    public string Describe(ReadOnlySpan<int> marking)
    {
        const int MostShown = 40;
        var marked = new List<string>();
        for (int place = 0; place < Places.Count; place++)
        {
            if (marking[place] != 0)
            {
                marked.Add(marking[place] == 1 ? Places[place].Name : FormattableString.Invariant($"{Places[place].Name}={marking[place]}"));
            }
        }

        return $"{{{string.Join(", ", marked.Take(MostShown))}{(marked.Count > MostShown ? ", ..." : "")}}}";
    }

    /// <summary>A fault of a transition that shows only in some marking.</summary>
    public ModelException Fault(Transition transition, ReadOnlySpan<int> marking, string cause) =>
        new($"transition '{transition.Name}' in marking {Describe(marking)}: {cause}", transition.Location);
}

/// <param name="Name">The name.</param>
/// <param name="Values">The value, or the items of a list.</param>
/// <param name="IsList">Whether it was declared as a list.</param>
/// <param name="IsDerived">Whether its value follows from other parameters.</param>
internal sealed record Parameter(string Name, ValueList<double> Values, bool IsList, bool IsDerived);

/// <param name="Name">The name with its indices, such as <c>fork[2]</c>.</param>
/// <param name="Initial">The initial tokens as written: constant, whole and not negative.</param>
/// <param name="Location">The declaration.</param>
internal sealed record Place(string Name, Expr Initial, SourceLocation? Location)
{
    public int InitialTokens => (int)Math.Round(Initial.Evaluate([]));
}

/// <summary>Arithmetic over constants and <see cref="Query"/> nodes. The other measures that it uses are inside it.</summary>
internal sealed record Measure(string Name, Expr Value, SourceLocation? Location);
