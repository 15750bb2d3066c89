using SpnToolkit.Numerics.Transient.Stiff;

namespace SpnToolkit.Numerics.Transient;

/// <summary>
/// Picks the transient method by estimated cost, counted in multiplications of a sparse step. Uniformisation may end long before its
/// horizon, so it has the first try, for a part of what the others would cost.
/// </summary>
internal static class MethodChoice
{
    // A quarter of an hour or so.
    private const double MostCost = 2e12;

    // What a pass may spend on the chance of ending early when nothing else can finish.
    private const double LastChance = 3e10;

    // A few milliseconds, about what it takes to load another method.
    private const double Trifle = 2e6;

    // The implicit method costs at least this many sparse steps, and usually several times more.
    private const double ImplicitSteps = 15_000;

    public static TransientResult Solve(OpenChain chain, QueryBatch batch, Work work)
    {
        if (chain.Count == 0)
        {
            return new TransientResult(batch.Answer(new SettledCurves(chain), 1 / batch.Horizon));
        }

        var matrix = new StepMatrix(chain);
        double steps = (matrix.Rate * batch.Horizon) + 100, stepCost = chain.Targets.Length + (3.0 * chain.Count) + 50;
        if (!(steps < 1e290))
        {
            throw TooLong(steps);
        }

        double walking = steps * stepCost, squaring = SquaredCurves.Cost(chain, batch, work), stepping = (ImplicitSteps * stepCost) + (50 * Trifle);
        double walkRounding = 2 * steps * matrix.Rounding, squaringRounding = 4 * SquaredCurves.Rounding(chain, batch);
        double reachable = Math.Min(Math.Min(walking < MostCost ? walkRounding : 1, squaring < MostCost ? squaringRounding : 1), ImplicitMethod.Rounding);
        batch.Tolerance = Math.Max(batch.Tolerance, reachable);
        squaring = squaringRounding <= batch.Tolerance ? squaring : double.PositiveInfinity;
        stepping = ImplicitMethod.Rounding <= batch.Tolerance ? stepping : double.PositiveInfinity;
        walking = walkRounding <= batch.Tolerance ? walking : double.PositiveInfinity;

        var pass = new Uniformisation(loss => new SparseWalk(chain, matrix, loss / (16 * steps), work), batch, work);
        double other = Math.Min(squaring + Trifle, 4 * stepping);
        double firstTry = walking <= other ? MostCost : Math.Min(squaring, stepping) / (double.IsFinite(walking) ? 1 : 32);
        TransientResult? best = pass.Run(Math.Min(firstTry, MostCost));
        string? failure = null;
        if (!IsGood(best) && 2 * stepping < Math.Min(squaring, MostCost))
        {
            var method = new ImplicitMethod(chain, batch, work);
            double remaining = best is null ? walking * Math.Min(1, 2 * pass.Cost / (stepCost * (pass.Curves.Steps + 1))) : MostCost;
            try
            {
                Consider(method.Solve(Splice(method.Earliest), Math.Min(Math.Min(remaining, squaring), MostCost)));
            }
            catch (LimitException limit)
            {
                failure = limit.Message;
            }
        }

        if (!IsGood(best) && squaring < MostCost && (best is not null || squaring < walking))
        {
            var squared = new SquaredCurves(chain, batch, work);
            SplicedCurves curves = Splice(SquaredCurves.Earliest(chain));
            curves.Late = squared;
            Consider(new TransientResult(batch.Answer(curves, chain.Rate), new WorkRecord(WorkNames.Squaring) { States = chain.Count, Iterations = squared.Squarings }));
        }

        if (!IsGood(best) && !pass.IsDone)
        {
            Consider(pass.Run(walking < MostCost ? 2 * MostCost : pass.Cost + (double.IsFinite(walking) ? LastChance : 0)));
        }

        return best ?? throw TooLong(steps, failure);

        bool IsGood(TransientResult? result) => result is not null && batch.Shortfall(result.Answers) <= 1;

        void Consider(TransientResult? result) =>
            best = result is not null && (best is null || batch.Shortfall(result.Answers) < batch.Shortfall(best.Answers)) ? result : best;

        SplicedCurves Splice(double boundary) => new(new SparseWalk(chain, matrix, 0, work), boundary, batch, work);
    }

    public static TransientResult Solve(IChainOperator chain, StateProbability[] initial, bool[]? stops, QueryBatch batch, Work work)
    {
        double steps = (chain.Rate * batch.Horizon) + 100, stepCost = chain.StepCost + chain.Count + 50, rounding = 4 * steps * QueryBatch.Rounding;
        double wanted = batch.Tolerance, size = chain.Count + 8.0;
        batch.Tolerance = Math.Max(wanted, Math.Min(rounding, ImplicitMethod.Rounding));
        var pass = new Uniformisation(_ => new OperatorWalk(chain, initial, stops, batch.Rewards, work), batch, work);
        bool accurate = rounding <= batch.Tolerance;
        double other = Math.Min((8 * size * size * size) + Trifle, 4 * ImplicitSteps * stepCost);
        if (accurate && pass.Run(steps * stepCost <= other ? MostCost : Math.Min(other / 8, MostCost)) is { } result)
        {
            return result;
        }

        if (chain.ToSparse(work) is { } sparse)
        {
            batch.Tolerance = wanted;
            return Solve(new OpenChain(sparse, initial, stops, batch.Rewards, work), batch, work);
        }

        // Rounding may spoil the tolerance, but the answers then say so.
        batch.Tolerance = Math.Max(batch.Tolerance, Math.Min(rounding, 1e-3));
        return pass.Run(steps * stepCost < MostCost ? 2 * MostCost : pass.Cost + LastChance) ?? throw TooLong(steps);
    }

    private static LimitException TooLong(double steps, string? failure = null) => new(
        $"{failure ?? "the time-dependent measures are out of reach"}: the fastest rate times the longest time is {Numbers.Short(steps, 2)}; "
        + "shorten the time, make the fastest transitions immediate, or use steady() for the long run");

    /// <summary>A chain that starts in absorbing states.</summary>
    private sealed class SettledCurves(OpenChain chain) : ITransientCurves
    {
        public Estimate At(int reward, double time) => new(chain.Settled[reward], 8 * QueryBatch.Rounding * chain.Settled[reward]);

        public Estimate Accumulated(int reward, double time) => new(time * chain.Settled[reward], 8 * QueryBatch.Rounding * time * chain.Settled[reward]);
    }
}
