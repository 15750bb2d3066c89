using System.Numerics;
using SpnToolkit.Nets;
using SpnToolkit.Reductions.Independence;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Structure;

/// <summary>What the markings of a net of independent parts show, from those of each part alone: every combination of them is reachable.</summary>
internal sealed record PartsCheck(Classification Classification, StateCounts States, Survey Survey)
{
    /// <summary>Up to this many markings the whole graph is built, which also serves to draw it and to search it.</summary>
    private const long MostWhole = 100_000;

    private const long MostSearched = 50_000_000;

    /// <summary>How many markings a search of the whole net may visit: all, if they fit.</summary>
    public long SearchLimit => States.Tangible <= MostSearched ? long.MaxValue : MostWhole;

    /// <summary>Null if the net is of one piece, or small.</summary>
    /// <exception cref="LimitException">One part alone is unbounded or too large.</exception>
    public static PartsCheck? Of(Net net, long? maxStates, Work work)
    {
        if (Components.Of(net) is not { Count: > 1 } components)
        {
            return null;
        }

        Dictionary<string, int> placeOf = net.Places.Index().ToDictionary(place => place.Item.Name, place => place.Index);
        var (bounds, dead, warnings, classes) = (net.InitialMarking(), new SortedSet<int>(), new List<Diagnostic>(), new List<(string Name, Classification Own)>());
        (BigInteger markings, BigInteger deadlocks) = (1, 1);
        foreach (IGrouping<object, Subnet> like in Enumerable.Range(0, components.Count).Select(part => new Subnet(components, [part])).GroupBy(part => part.Shape()))
        {
            var check = new NetCheck(like.First().Net, null, maxStates, work);
            Survey own = check.Limit is null ? check.Survey! : throw check.Limit;
            int[] idle = [.. check.Net.Transitions.Index().Where(transition => own.DeadTransitions.Contains(transition.Item)).Select(transition => transition.Index)];
            warnings.AddRange(check.Warnings);
            markings *= BigInteger.Pow(check.States!.Markings ?? check.States.Tangible!.Value, like.Count());
            deadlocks *= BigInteger.Pow(own.Deadlocks, like.Count());
            foreach (Subnet part in like)
            {
                classes.Add((part.Net.Transitions[0].Name, check.Classification!));
                dead.UnionWith(components.TransitionsOf(part.Parts[0]).Where(transition => idle.Contains(part.LocalTransition(transition))));
                part.Net.Places.Zip(own.Bounds).Where(place => place.Second > 0).ToList().ForEach(place => bounds[placeOf[place.First.Name]] = place.Second);
            }
        }

        var survey = new Survey(
            bounds, [.. dead.Select(transition => net.Transitions[transition])], (long)BigInteger.Min(deadlocks, long.MaxValue), [.. warnings.DistinctBy(warning => warning.Location ?? (object)warning)]);
        return markings <= MostWhole ? null : new PartsCheck(ClassOf(classes), new StateCounts().WithMarkings(markings), survey);
    }

    private static Classification ClassOf(List<(string Name, Classification Own)> parts) => parts.FindAll(part => part.Own.Class > NetClass.Ctmc) switch
    {
        [var first, var second, ..] all => new(
            NetClass.NonMarkovian, Classifier.OverlapOfParts(first.Name, second.Name), null, all.Select(part => part.Own.VaryingClock).FirstOrDefault(cause => cause is not null), null),
        [var only] => only.Own with { Regeneration = null },
        _ => parts.MaxBy(part => part.Own.Reason.Length).Own,
    };
}
