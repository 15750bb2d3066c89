using System.Numerics;
using SpnToolkit.Nets;
using SpnToolkit.Reductions.Symmetry;
using SpnToolkit.StateSpaces;
using SpnToolkit.StateSpaces.Firing;

namespace SpnToolkit.Structure;

/// <summary>What the lumped graph shows of a net whose flat graph is too large to be worth building.</summary>
internal sealed class LumpedCheck
{
    // Up to this many markings times transitions, the flat graph takes about a second, and can be drawn and searched.
    private const double MostFlatWork = 5e7;

    private readonly Net net;
    private readonly LumpedNet lumped;
    private readonly TangibleGraph graph;
    private readonly Work work;

    private LumpedCheck(Net net, LumpedNet lumped, long? maxStates, Work work)
    {
        (this.net, this.lumped, this.work, graph) = (net, lumped, work, Explorer.Explore(lumped.Net, maxStates, work));
        Classification = Classifier.Classify(graph, work);
        States = lumped.CountsIn(graph, Classification, work);
    }

    public Classification Classification { get; }

    public StateCounts States { get; }

    /// <summary>How many flat markings a search may look at: all of them if that is feasible, and else what takes a moment.</summary>
    public long SearchLimit => States.Tangible * (double)net.Transitions.Count <= 40 * MostFlatWork ? long.MaxValue : 1 + (3_000_000 / net.Transitions.Count / (1 + (net.Places.Count / 64)));

    /// <summary>Null if the net has no like parts, or is small enough as it is.</summary>
    /// <exception cref="LimitException">Even the lumped graph is too large.</exception>
    public static LumpedCheck? Of(Net net, long? maxStates, Work work)
    {
        if (!LikenessScreen.MayHaveLikeParts(net) || LikeParts.Of(net with { Measures = [] }, work)?.Lump([], mayAssumeOneClass: false) is not { } lumped)
        {
            return null;
        }

        var check = new LumpedCheck(net, lumped, maxStates, work);
        return check.States.Tangible <= Math.Min(maxStates ?? long.MaxValue, MostFlatWork / net.Transitions.Count) ? null : check;
    }

    public IEnumerable<Diagnostic> SharedClocks() => TrapSearch.SharedClocks(graph, work);

    /// <exception cref="LimitException">The deadlocks are too many for a count.</exception>
    public Survey Survey()
    {
        var own = new GraphSurvey(graph, work);
        var stepper = new Stepper(new PackedNet(graph.Net, graph.Markings.Layout), work);
        BigInteger deadlocks = own.Result.Deadlocks == 0 ? 0 : lumped.MarkingsIn(graph, IsDeadlock, work);
        HashSet<int> firing = lumped.FiringInModel(own.Firing);
        return new Survey(
            lumped.BoundsInModel(own.Result.Bounds),
            [.. net.Transitions.Where((_, index) => !firing.Contains(index))],
            deadlocks <= long.MaxValue ? (long)deadlocks : throw new LimitException(LimitKind.States, "nothing can fire in more markings than a count of 64 bits holds"),
            own.Result.Warnings);

        bool IsDeadlock(int state)
        {
            stepper.Load(graph.Markings.Packed(state));
            return stepper.Count == 0;
        }
    }
}
