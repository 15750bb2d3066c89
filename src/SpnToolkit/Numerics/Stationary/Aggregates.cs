using System.Runtime.CompilerServices;

namespace SpnToolkit.Numerics.Stationary;

/// <summary>
/// A partition of the states into small groups, each a tree of likely moves towards one of its members. The chain crosses such a group in a few
/// jumps, so no group can hide a bottleneck, and every slow mode lives on in the chain of the groups.
/// </summary>
internal sealed class Aggregates
{
    private const int Size = 3;

    // A move is likely if it has this share of the rate of the likeliest.
    private const double Likely = 0.25;
    private const double StillLikely = 0.01;

    // The move by which each state joined its group; negative for a root.
    private readonly int[] links;

    public Aggregates(RateMatrix matrix, Work work)
    {
        GroupOf = new int[matrix.Count];
        links = GC.AllocateUninitializedArray<int>(matrix.Count);
        Array.Fill(GroupOf, -1);
        List<int> sizes = Grow(matrix, work);
        JoinLoners(sizes);
        (Starts, Members) = Number(sizes);
    }

    /// <summary>The group of each state. Groups are in the order of their first states.</summary>
    public int[] GroupOf { get; }

    /// <summary>Where each group begins in <see cref="Members"/>, and one more for the end.</summary>
    public int[] Starts { get; }

    public int[] Members { get; }

    public int Count => Starts.Length - 1;

    public ReadOnlySpan<int> this[int group] => Members.AsSpan(Starts[group], Starts[group + 1] - Starts[group]);

    /// <summary>Whether the moves that hold the groups together are still likely under changed rates, in the states above a floor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool StillHold(RateMatrix matrix, double[] values, double floor)
    {
        for (int state = 0; state < links.Length; state++)
        {
            SparseRow row = matrix.Rows[state];
            double[] rates = matrix.TableOf(state);
            double most = 0, linked = 0;
            for (int edge = 0; edge < row.Length; edge++)
            {
                double rate = rates[row.Label(edge)];
                most = double.MaxNative(most, rate);
                linked += row.Targets[edge] == links[state] ? rate : 0;
            }

            if (linked < StillLikely * most && links[state] >= 0 && values[state] > floor)
            {
                return false;
            }
        }

        return true;
    }

    // Each free state starts a path along likely moves to free states; one that has no such move joins the group of its likeliest successor.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private List<int> Grow(RateMatrix matrix, Work work)
    {
        List<int> sizes = [];
        for (int first = 0; first < links.Length; first++)
        {
            if ((first & 0xFFFF) == 0)
            {
                work.Check();
            }

            if (GroupOf[first] >= 0)
            {
                continue;
            }

            var (likeliest, free) = Successors(matrix, first);
            if (free < 0 && sizes[GroupOf[likeliest]] < Size)
            {
                (GroupOf[first], links[first]) = (GroupOf[likeliest], likeliest);
                sizes[GroupOf[first]]++;
                continue;
            }

            int last = first, size = 1;
            for (GroupOf[first] = sizes.Count; free >= 0; free = size < Size ? Successors(matrix, last).Free : -1)
            {
                (links[last], GroupOf[free], last) = (free, sizes.Count, free);
                size++;
            }

            // A state that is alone remembers, as a complement, where it would like to go.
            links[last] = ~likeliest;
            sizes.Add(size);
        }

        return sizes;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int Likeliest, int Free) Successors(RateMatrix matrix, int state)
    {
        SparseRow row = matrix.Rows[state];
        double[] rates = matrix.TableOf(state);
        int likeliest = -1, free = -1;
        double most = -1, mostFree = -1;
        for (int edge = 0; edge < row.Length; edge++)
        {
            int target = row.Targets[edge];
            double rate = rates[row.Label(edge)];
            if (rate > most && target != state)
            {
                (likeliest, most) = (target, rate);
            }

            if (rate > mostFree && target != state && GroupOf[target] < 0)
            {
                (free, mostFree) = (target, rate);
            }
        }

        return (likeliest, mostFree >= Likely * most ? free : -1);
    }

    private void JoinLoners(List<int> sizes)
    {
        for (int state = 0; state < links.Length; state++)
        {
            if (sizes[GroupOf[state]] == 1)
            {
                sizes[GroupOf[state]] = 0;
                links[state] = ~links[state];
                GroupOf[state] = GroupOf[links[state]];
                sizes[GroupOf[state]]++;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int[] Starts, int[] Members) Number(List<int> sizes)
    {
        int[] numbers = new int[sizes.Count], starts = new int[sizes.Count(size => size > 0) + 1], members = new int[links.Length];
        for (int state = 0, groups = 0, placed = 0; state < links.Length; state++)
        {
            ref int number = ref numbers[GroupOf[state]];
            if (number == 0)
            {
                // A group's end runs up from its start as it fills.
                number = ++groups;
                starts[number] = placed;
                placed += sizes[GroupOf[state]];
            }

            members[starts[number]++] = state;
            GroupOf[state] = number - 1;
        }

        return (starts, members);
    }
}
