namespace SpnToolkit.Simulation.RareEvents;

// What pilot runs measure. Every enabled transition is counted by its hazard and tried in a copy, so none is missed for being improbable.
internal sealed partial class Splitting
{
    // Beyond this many visits of a bin, one in eight is measured.
    private const int ManyVisits = 512;

    private const int MostProbeSteps = 64, MostProbeDepth = 6;

    private readonly List<Bin> binAtDepth = [];

    /// <summary>Where pilot runs add what they see; null for the runs proper.</summary>
    public BinStatistics? Statistics { get; init; }

    // A probe from an original run goes on for a while, to see whether what it has started comes to an end.
    private bool GoesOn(Copy probe, Bin bin, long step) => probe.Mark == 0 && step < MostProbeSteps && (!bin.IsExplored || (MayBeTrap(probe, bin) && bin.Visits < MostProbeSteps));

    // In the long run a region with no way back decides everything, however improbable it is. So there probes make further probes.
    private bool MayBeTrap(Copy probe, Bin bin) => target.IsStationary && probe.Depth < MostProbeDepth && bin.IsExplored && !bin.LeadsBack;

    private Bin Arrive(Trajectory run, ulong key, bool isTangible, BinExit? arrival, double earned, bool isStart)
    {
        Bin bin = Statistics!.BinOf(key, run.Marking, isTangible);
        arrival?.Add(bin, Math.Abs(earned));
        bin.Starts += isStart ? 1 : 0;
        Cost += stepCost;
        limit = Statistics.Bins.Count <= binning.MostBins ? limit : -1;
        return bin;
    }

    private BinExit? ExitOf(Copy parent, int transition) => Statistics is null ? null : binAtDepth[parent.Depth].ExitBy(binning.Classes.OfTransition[transition]);

    private void NoteHeldClocks(HashSet<int>? held, Trajectory run)
    {
        if (held is not null && hasMemory && target.IsStationary)
        {
            held.UnionWith(run.Clocks.All.Where(clock => !run.Clocks.IsRunning(clock)).Select(run.Clocks.TransitionOf));
        }
    }

    /// <summary>Measures a sojourn, and gives the exit by which it ends.</summary>
    private BinExit Record(Bin bin, Copy copy, Sojourn sojourn)
    {
        Trajectory run = copies[copy.Depth];
        while (binAtDepth.Count <= copy.Depth)
        {
            binAtDepth.Add(bin);
        }

        binAtDepth[copy.Depth] = bin;
        BinExit taken = bin.ExitBy(sojourn.Fired < 0 ? NetClasses.None : binning.Classes.OfTransition[sojourn.Fired]);
        bin.NaturalTime += copy.Depth == 0 && bin.IsTangible ? sojourn.Wait : 0;
        bin.LeadsBack |= copy.Depth == 0;
        if (bin.Visits >= ManyVisits && random.NextDouble() >= 1.0 / 8)
        {
            return taken;
        }

        bin.Visits++;
        taken.Expected += taken.Class == NetClasses.None || !HasHazard(run, sojourn) ? 1 : 0;
        if (bin.IsTangible)
        {
            (bin.Time, bin.Final) = (bin.Time + sojourn.Wait, bin.Final + Math.Abs(FinalScore(run)));
            bin.Earned += sojourn.Wait > 0 ? Math.Abs(ScoreRate(run)) * sojourn.Wait : 0;
            NoteHeldClocks(copy.Depth == 0 ? Statistics!.Held.Natural : null, run);
            foreach (int clock in run.Clocks.Running)
            {
                if (binning.Classes.OfTransition[run.Clocks.TransitionOf(clock)] is not NetClasses.None and var kind && run.Clocks.IsPending(clock) && sojourn.Wait > 0)
                {
                    (double median, double old) = binning.Grid.ScaleOf(run.Clocks.DistributionOf(clock));
                    ref ClockStatistics seen = ref Statistics!.Clocks[kind];
                    seen = new(seen.Running + (median > 0 ? sojourn.Wait / median : 0), seen.Visits + 1, seen.Old + (run.Clocks.AgeOf(clock, run.Now) > old ? 1 : 0));
                    bin.ExitBy(kind);
                }
            }
        }

        Cost += binning.Classes.Members.Length / 2;
        for (int kind = 0; kind < binning.Classes.Members.Length && sojourn.Wait > 0; kind++)
        {
            if (Force(kind, copy, sojourn, 0, 0) is > 0 and var expected)
            {
                BinExit exit = bin.ExitBy(kind);
                exit.Expected += expected;
                if ((!copy.IsProbe || MayBeTrap(copy, bin)) && exit.Samples < Math.Min(64, 3 * binning.Classes.Members[kind].Length))
                {
                    Force(kind, copy, sojourn, 1 / expected, double.PositiveInfinity);
                }
            }
        }

        return taken;
    }
}
