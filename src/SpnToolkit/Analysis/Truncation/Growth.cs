using System.Runtime.CompilerServices;
using SpnToolkit.StateSpaces;
using SpnToolkit.StateSpaces.Truncation;

namespace SpnToolkit.Analysis.Truncation;

/// <summary>
/// Expands the markings beyond a cut, the most probable first (de Souza e Silva and Ochoa, 1992). The new rows are shared among several orders:
/// by the probability of the best path, by the tails that the kept states show, and towards each rare set.
/// </summary>
internal sealed class Growth(StateImportance importance, long mostBytes)
{
    private readonly PartialGraph source = importance.Kept.Source;

    public void Add(int rows, IEnumerable<RareSet> sets)
    {
        double[] losses = new double[source.Markings.Count];
        importance.ForEachCutEdge((_, marking, _, loss) => losses[marking] += loss);
        bool hasTails = importance.Slopes.Length > 0;
        List<(bool ByTails, RareSet? Set)> orders = [.. sets.Where(set => set.IsRare).Select(set => (hasTails, set)), (false, null)];
        orders.InsertRange(0, hasTails ? [(true, null)] : []);
        int first = source.RowCount;
        foreach ((int index, (bool byTails, RareSet? set)) in orders.Index())
        {
            // The order by paths favours no direction, and so wastes most of its rows where the tails differ.
            double share = index == orders.Count - 1 ? 1 : (index + 1) / (orders.Count - (hasTails ? 0.75 : 0));
            Search(losses, first + (int)Math.Ceiling(rows * share), byTails, set);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Search(double[] losses, int endRows, bool byTails, RareSet? set)
    {
        // Of the markings at the cut only the best can come in turn, and no others that are worse than the last of those.
        int wanted = endRows - importance.Kept.Count + 1;
        var best = new PriorityQueue<int, double>();
        for (int marking = 0; marking < losses.Length; marking++)
        {
            if (losses[marking] > 0)
            {
                double score = Math.Log(losses[marking]) + (set?.LogChance(marking) ?? 0);
                if (best.Count < wanted)
                {
                    best.Enqueue(marking, score);
                }
                else
                {
                    best.EnqueueDequeue(marking, score);
                }
            }
        }

        double floor = best.Count == wanted && best.TryPeek(out _, out double last) ? last : double.NegativeInfinity;
        var waiting = new PriorityQueue<(int Marking, double Weight), double>(best.UnorderedItems.Select(item => ((item.Element, Math.Log(losses[item.Element])), -item.Priority)));
        HashSet<int> done = [];
        while (source.RowCount < endRows && source.Bytes < mostBytes && waiting.TryDequeue(out (int Marking, double Weight) next, out _))
        {
            if (!done.Add(next.Marking))
            {
                continue;
            }

            int row = source.Expand(next.Marking);
            double logExit = Math.Log(source.ExitRate(row));
            ReadOnlySpan<int> targets = source.Targets(row), labels = source.Labels(row);
            for (int edge = 0; edge < targets.Length; edge++)
            {
                int target = targets[edge];
                double weight = next.Weight + ((byTails ? AlongTails(next.Marking, target) : null) ?? (Math.Log(source.Moves[labels[edge]].Rate) - logExit));
                double score = weight < floor ? weight : weight + (set?.LogChance(target) ?? 0);
                if (score >= floor && importance.Kept.StateOf(target) < 0 && !done.Contains(target))
                {
                    waiting.Enqueue((target, weight), -score);
                }
            }
        }
    }

    // The change of the weight's logarithm; null for an edge that changes no place with a tail.
    private double? AlongTails(int from, int to)
    {
        double? change = null;
        foreach ((int place, double slope) in importance.Slopes)
        {
            MarkingLayout.Field field = source.Markings.Layout[place];
            int step = field.In(source.Markings.Packed(to)) - field.In(source.Markings.Packed(from));
            change = step == 0 ? change : (change ?? 0) + (slope * step);
        }

        return change;
    }
}
