using SpnToolkit.Studies;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Sweeps;

public sealed class PointSolverTests
{
    private static readonly Model FixedRepair = Model.Parse("""
        param fail = 1
        place up = 1, down
        transition fails ~ exp(fail) : up -> down
        transition repair ~ det(2) : down -> up
        measure availability = steady(#up)
        """);

    [TestCase(1)]
    [TestCase(3)]
    public void Solve_TwoBatches_GivesEachPointInOrderAndMarksTheFailure(int threads)
    {
        var solver = new PointSolver(FixedRepair, new SolveOptions { Threads = threads });
        foreach (double[] rates in new double[][] { [.. Enumerable.Range(-1, 40).Select(i => i / 4.0)], [7] })
        {
            PointOutcome[] outcomes = [.. solver.Solve(rates.Select(rate => new Dictionary<string, double> { ["fail"] = rate }))];

            Assert.That(outcomes.Select(outcome => outcome.Failure is ModelException), Is.EqualTo(rates.Select(rate => rate < 0)));
            foreach (var (rate, outcome) in rates.Zip(outcomes).Where(pair => pair.First >= 0))
            {
                outcome.Require()["availability"].Matches(1 / (1 + (2 * rate)), 1e-8);
            }
        }
    }

    [Test]
    public void Map_JobsThatNeedMoreThanTheirShare_NeverHoldMoreThanTheWhole()
    {
        const long Whole = 4L << 30;
        long held = 0;
        var pool = new WorkPool(new Work(4, Whole, null, CancellationToken.None));

        (long Mine, long All)[] seen = [.. pool.Map(Enumerable.Range(0, 40), (job, share) =>
        {
            while (job == 9 && share.Work.MemoryBytes < Whole && share.TryGrow())
            {
            }

            long mine = share.Work.MemoryBytes, all = Interlocked.Add(ref held, mine);
            Thread.Sleep(1);
            Interlocked.Add(ref held, -mine);
            return (mine, all);
        })];

        Assert.That((seen[0].Mine, seen[9].Mine, seen.Max(job => job.All)), Is.EqualTo((Whole / 4, Whole, Whole)));
    }

    [Test]
    public void Map_LeftEarly_StopsTheJobsThatRun()
    {
        var pool = new WorkPool(new Work(2, 1L << 30, null, CancellationToken.None));

        Assert.That(pool.Map(Enumerable.Range(0, 1000), (job, share) => job == 0 || share.Work.Cancellation.WaitHandle.WaitOne()).First(), Is.True);
    }
}
