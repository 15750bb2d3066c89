namespace SpnToolkit.Solvers.Phase;

/// <summary>The answers of one expansion. Their errors are those of solving it, not yet those of the phases.</summary>
internal sealed class ExpansionSolution
{
    /// <param name="regions">The regions of the problem.</param>
    /// <param name="axes">The phases of each clock of the graph.</param>
    /// <param name="tolerance">The relative accuracy to solve to.</param>
    /// <param name="findsRoughness">Whether <see cref="Roughness"/> is wanted.</param>
    /// <param name="knownTimed">Answers to take as they are for the time-dependent queries, if any.</param>
    public ExpansionSolution(Regions regions, PhaseAxis[] axes, double tolerance, bool findsRoughness, Estimate[]? knownTimed)
    {
        Problem problem = regions.Problem;
        (Answers, Roughness) = ([.. knownTimed ?? new Estimate[problem.Queries.Count]], new double[problem.Queries.Count]);
        ILookup<bool, int> isTimed = Enumerable.Range(0, Answers.Length).ToLookup(query => problem.Queries[query].IsTransient);
        bool takesSteps = isTimed.Contains(true) && knownTimed is null;
        HasRoughness = findsRoughness || !takesSteps || !problem.Graph.Clocks.Any(clock => Fits.Blurs(clock, axes[clock.Id].Count));
        var stationary = new StationaryRewards(regions, axes, tolerance);
        foreach (int query in isTimed[false])
        {
            Answers[query] = stationary.Answer(problem.Queries[query]);
        }

        Distribution = problem.WantsDistribution ? stationary.Distribution() : null;
        (Cost, Records) = (stationary.Cost, [.. stationary.Records]);
        if (takesSteps)
        {
            var timed = new TransientRewards(regions, axes, findsRoughness);
            Primitive[] queries = [.. isTimed[true].Select(query => problem.Queries[query])];
            foreach (var (query, answer) in isTimed[true].Zip(timed.Answer(queries, tolerance)))
            {
                (Answers[query], Roughness[query]) = answer;
            }

            (TimedCost, Cost) = (timed.Cost, Cost + timed.Cost);
            Records.AddRange(timed.Records);
        }
    }

    public Estimate[] Answers { get; }

    /// <summary>For each query, how much the curve over time may hide at scales that the phases blur.</summary>
    public double[] Roughness { get; }

    public bool HasRoughness { get; }

    public double[]? Distribution { get; }

    /// <summary>About how many operations it took.</summary>
    public double Cost { get; }

    /// <summary>The part of <see cref="Cost"/> that grows with the phases' rates as well as with their number.</summary>
    public double TimedCost { get; }

    public List<WorkRecord> Records { get; }
}
