using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace SpnToolkit.Simulation;

// The fixed changes of a transition as machine code: the steps of Apply with its loops unrolled, and no branch for a fixed rate.
// A run has the same course and the same cost either way, so it does not matter when the code arrives.
internal sealed partial class Trajectory
{
    private const int MostCompiledSteps = 96;

    /// <summary>Null if it would be too long to pay.</summary>
    public static Action<Trajectory>? Compile(SimulatedNet net, int fired)
    {
        ParameterExpression run = Expression.Parameter(typeof(Trajectory)), before = Expression.Variable(typeof(int));
        var steps = new List<Expression>();
        var affected = new SortedSet<int>();
        foreach ((int place, int count) in net.Rules[fired].FixedChanges)
        {
            PlaceLinks link = net.Links[place];
            if (steps.Count + link.Thresholds.Length + link.Readers.Length > MostCompiledSteps)
            {
                return null;
            }

            steps.Add(Expression.Assign(before, Call(nameof(Move), fired, place, count)));
            if (link.Cost > 0)
            {
                steps.Add(Call(nameof(ChargeNear), link.HighestThreshold, link.Cost, before, count));
            }

            foreach (Threshold arc in link.Thresholds.Of(net.Thresholds))
            {
                bool isFixedRate = net.Summaries[arc.Transition] is { Kind: RuleKind.Exponential, FixedStrength: >= 0 };
                steps.Add(Call(isFixedRate ? nameof(Count) : nameof(Cross), arc.Transition, arc.Tokens, arc.Sign, before, count));
                affected.UnionWith(isFixedRate ? [arc.Transition] : []);
            }

            if (link.Readers.Length > 0)
            {
                steps.Add(Call(nameof(TouchReaders), link.Readers.Start, link.Readers.Length));
            }

            steps.Add(Call(nameof(Notify), place));
        }

        int firstLeaf = SumTree.FirstLeaf(net.Parts.Length);
        steps.AddRange(affected.Select(transition => Call(nameof(PutRate), transition, firstLeaf + transition, net.Summaries[transition].FixedStrength)));
        for (int[] level = [.. affected.Select(transition => firstLeaf + transition)]; level is [> 0, ..];)
        {
            level = [.. level.Select(SumTree.Parent).Distinct()];
            steps.AddRange(level.Select(node => Call(nameof(RefreshRates), node)));
        }

        return Expression.Lambda<Action<Trajectory>>(Expression.Block([before], [.. steps, Expression.Empty()]), run).Compile();

        Expression Call(string name, params object[] arguments) => Expression.Call(
            run,
            typeof(Trajectory).GetMethod(name, BindingFlags.Instance | BindingFlags.NonPublic)!,
            arguments.Select(argument => argument as Expression ?? Expression.Constant(argument)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ChargeNear(int threshold, int cost, int before, int count) => evaluations += Math.Min(before, before + count) < threshold ? cost : 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Notify(int place) => Meter.PlaceChanged(place);

    // Only a tangible marking offers a chance to fire, so the first one is left to Settle.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PutRate(int transition, int position, double rate)
    {
        int stops = blocks[transition];
        rates.Put(position, BitConverter.Int64BitsToDouble(BitConverter.DoubleToInt64Bits(rate) & ((stops - 1L) >> 63)));
        if (offeredAfter[transition] == 0)
        {
            TouchUnlessBlocked(transition);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void TouchUnlessBlocked(int transition)
    {
        if (blocks[transition] == 0)
        {
            Touch(transition);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void RefreshRates(int node) => rates.Refresh(node);
}
