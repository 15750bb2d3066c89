namespace SpnToolkit.Simulation.RareEvents;

/// <summary>
/// The importance function: how many copies of a run should be in a bin for each run that gets there by itself. It is in proportion to the bin's
/// expected score beyond that of the usual bins, for each slice of time. Each way out of a bin has one too. Safe on several threads.
/// </summary>
internal sealed record Importance
{
    // With fewer visits a bin's value is too uncertain to lower a run's level by.
    private const int FewVisits = 4;

    private readonly Dictionary<ulong, int> numbers;
    private readonly double[][] ofBins, ofExits;
    private readonly int[] firstExit, exitClasses;

    public Importance(BinChain chain, IReadOnlyList<(double End, double[] Values)> slices, bool isExploring)
    {
        List<Bin> bins = chain.Statistics.Bins;
        (Binning, numbers, Ends) = (chain.Statistics.Binning, new(chain.Statistics.Numbers), [.. slices.Select(slice => slice.End)]);
        (Bin Bin, BinExit Exit)[] exits = [.. bins.SelectMany(bin => bin.Exits.Where(exit => exit.Class != NetClasses.None && exit.Samples > 0).Select(exit => (bin, exit)))];
        (exitClasses, firstExit) = ([.. exits.Select(item => item.Exit.Class)], new int[bins.Count + 1]);
        foreach (Bin bin in bins)
        {
            firstExit[bin.Index + 1] = firstExit[bin.Index] + bin.Exits.Count(exit => exit.Class != NetClasses.None && exit.Samples > 0);
        }

        Bin[] natural = [.. bins.Where(bin => bin.NaturalTime > 0)];
        double whole = chain.AtStart(slices[0].Values);
        (ofBins, ofExits) = (new double[slices.Count][], new double[slices.Count][]);
        for (int slice = 0; slice < slices.Count; slice++)
        {
            double[] values = [.. bins.Select(bin => chain.ValueOf(bin.Index, slices[slice].Values))];

            // A bin that promises more than a whole run does cannot be usual at that time, however usual it is at others.
            double usual = Math.Min(LowerQuartile(natural, values), whole), goal = chain.ValueOf(Bin.Goal, []);
            ofBins[slice] = [.. bins.Select(bin => isExploring || bin.Visits >= FewVisits || bin.IsDeadlock ? values[bin.Index] - usual : double.NaN)];
            ofExits[slice] = new double[exits.Length];
            foreach ((int index, (Bin bin, BinExit exit)) in exits.Index())
            {
                double sum = exit.Earned;
                foreach ((int target, long count) in exit.Targets)
                {
                    sum += count * (target == Bin.Goal ? goal : double.IsNaN(values[target]) ? values[bin.Index] : values[target]);
                }

                ofExits[slice][index] = (sum / exit.Samples) - usual;
            }
        }
    }

    public Binning Binning { get; }

    /// <summary>The time at which each slice ends.</summary>
    public double[] Ends { get; }

    public int Bins => numbers.Count;

    /// <summary>The copies for each unit of score, which sets how much work a run is.</summary>
    public double Scale { get; init; }

    /// <summary>The number of the bin with this key; -1 if the pilot runs never found it.</summary>
    public int Find(ulong key) => numbers.GetValueOrDefault(key, -1);

    /// <summary>NaN if it is not known.</summary>
    public double OfBin(int bin, int slice) => ofBins[Math.Min(slice, ofBins.Length - 1)][bin] * Scale;

    public (int First, int End) ExitsOf(int bin) => (firstExit[bin], firstExit[bin + 1]);

    public int ClassOf(int exit) => exitClasses[exit];

    public double OfExit(int exit, int slice) => ofExits[Math.Min(slice, ofExits.Length - 1)][exit] * Scale;

    private static double LowerQuartile(Bin[] natural, double[] values)
    {
        double left = natural.Sum(bin => bin.NaturalTime) / 4;
        return natural.Where(bin => values[bin.Index] >= 0).OrderBy(bin => values[bin.Index]).FirstOrDefault(bin => (left -= bin.NaturalTime) <= 0) is { } quartile ? values[quartile.Index] : 0;
    }
}
