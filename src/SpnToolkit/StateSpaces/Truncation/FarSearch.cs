using SpnToolkit.Nets;
using SpnToolkit.StateSpaces.Firing;

namespace SpnToolkit.StateSpaces.Truncation;

/// <summary>
/// Finds reachable markings with a high score, however improbable: a best-first search that ignores the timings, and that repeats a firing
/// sequence any number of times in one step, as the accelerations of Karp and Miller (1969) do. For one thread.
/// </summary>
internal sealed class FarSearch(Net net, Func<int[], bool> stops, Work work)
{
    /// <summary>No place is taken beyond this.</summary>
    public const int MostTokens = 1 << 28;

    private const int MostInVain = 200, MostGains = 5000, LongestSequence = 48, GainsBetweenLeaps = 8;
    private const long MostCounts = 20_000_000;

    private readonly Stepper stepper = new(new PackedNet(net, FieldWidths.Unlimited(net)), work);

    public PackedNet Rules => stepper.Net;

    /// <summary>The sum of the differences between two markings.</summary>
    public static double Distance(int[] one, int[] other)
    {
        double sum = 0;
        for (int place = 0; place < one.Length; place++)
        {
            sum += Math.Abs(one[place] - other[place]);
        }

        return sum;
    }

    /// <summary>The best marking that it finds.</summary>
    /// <param name="start">A tangible marking.</param>
    /// <param name="score">What to raise.</param>
    /// <param name="enough">The score at which to stop.</param>
    /// <param name="mostTokens">The most that a place may get.</param>
    public int[] Best(int[] start, Func<int[], double> score, double enough = double.PositiveInfinity, int mostTokens = MostTokens)
    {
        var best = new Node(start, null, Worth(start));
        var waiting = new PriorityQueue<Node, (double, int)>([(best, (0, 0))]);
        HashSet<ValueList<int>> seen = [new ValueList<int>(start)];
        for (int inVain = 0, gains = 0; inVain < MostInVain && gains < MostGains && best.Score < enough && (long)seen.Count * start.Length < MostCounts && waiting.TryDequeue(out Node? node, out _); inVain++)
        {
            work.Check();
            double before = best.Score;
            foreach (int[] marking in Successors(node.Marking))
            {
                Offer(marking, node);
            }

            if (best.Score > before)
            {
                inVain = -1;

                // The last firing to the best marking may be one that cannot be repeated.
                if (++gains % GainsBetweenLeaps == 0 && best.Score < enough && (Leap(best, Worth, enough) ?? Leap(node, Worth, enough)) is { } far)
                {
                    Offer(far, null);
                }
            }
        }

        return best.Marking;

        double Worth(int[] marking) => marking.Max() <= mostTokens && score(marking) is var value && !double.IsNaN(value) ? value : double.NegativeInfinity;

        void Offer(int[] marking, Node? parent)
        {
            if (seen.Add(new ValueList<int>(marking)) && new Node(marking, parent, Worth(marking)) is { Score: > double.NegativeInfinity } child)
            {
                waiting.Enqueue(child, (-child.Score, seen.Count));
                best = child.Score > best.Score ? child : best;
            }
        }
    }

    /// <summary>The tangible markings after one firing. There are none where the process is stopped, or where the net has a fault.</summary>
    public List<int[]> Successors(int[] marking)
    {
        var found = new List<int[]>();
        try
        {
            stepper.Load(Rules.Pack(marking).Words);
            for (int firing = 0, count = stops(marking) ? 0 : stepper.Count; firing < count; firing++)
            {
                Outcomes outcomes = stepper.Fire(stepper.Rule(firing));
                for (int outcome = 0; outcome < outcomes.Count; outcome++)
                {
                    found.Add(new int[marking.Length]);
                    Rules.Layout.Unpack(outcomes.Marking(outcome), found[^1]);
                }
            }
        }
        catch (Exception fault) when (fault is ModelException or LimitException)
        {
            return [];
        }

        return found;
    }

    // The marking plus so many times the change from one marking to another; null if that is none.
    private static int[]? Shifted(int[] marking, int[] from, int[] to, long times)
    {
        int[] shifted = new int[marking.Length];
        for (int place = 0; place < shifted.Length; place++)
        {
            long tokens = marking[place] + (times * (to[place] - from[place]));
            if (tokens is < 0 or > MostTokens)
            {
                return null;
            }

            shifted[place] = (int)tokens;
        }

        return shifted;
    }

    // Repeats the last firings as often as they still fire and still gain, which is found by doubling and halving.
    private int[]? Leap(Node end, Func<int[], double> worth, double enough)
    {
        List<int[]> path = [end.Marking];
        for (Node? first = end.Parent; first is not null && path.Count <= LongestSequence; first = first.Parent)
        {
            path.Insert(0, first.Marking);
            (long times, long stride, double reached) = (0, 2, end.Score);
            for (bool isDoubling = true; first.Score < end.Score && stride > 0 && (isDoubling || times > 0); stride = isDoubling ? 2 * stride : stride / 2)
            {
                if (Shifted(end.Marking, path[0], end.Marking, times + stride) is { } far && worth(far) is var score && score > reached && score < enough && Fires(path, times + stride))
                {
                    (times, reached) = (times + stride, score);
                }
                else
                {
                    isDoubling = false;
                }
            }

            if (times > 0)
            {
                return Shifted(end.Marking, path[0], end.Marking, times);
            }
        }

        return null;
    }

    private bool Fires(List<int[]> path, long times) => path.Zip(path.Skip(1)).All(step =>
        Shifted(step.First, path[0], path[^1], times) is { } from && Shifted(step.Second, path[0], path[^1], times) is { } to
        && Successors(from).Exists(next => next.AsSpan().SequenceEqual(to)));

    private sealed record Node(int[] Marking, Node? Parent, double Score);
}
