namespace SpnToolkit.Simulation;

/// <summary>
/// What the places and transitions did after the warm-up of the long runs. It shows slow change that no measure reflects yet.
/// It holds whole numbers only, so the order of the runs does not matter.
/// </summary>
internal sealed class DriftStatistics(SimulatedNet net, RewardTable rewards)
{
    private readonly long[] rises = new long[net.Net.Places.Count], falls = new long[net.Net.Places.Count], risesTowardsArc = new long[net.Net.Places.Count];
    private readonly long[] firings = new long[net.Rules.Length], runsOffered = new long[net.Rules.Length];
    private readonly bool[] offeredInWarmUp = new bool[net.Rules.Length];
    private readonly Lock gate = new();
    private long survivors, lateDeadlocks;

    public bool HasSurvivors => survivors > 0;

    /// <summary>Whether runs were still ending in deadlock after the warm-up, while others went on.</summary>
    public bool IsDyingOut => lateDeadlocks > 0 && survivors > 0;

    public void AddLateDeadlock() => Interlocked.Increment(ref lateDeadlocks);

    public bool WasOfferedInWarmUp(int transition) => offeredInWarmUp[transition];

    /// <summary>Notes the chances to fire that a run has had so far, and lets it forget them.</summary>
    public void EndWarmUp(Trajectory run)
    {
        for (int transition = 0; transition < offeredInWarmUp.Length; transition++)
        {
            if (!offeredInWarmUp[transition] && run.WasOffered(transition))
            {
                offeredInWarmUp[transition] = true;
            }
        }

        run.ForgetOffers();
    }

    /// <summary>Adds a run that has ended, given its marking and firing counts at the end of the warm-up.</summary>
    public void Add(Trajectory run, int[] marking, long[] fired)
    {
        lock (gate)
        {
            survivors++;
            for (int place = 0; place < rises.Length; place++)
            {
                int tokens = run.Marking[place];
                rises[place] += tokens > marking[place] ? 1 : 0;
                falls[place] += tokens < marking[place] ? 1 : 0;
                risesTowardsArc[place] += tokens > marking[place] && tokens < net.Links[place].HighestThreshold ? 1 : 0;
            }

            for (int transition = 0; transition < fired.Length; transition++)
            {
                firings[transition] += run.Fired[transition] - fired[transition];
                runsOffered[transition] += run.WasOffered(transition) ? 1 : 0;
            }
        }
    }

    /// <summary>The transitions that fired less often than this in a run that gave them the chance, the rarest first.</summary>
    public (int Transition, long Firings)[] Scarce(double perRun) =>
        [.. firings.Select((count, transition) => (transition, count)).Where(item => item.count < perRun * runsOffered[item.transition]).OrderBy(item => item.count)];

    /// <summary>A place that is draining, or filling towards the multiplicity of an arc: the net is bound to behave differently later.</summary>
    public string? TrendingPlace() => FirstPlace(place => Outweighs(falls[place], rises[place]) || Outweighs(risesTowardsArc[place], falls[place] + rises[place] - risesTowardsArc[place]));

    /// <summary>A place that keeps growing and that something reads.</summary>
    public string? GrowingPlace() => FirstPlace(place =>
        Outweighs(rises[place], falls[place]) && (net.IsRead(place) || rewards.ByPlace[place].Length > 0));

    // A sign test, strict enough for thousands of places.
    private static bool Outweighs(long these, long those) => these - those > 4.5 * Math.Sqrt(these + those);

    private string? FirstPlace(Func<int, bool> test) => Enumerable.Range(0, rises.Length).Where(test).Select(place => net.Net.Places[place].Name).FirstOrDefault();
}
