using System.Runtime.CompilerServices;
using SpnToolkit.Numerics;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Phase;

/// <summary>
/// Markings that cycle among themselves while some outer clocks go on, such as a queue under a long timer. The outer phases only move
/// forward, so the group is solved exactly, one combination of them after another, each by the factors of the small chain inside.
/// Iterating over the markings instead would take a sweep for every turn of the cycle.
/// </summary>
internal sealed unsafe class CoupledGroup
{
    private const int MostInnerStates = 40_000;

    private readonly GroupMember[] members;
    private readonly int[] outerCounts;
    private readonly ShiftedFactors factors;
    private readonly double[] ownLeaks;
    private readonly double[] leaks;
    private readonly double[] values;
    private bool isFactorised;

    private CoupledGroup(GroupMember[] members, ShiftedFactors factors, List<double> innerLeaks)
    {
        (this.members, this.factors) = (members, factors);
        outerCounts = [.. members[0].Outer.Select(axis => axis.Count)];
        (ownLeaks, values) = (new double[innerLeaks.Count], new double[innerLeaks.Count]);
        for (int state = 0; state < innerLeaks.Count; state++)
        {
            ownLeaks[factors.Position[state]] = innerLeaks[state];
        }

        leaks = [.. ownLeaks];
        foreach (GroupMember member in members)
        {
            member.Positions = factors.Position[member.First..(member.First + member.Inner.Length)];
        }
    }

    /// <summary>About how many operations a solve takes.</summary>
    public double Cost { get; private init; }

    /// <summary>Builds a group; null if its inner chain is too large to factorise.</summary>
    /// <param name="expansion">The expansion.</param>
    /// <param name="markings">The members.</param>
    /// <param name="outer">The transitions that every internal edge carries, in the order of the axes.</param>
    /// <param name="isInternal">Whether an edge out of a member is solved within the group.</param>
    /// <param name="work">For cancellation.</param>
    public static CoupledGroup? Create(Expansion expansion, int[] markings, int[] outer, Func<int, bool> isInternal, Work work)
    {
        Region region = expansion.Region;
        int outerSize = outer.Aggregate(1, (size, t) => size * expansion.BlockAt(markings[0]).Axes[region.ShapeAt(markings[0]).AxisOf(t)].Count);
        if (markings.Sum(marking => expansion.BlockAt(marking).Size / outerSize) > MostInnerStates || region.DenseGroups.Contains((markings[0], markings.Length)))
        {
            return null;
        }

        var members = new Dictionary<int, GroupMember>();
        int count = 0;
        foreach (int marking in markings)
        {
            count += (members[marking] = new GroupMember(expansion, marking, outer, count)).Inner.Length;
        }

        var chain = new InnerChain(expansion, outer, count);
        foreach (GroupMember member in members.Values)
        {
            chain.AddPhases(member);
            for (int edge = region.EdgeStart[member.Marking]; edge < region.EdgeStart[member.Marking + 1]; edge++)
            {
                chain.AddEdge(member, region.LinkAt(edge), isInternal(edge) ? members[region.Targets[edge]] : null);
            }
        }

        // Fitted clocks need new factors at every phase. That pays only if sweeping would take many more turns of the cycle.
        bool refactors = members.Values.Any(member => member.Outer.Any(axis => axis.Leave.AsSpan().ContainsAnyExcept(axis.Leave[0])));
        double worth = refactors ? Math.Max(count * (20 + Turns(region, members.Values, outer)), 1e6 / outerSize) : double.PositiveInfinity;
        if (ShiftedFactors.Plan(chain.Leaks.Count, chain.Moves, worth, work) is { } factors)
        {
            double each = (4.0 * factors.Entries) + (4 * count) + (refactors ? factors.Updates : 0);
            return new CoupledGroup([.. members.Values], factors, chain.Leaks) { Cost = (each * outerSize) + factors.Updates };
        }

        if (count == markings.Length && !refactors)
        {
            region.DenseGroups.Add((markings[0], markings.Length));
        }

        return null;
    }

    /// <summary>Turns what enters each state of the members into the time spent there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(double* vector, Work work)
    {
        Span<int> phases = stackalloc int[outerCounts.Length];
        fixed (double* inner = values, leak = leaks)
        {
            for (int axis = 0; axis >= 0;)
            {
                work.Check();
                values.AsSpan().Clear();
                foreach (GroupMember member in members)
                {
                    Collect(member, phases, vector, inner);
                }

                // Erlang clocks have one rate, and so need one factorisation.
                if (!isFactorised)
                {
                    factors.Factorise(leak);
                    isFactorised = true;
                }

                factors.Solve(inner);
                foreach (GroupMember member in members)
                {
                    Copy(inner, member.Positions, vector + member.Current, member.Inner);
                }

                for (axis = phases.Length - 1; axis >= 0 && ++phases[axis] == outerCounts[axis]; axis--)
                {
                    phases[axis] = 0;
                }
            }
        }
    }

    /// <summary>About how many firings the members see before the first outer clock runs out.</summary>
    private static double Turns(Region region, IEnumerable<GroupMember> members, int[] outer) => members.Average(member =>
    {
        Clock[] clocks = region.ShapeAt(member.Marking).Clocks;
        double rate = region.OutRate[member.Marking] + member.InnerAxes.Sum(axis => 1 / clocks[axis].Delay.Mean);
        return rate * clocks.Last(clock => outer.Contains(clock.Transition)).Delay.Mean;
    });

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Copy(double* from, int[] fromIndices, double* to, int[] toIndices)
    {
        for (int i = 0; i < toIndices.Length; i++)
        {
            to[toIndices[i]] = from[fromIndices[i]];
        }
    }

    /// <summary>Gathers what enters a member at these outer phases, from outside and from the phases before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Collect(GroupMember member, ReadOnlySpan<int> phases, double* vector, double* inner)
    {
        int[] offsets = member.Inner;
        double shift = 0;
        member.Current = member.Offset;
        for (int axis = 0; axis < phases.Length; axis++)
        {
            member.Current += phases[axis] * member.OuterStrides[axis];
            shift += member.Outer[axis].Leave[phases[axis]];
        }

        double* current = vector + member.Current;
        for (int axis = 0; axis < phases.Length; axis++)
        {
            if (phases[axis] == 0)
            {
                continue;
            }

            double rate = member.Outer[axis].Forward[phases[axis] - 1];
            double* before = current - member.OuterStrides[axis];
            if (offsets[^1] == offsets.Length - 1)
            {
                Vectors.AddScaled(new Span<double>(current, offsets.Length), rate, new(before, offsets.Length));
                continue;
            }

            foreach (int offset in offsets)
            {
                current[offset] += rate * before[offset];
            }
        }

        Copy(current, offsets, inner, member.Positions);
        if (shift != member.Shift)
        {
            (member.Shift, isFactorised) = (shift, false);
            double[] all = leaks, own = ownLeaks;
            foreach (int position in member.Positions)
            {
                all[position] = own[position] + shift;
            }
        }
    }
}
