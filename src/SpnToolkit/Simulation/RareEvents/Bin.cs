namespace SpnToolkit.Simulation.RareEvents;

/// <summary>What pilot runs did in one bin. The runs in a bin have about the same weight, so the sums are plain.</summary>
/// <param name="index">Its number, in the order of discovery.</param>
/// <param name="distance">Its distance from the goal, by <see cref="GoalDistance"/>.</param>
/// <param name="isTangible">False for a choice among immediates.</param>
internal sealed class Bin(int index, double distance, bool isTangible)
{
    /// <summary>The number that stands for the end of a run at its condition.</summary>
    public const int Goal = -1;

    private const int EnoughVisits = 16;

    public int Index => index;

    public double Distance => distance;

    public bool IsTangible => isTangible;

    public bool IsDeadlock { get; set; }

    /// <summary>Whether a way is known from here to the goal, or to a bin that natural runs visit.</summary>
    public bool LeadsBack { get; set; }

    public bool IsExplored => Visits >= EnoughVisits || IsDeadlock;

    public long Visits { get; set; }

    public double Time { get; set; }

    /// <summary>The time that runs spent here by themselves, with no splitting.</summary>
    public double NaturalTime { get; set; }

    /// <summary>The size of the score that was earned with time.</summary>
    public double Earned { get; set; }

    /// <summary>The size of the score for ending here, summed over the visits.</summary>
    public double Final { get; set; }

    /// <summary>How many runs began here.</summary>
    public int Starts { get; set; }

    public List<BinExit> Exits { get; } = [];

    public BinExit ExitBy(int kind)
    {
        foreach (BinExit exit in Exits)
        {
            if (exit.Class == kind)
            {
                return exit;
            }
        }

        Exits.Add(new BinExit(this, kind));
        return Exits[^1];
    }
}

/// <summary>The firings of one class of transitions in one bin, or with <see cref="NetClasses.None"/> all else that happens there.</summary>
internal sealed class BinExit(Bin source, int kind)
{
    public int Class => kind;

    /// <summary>The expected number of firings, as the sum of their hazards; the number seen where a hazard is not known.</summary>
    public double Expected { get; set; }

    /// <summary>How many firings, natural or forced, were followed to the next bin.</summary>
    public long Samples { get; private set; }

    /// <summary>The size of the score that those earned on the way.</summary>
    public double Earned { get; private set; }

    public Dictionary<int, long> Targets { get; } = [];

    /// <summary>Counts a firing that led to a bin, or with null to the goal.</summary>
    public void Add(Bin? target, double earned)
    {
        int index = target?.Index ?? Bin.Goal;
        (Samples, Earned, Targets[index]) = (Samples + 1, Earned + earned, Targets.GetValueOrDefault(index) + 1);
        source.LeadsBack |= target?.LeadsBack ?? true;
    }
}

/// <summary>What pilot runs saw of a class of clocks.</summary>
/// <param name="Running">The time that they ran, in median delays.</param>
/// <param name="Visits">How often they were seen running.</param>
/// <param name="Old">How often of those they had an age that few reach by themselves.</param>
internal readonly record struct ClockStatistics(double Running, long Visits, long Old);

/// <summary>The bins that pilot runs have found, and how often each class of clocks ran out.</summary>
internal sealed class BinStatistics(Binning binning)
{
    public Binning Binning => binning;

    public List<Bin> Bins { get; } = [];

    public Dictionary<ulong, int> Numbers { get; } = [];

    public ClockStatistics[] Clocks { get; } = new ClockStatistics[binning.Classes.Members.Length];

    /// <summary>The transitions whose clocks were held in natural runs, and in copies that had come back to the usual states.</summary>
    public (HashSet<int> Natural, HashSet<int> AfterExcursion) Held { get; } = ([], []);

    /// <summary>The bin in which natural runs spent most time.</summary>
    public Bin Home => Bins.MaxBy(bin => bin.NaturalTime)!;

    public Bin BinOf(ulong key, int[] marking, bool isTangible)
    {
        if (!Numbers.TryGetValue(key, out int index))
        {
            Bins.Add(new Bin(Numbers[key] = index = Bins.Count, binning.DistanceOf(marking), isTangible));
        }

        return Bins[index];
    }

    /// <summary>The bins that were explored in full and showed no way back, and all that they lead to.</summary>
    public HashSet<int> Traps()
    {
        ILookup<int, Bin> sources = Bins.SelectMany(bin => bin.Exits.SelectMany(exit => exit.Targets.Keys).Select(target => (target, bin))).ToLookup(link => link.target, link => link.bin);
        for (var pending = new Stack<Bin>(Bins.Where(bin => bin.LeadsBack)); pending.TryPop(out Bin? bin);)
        {
            foreach (Bin source in sources[bin.Index].Where(source => !source.LeadsBack))
            {
                source.LeadsBack = true;
                pending.Push(source);
            }
        }

        HashSet<int> traps = [.. Bins.Where(bin => !bin.LeadsBack && bin.IsExplored && bin.Exits.TrueForAll(exit => exit.Samples > 0 || exit.Class == NetClasses.None)).Select(bin => bin.Index)];
        for (var pending = new Stack<int>(traps); pending.TryPop(out int bin);)
        {
            Bins[bin].Exits.SelectMany(exit => exit.Targets.Keys).Where(traps.Add).ToList().ForEach(pending.Push);
        }

        return traps;
    }

    /// <summary>The expected firings of each class.</summary>
    public double[] Firings()
    {
        double[] firings = new double[Clocks.Length];
        foreach (BinExit exit in Bins.SelectMany(bin => bin.Exits).Where(exit => exit.Class != NetClasses.None))
        {
            firings[exit.Class] += exit.Expected;
        }

        return firings;
    }
}
