using SpnToolkit.Nets;
using SpnToolkit.StateSpaces.Firing;

namespace SpnToolkit.StateSpaces;

/// <summary>A sequence of firings that can be repeated for ever and adds to a place each time.</summary>
internal sealed record Pump(int Place, string Firings);

/// <summary>
/// Shows that a net is unbounded long before memory runs out: it looks for firings that lead from a reachable marking to a greater one
/// (Karp and Miller 1969) and that no guard, inhibitor or priority can stop as the places grow. Finding none proves nothing.
/// </summary>
internal sealed class Pumping(PackedNet net, Work work)
{
    private const int MostVisited = 2000;

    // Trying a path among immediates is costly, and a net that is unbounded shows it in the first few.
    private const int MostTrials = 500;

    private readonly Stepper stepper = new(net, work);
    private readonly int[][] steering = Array.ConvertAll(net.Rules, rule => PlacesThatSteer(rule).Distinct().ToArray());
    private int trialsLeft;

    public static Pump? Find(Net net, MarkingStore store, Work work)
    {
        var search = new Pumping(new PackedNet(net with { Symmetry = null }, FieldWidths.Unlimited(net)), work);
        try
        {
            return search.From(store[store.Count - 1]) ?? search.From(store[store.Count / 8 * 7]) ?? search.From(store[0]);
        }
        catch (Exception fault) when (fault is ModelException or LimitException)
        {
            // The exploration reports a fault when it gets there.
            return null;
        }
    }

    private static IEnumerable<int> PlacesThatSteer(FiringRule rule) => rule.Logic.PlacesTested()
        .Concat(rule.Logic.Outputs.SelectMany(arc => arc.Multiplicity.Expr.PlacesRead()))
        .Concat(rule.Logic.Transition.Timing switch
        {
            ImmediateTiming immediate => immediate.Priority.PlacesRead(),
            GeneralTiming general => general.Expressions.SelectMany(ExprTree.PlacesRead),
            _ => [],
        });

    private Pump? From(int[] start)
    {
        trialsLeft = MostTrials;
        List<Step> found = [new Step(start, null, null)];
        HashSet<ValueList<int>> seen = [new ValueList<int>(start)];
        for (int next = 0; next < found.Count && found.Count < Math.Min(MostVisited, 2_000_000 / (start.Length + 1)); next++)
        {
            work.Check();
            foreach (Step step in Successors(found[next]).Where(step => seen.Add(new ValueList<int>(step.Marking))).Take(MostVisited))
            {
                found.Add(step);
                var path = new List<Step> { step };
                for (Step? earlier = step.Before; earlier is not null && path.Count < 64; path.Insert(0, earlier), earlier = earlier.Before)
                {
                    if (Repeat(earlier.Marking, path) is { } pump)
                    {
                        return pump;
                    }
                }
            }
        }

        return null;
    }

    private List<Step> Successors(Step from)
    {
        var steps = new List<Step>();
        stepper.Load(net.Pack(from.Marking).Words);
        for (int firing = 0; firing < stepper.Count && steps.Count < MostVisited; firing++)
        {
            Outcomes outcomes = stepper.Fire(stepper.Rule(firing));
            for (int outcome = 0; outcome < outcomes.Count; outcome++)
            {
                steps.Add(new Step(new int[from.Marking.Length], stepper.Rule(firing), from));
                net.Layout.Unpack(outcomes.Marking(outcome), steps[^1].Marking);
            }
        }

        return steps;
    }

    private Pump? Repeat(int[] start, List<Step> path)
    {
        int[] end = path[^1].Marking;
        for (int place = 0; place < start.Length; place++)
        {
            if (end[place] < start[place])
            {
                return null;
            }
        }

        bool Grows(int place) => end[place] > start[place];
        bool IsSteered(FiringRule rule) => Array.Exists(steering[rule.Index], Grows);
        if (path.Exists(step => IsSteered(step.Rule!)) || Array.Exists(net.Immediates, IsSteered) || --trialsLeft < 0)
        {
            return null;
        }

        // An immediate that waits for a growing place would cut in, unless some other input of it is missing or it has fired already;
        // so it must have had plenty all along, and the path must still be there when it has far more.
        int[] waits = [.. net.Immediates.SelectMany(rule => rule.Logic.Inputs).Where(arc => Grows(arc.Place)).Select(arc => arc.Count)];
        if (waits.Length > 0)
        {
            bool isPlenty = path.All(step => Enumerable.Range(0, start.Length).Where(Grows).All(place => step.Marking[place] >= 16L * waits.Max()));
            int[] Far(int[] marking) => [.. marking.Select((tokens, place) => Grows(place) ? (int)Math.Min(int.MaxValue, tokens + 10_000L) : tokens)];
            bool Remains(Step step) => Successors(new Step(Far(step.Before!.Marking), null, null))
                .Any(far => far.Rule == step.Rule && far.Marking.SequenceEqual(Far(step.Marking)));
            if (!isPlenty || !path.All(Remains))
            {
                return null;
            }
        }

        string names = string.Join(", ", path.Select(step => $"'{step.Rule!.Logic.Transition.Name}'"));
        return new Pump(Enumerable.Range(0, start.Length).MaxBy(place => end[place] - start[place]), path.Count == 1 ? names : $"the sequence {names}");
    }

    private sealed record Step(int[] Marking, FiringRule? Rule, Step? Before);
}
