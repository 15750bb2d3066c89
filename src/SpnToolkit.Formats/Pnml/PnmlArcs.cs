using System.Globalization;
using SpnToolkit.Formats.Colours;
using SpnToolkit.Formats.Reading;
using SpnToolkit.Formats.Xml;

namespace SpnToolkit.Formats.Pnml;

/// <summary>Gives the transitions of a PNML net their arcs of every kind, and the limits that come from PIPE's capacities.</summary>
internal sealed class PnmlArcs(NetDraft draft, PipeLabels pipe, SymmetricTerms terms, ColouredNet colours)
{
    /// <summary>The most tokens of each place that has a limit, whatever their colours.</summary>
    public Dictionary<string, int> Capacities { get; } = [];

    /// <summary>The sum of the multiplicities; null unless they are plain numbers.</summary>
    public static long? Fixed(IEnumerable<DraftArc> arcs) => arcs.Aggregate(
        (long?)0, (sum, arc) => arc.Sums.Count == 0 && int.TryParse(arc.Multiplicity?.Text ?? "1", CultureInfo.InvariantCulture, out int count) ? sum + count : null);

    /// <param name="arc">The arc.</param>
    /// <param name="element">Its place.</param>
    /// <param name="place">The name of that.</param>
    /// <param name="transition">Its transition.</param>
    /// <param name="isInput">Whether it starts at the place.</param>
    public void Add(PnmlArc arc, Element element, Piece place, DraftTransition transition, bool isInput)
    {
        ColourClass[] domain = terms.DomainOf(element);
        Element? inscription = arc.Element.Child("hlinscription");
        bool isColoured = domain.Length > 0 || pipe.Colours is not null;

        // TAPAAL writes an inscription on an inhibitor too, but counts all colours against its weight.
        if (inscription is not null && (arc.Kind != ArcKind.Inhibitor || arc.Weight is null))
        {
            AddColoured(arc, place, transition, isInput, terms.Read(inscription, domain));
        }
        else if (!isColoured)
        {
            AddPlain(arc, place, place, pipe.Count(arc.Weight) ?? new Piece("1", arc.Element.Tag), transition, isInput);
        }
        else if (arc.Kind == ArcKind.Inhibitor)
        {
            string limit = pipe.Colours is null ? pipe.Count(arc.Weight)?.Text ?? "1" : "1";
            transition.Guards.Add(new Piece($"#{place.Text} < {limit}", arc.Element.Tag));
            draft.Warn(arc.Element.Tag, $"as in {(pipe.Colours is null ? "TAPAAL, an inhibitor arc counts the tokens" : "PIPE 5, an inhibitor arc stops at any token")} of all colours", transition.Name.Text);
        }
        else if (domain.Length > 0 || arc.Kind is ArcKind.Reset or ArcKind.Equal)
        {
            throw arc.Element.Error($"this arc does not say which colours it moves at '{place.Text}'");
        }
        else
        {
            foreach ((Nets.Expr colour, Piece count) in pipe.Counts(arc.Weight ?? arc.Element.Tag.As("1")))
            {
                AddPlain(arc, place, ColouredNet.At(place, [colour]), count, transition, isInput);
            }
        }
    }

    // A transition is disabled where its firing would leave more tokens in a place than its capacity.
    public void RespectCapacities(DraftTransition transition)
    {
        foreach (IGrouping<string, DraftArc> added in transition.Outputs.GroupBy(Whole).Where(arcs => Capacities.ContainsKey(arcs.Key)))
        {
            (Piece place, int capacity) = (added.First().Place with { Text = added.Key }, Capacities[added.Key]);
            List<DraftArc> taken = transition.Inputs.FindAll(arc => Whole(arc) == added.Key);
            long? gain = Fixed(added) - Fixed(taken);
            if (gain > 0 && gain <= capacity && added.First().Place == place)
            {
                transition.Inhibitors.Add(new DraftArc(place, place with { Text = Numbers.Exact(capacity - gain.Value + 1) }));
            }
            else if (gain is null or > 0)
            {
                string less = taken.Count == 0 ? "" : $" - ({DraftArc.Total(taken)})";
                transition.Guards.Add(place with { Text = $"#{place.Text} + {DraftArc.Total(added)}{less} <= {Numbers.Exact(capacity)}" });
            }
        }

        static string Whole(DraftArc arc) => arc.Place.Text.Split('[')[0];
    }

    private void AddColoured(PnmlArc arc, Piece place, DraftTransition transition, bool isInput, Multiset tokens)
    {
        List<DraftArc>[] lists = arc.Kind switch
        {
            ArcKind.Normal => [isInput ? transition.Inputs : transition.Outputs],
            ArcKind.Inhibitor => [transition.Inhibitors],
            ArcKind.Read or ArcKind.Both => [transition.Inputs, transition.Outputs],
            _ => throw arc.KindAt!.Error($"a coloured arc of the type {NetDraft.Quote(arc.KindAt.Text)} cannot be represented"),
        };
        Array.ForEach(lists, list => colours.Connect(list, place, arc.Kind == ArcKind.Inhibitor ? tokens.Merged : tokens, arc.Element.Tag));
    }

    private void AddPlain(PnmlArc arc, Piece whole, Piece place, Piece needed, DraftTransition transition, bool isInput)
    {
        Piece shown = pipe.Moved(arc, needed, transition);
        var drafted = new DraftArc(place, OwnLabels.Behind(arc.Element, "multiplicity", shown, draft) ?? shown);
        switch (arc.Kind)
        {
            case ArcKind.Inhibitor:
                transition.Inhibitors.Add(drafted.Multiplicity!.Text == "0" ? drafted with { Multiplicity = null } : drafted);
                if (arc.IsOfPipe && shown.Text is not ("0" or "1"))
                {
                    draft.Warn(shown.Origin, "the weight of an inhibitor arc counts here, but PIPE 5 ignores it", transition.Name.Text);
                }

                break;
            case ArcKind.Read or ArcKind.Equal:
                transition.Guards.Add(needed with { Text = $"#{place.Text} {(arc.Kind == ArcKind.Read ? ">=" : "==")} {needed.Text}" });
                break;
            case ArcKind.Reset:
                string taken = DraftArc.Total(transition.Inputs.Where(input => input.Place == place));
                transition.Inputs.RemoveAll(input => input.Place == place);
                transition.Inputs.Add(new DraftArc(place, new Piece(taken.Length == 0 ? $"#{place.Text}" : $"max(#{place.Text}, {taken})", arc.KindAt!)));
                break;
            case ArcKind.Both:
                transition.Inputs.Add(drafted);
                transition.Outputs.Add(drafted);
                break;
            default:
                (isInput ? transition.Inputs : transition.Outputs).Add(drafted);

                // PIPE takes no tokens from an empty place, even where the weight comes to 0, and it wants the weight before it is cut.
                transition.Guards.AddRange(isInput && (needed.Text.Contains('#', StringComparison.Ordinal) || (arc.IsOfPipe && shown.Text == "0"))
                    ? [shown with { Text = $"#{whole.Text} > 0" }] : []);
                transition.Guards.AddRange(isInput && shown != needed ? [needed with { Text = $"#{place.Text} >= {needed.Text}" }] : []);
                break;
        }
    }
}
