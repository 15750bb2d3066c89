using System.Diagnostics;
using System.Runtime.ExceptionServices;
using SpnToolkit.Distributions;
using SpnToolkit.Nets;

namespace SpnToolkit.Simulation;

/// <summary>
/// Independent runs that answer some of the queries. They are dealt to a fixed number of lanes, each with its own random stream and sums,
/// and every decision is taken between rounds, so nothing depends on the threads.
/// </summary>
internal abstract class Experiment
{
    protected const int Lanes = 128;
    protected const int FewestRuns = 32;

    // A round is at least this much work, and adds at most half to the runs, which is all that a cancellation loses.
    private const long SmallestRound = 2_000_000;

    private readonly Lock gate = new();
    private readonly int number;
    private Lane[] lanes = [];
    private bool[] offered = [];
    private int restarts;
    private long earlierFirings, nextInterim = Stopwatch.GetTimestamp() + (Stopwatch.Frequency / 50);

    protected Experiment(SimulationPlan plan, int number, IReadOnlyList<Query> queries, IEnumerable<Reward> rewards)
    {
        (Plan, this.number, Queries) = (plan, number, queries);
        Rewards = new RewardTable(plan.Net, rewards);
    }

    public IReadOnlyList<Query> Queries { get; }

    public long Runs { get; protected set; }

    /// <summary>The work that the present runs took.</summary>
    public long Cost { get; protected set; }

    /// <summary>All firings, those of discarded runs included.</summary>
    public virtual long Firings => earlierFirings + Fired.Sum();

    /// <summary>The runs in a few words.</summary>
    public abstract string Description { get; }

    /// <summary>What to report if the work is cancelled. It comes from whole rounds, since the runs that end first are not typical.</summary>
    public (QueryEstimate[] Estimates, string Description)? Interim { get; set; }

    protected SimulationPlan Plan { get; }

    protected RewardTable Rewards { get; }

    protected double CertainUntil { get; private set; }

    protected long[] Fired { get; private set; } = [];

    /// <summary>Makes the runs that were asked for, or as many as fit in this much work.</summary>
    public abstract void Start(long effort);

    /// <summary>Does about this many times the work in all.</summary>
    public virtual void Extend(double factor) => RunUpTo((long)Math.Ceiling(Runs * factor));

    /// <summary>One for each of the <see cref="Queries"/>.</summary>
    public abstract QueryEstimate[] Estimates();

    /// <summary>The estimates between two rounds; null if the present runs are only a preparation.</summary>
    protected virtual QueryEstimate[]? EstimatesSoFar() => Estimates();

    protected abstract void RunOnce(Trajectory run, Lane lane);

    /// <summary>Discards the runs so far. The next ones are independent of them.</summary>
    protected void Restart(int columns)
    {
        (earlierFirings, Runs, Cost, CertainUntil) = (Firings, 0, 0, double.PositiveInfinity);
        (Fired, offered) = (new long[Plan.Net.Rules.Length], new bool[Plan.Net.Rules.Length]);
        restarts++;
        lanes = [.. Enumerable.Range(0, Lanes).Select(index => new Lane(index, columns))];
    }

    /// <summary>Adds runs until they have cost about this much. If their number was given, a trial stops there and otherwise they go on to it.</summary>
    protected void Spend(long effort, bool isTrial = false)
    {
        long most = Plan.Runs ?? long.MaxValue, fewest = Plan.Runs is null || isTrial ? Math.Min(FewestRuns, most) : most;
        while (Runs < fewest || (Runs < most && Cost < effort * 0.9))
        {
            long wanted = Math.Clamp((long)Math.Ceiling((double)effort * Runs / Math.Max(Cost, 1)), fewest, most);
            RunUpTo(Math.Min(wanted, Math.Max(FewestRuns, 16 * Runs)));
        }
    }

    protected void RunUpTo(long runs)
    {
        while (Runs < runs)
        {
            double next = Runs < 8 ? 8 : Math.Max(Runs < Lanes ? 4 * Runs : 1.5 * Runs, Runs + ((double)SmallestRound * Runs / Math.Max(Cost, 1)));
            RunRound((long)Math.Min(next, runs), runs);

            // The clock decides only how fresh an unfinished result is, and keeps its cost under a tenth.
            if (Plan.Work.Cancellation.CanBeCanceled && Stopwatch.GetTimestamp() is var start && start >= nextInterim)
            {
                Interim = EstimatesSoFar() is { } estimates ? (estimates, Description) : Interim;
                nextInterim = start + (10 * (Stopwatch.GetTimestamp() - start));
            }
        }
    }

    /// <summary>The name of a transition that could have fired and never did; null if there is none. A clock may have been bound to lose, so none is named.</summary>
    protected string? NeverFired(Func<int, bool>? wasOffered = null) => Plan.Net.Rules
        .Where((rule, transition) => rule.Kind != RuleKind.Clock && Fired[transition] == 0 && (offered[transition] || wasOffered?.Invoke(transition) == true))
        .Select(rule => rule.Transition.Name).FirstOrDefault();

    /// <summary>The name of a clock that has fired and whose delay has this moment infinite; null if there is none.</summary>
    protected string? HeavyTailed(Func<Distribution, double> moment) => Plan.Net.Rules
        .Where((rule, transition) => Fired[transition] > 0 && rule.DistributionsUsed.Any(delay => delay is not Deterministic && double.IsInfinity(moment(delay))))
        .Select(rule => rule.Transition.Name).FirstOrDefault();

    /// <summary>The answer, with a note if a delay has an infinite variance.</summary>
    protected QueryEstimate WithTailNoted(QueryEstimate answer) => HeavyTailed(delay => delay.Variance) is { } name
        ? answer.WithDoubt($"the delay of '{name}' has an infinite variance, so the interval may be too narrow")
        : answer;

    protected Sample SampleOf(int column) => new([.. lanes.Take((int)Math.Min(Lanes, Runs)).Select(lane => lane.Tallies[column])]);

    /// <summary>A random stream of the present set of runs; the lanes have the first ones.</summary>
    protected Xoshiro Stream(int index) => new(Plan.Seed, ((long)number << 48) + ((long)restarts << 24) + index);

    private void RunRound(long runs, long goal)
    {
        (int Lane, Exception? Failure) first = (Lanes, null);
        long before = Runs, done = 0;
        Plan.Work.For((int)Math.Min(Lanes, runs), index =>
        {
            int checks = 0;
            void Check()
            {
                Plan.Work.Check();
                if (++checks % 256 == 1)
                {
                    Plan.Work.Report(() => $"simulating: {Numbers.Count(before + Volatile.Read(ref done))} of {Numbers.Count(goal)} runs");
                }

                // The failure of the lowest lane is the one reported, whichever thread meets one first.
                if (Volatile.Read(ref first.Lane) < index)
                {
                    throw new LimitException("another lane has failed");
                }
            }

            try
            {
                long count = ((runs + Lanes - 1 - index) / Lanes) - ((before + Lanes - 1 - index) / Lanes);
                RunLane(lanes[index], count, Check);
                Interlocked.Add(ref done, count);
            }
            catch (Exception failure) when (failure is ModelException or LimitException)
            {
                lock (gate)
                {
                    first = index < first.Lane ? (index, failure) : first;
                }
            }
        });
        if (first.Failure is not null)
        {
            ExceptionDispatchInfo.Throw(first.Failure);
        }

        Runs = runs;
    }

    private void RunLane(Lane lane, long count, Action check)
    {
        if (count == 0)
        {
            return;
        }

        // Made here and not ahead, so that what two threads write does not share a cache line.
        lane.Prepare();
        var run = new Trajectory(Plan.Net, Rewards, lane.Random = lane.Random?.Copy() ?? Stream(lane.Index), check);
        for (long i = 0; i < count; i++)
        {
            if (i % 64 == 0)
            {
                check();
            }

            run.Reset();
            Plan.Start?.Place(run, lane.Index, Rewards);
            RunOnce(run, lane);
        }

        lock (gate)
        {
            Cost += run.Cost + (count * lane.Tallies.Length / 4);
            CertainUntil = Math.Min(CertainUntil, run.CertainUntil);
            for (int transition = 0; transition < Fired.Length; transition++)
            {
                Fired[transition] += run.Fired[transition];
                offered[transition] |= run.WasOffered(transition);
            }
        }
    }

    protected sealed class Lane(int index, int columns)
    {
        public int Index => index;

        public Xoshiro? Random { get; set; }

        public Tally[] Tallies { get; private set; } = [];

        /// <summary>Room for a run's own notes, one number for each column.</summary>
        public double[] Scratch { get; private set; } = [];

        public void Prepare() => (Tallies, Scratch) = (Tallies.Length == 0 ? new Tally[columns] : [.. Tallies], new double[columns]);
    }
}
