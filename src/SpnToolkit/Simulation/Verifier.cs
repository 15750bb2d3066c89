namespace SpnToolkit.Simulation;

/// <summary>Checks numerical answers against a simulation of the same net.</summary>
internal static class Verifier
{
    // The chance of a false alarm for a whole model, shared among its measures (Bonferroni).
    private const double FalseAlarmRisk = 1e-4;

    // More runs are made if that would show a mistake of this relative size.
    private const double Resolution = 0.02;

    private const double Growth = 4;

    // Rare-event simulation is tried from this relative error on, until it has made this many times the firings of the plain runs.
    private const double RareFrom = 0.2;
    private const int MostRareEffort = 4;

    /// <summary>One verdict for each measure. One that simulation cannot judge agrees, and its note says why.</summary>
    public static IReadOnlyList<Verification> Compare(SimulationProblem problem, IReadOnlyList<Estimate> numerical) => Compare(problem, numerical, Simulator.DefaultEffort);

    /// <summary>The same, starting with this much work, in plain firings.</summary>
    public static IReadOnlyList<Verification> Compare(SimulationProblem problem, IReadOnlyList<Estimate> numerical, long effort)
    {
        double risk = FalseAlarmRisk * problem.RiskShare / Math.Max(numerical.Count, 1);
        var simulator = new Simulator(problem, effort, keepsGoing: true);
        simulator.Start(usesRareEvents: problem.Options.Runs is null);
        if (problem.Options.Runs is null)
        {
            SharpenRareEvents(simulator, numerical, effort);
        }

        Estimate[] shown = simulator.Estimates(QueryEstimate.Risk), strict = simulator.Estimates(risk);
        double[] factors = [.. Enumerable.Range(0, numerical.Count).Select(measure => WantsMoreRuns(measure) ? Growth : 1)];
        if (problem.Options.Runs is null && factors.Contains(Growth))
        {
            simulator.Extend(factors);
            (shown, strict) = (simulator.Estimates(QueryEstimate.Risk), simulator.Estimates(risk));
        }

        return [.. Enumerable.Range(0, numerical.Count).Select(Judge)];

        bool WantsMoreRuns(int measure)
        {
            double sharpness = strict[measure].Error / (Resolution * Math.Abs(numerical[measure].Value));
            bool isSuspect = !Overlap(numerical[measure], shown[measure]) && Overlap(numerical[measure], strict[measure]);
            return simulator.CostOf(measure) <= 2 * effort && simulator.QueryEstimatesOf(measure).All(answer => answer.Failure is null)
                && (isSuspect || sharpness is > 1 and < Growth);
        }

        Verification Judge(int measure)
        {
            (Estimate exact, Estimate simulated) = (numerical[measure], shown[measure]);
            QueryEstimate[] answers = [.. simulator.QueryEstimatesOf(measure)];
            bool overlaps = Overlap(exact, strict[measure]);

            // No number of runs that all arrive shows that none can fail to.
            string? obstacle = answers.FirstOrDefault(answer => answer.Failure is not null || (answer.IsDoubtful && !overlaps))?.Note
                ?? (!overlaps && !double.IsFinite(exact.Value) && simulated.Error != 0 ? "runs cannot rule out an infinite or undefined value"
                : overlaps && simulated.Error > Math.Max(Math.Abs(exact.Value), Math.Abs(simulated.Value)) / 2 ? simulated.Note ?? "the interval is too wide"
                : null);
            return new Verification(
                problem.Measures.NameOf(measure), obstacle is null ? simulated : simulated with { Note = $"not judged: {obstacle}" }, overlaps || obstacle is not null);
        }
    }

    /// <summary>Brings the measures that plain runs hardly saw to about a tenth, for as long as a bounded work lasts.</summary>
    private static void SharpenRareEvents(Simulator simulator, IReadOnlyList<Estimate> numerical, long effort)
    {
        Estimate[] plain = simulator.Estimates(QueryEstimate.Risk);
        bool[] isRare = [.. plain.Select((estimate, measure) =>
            estimate.Error > RareFrom * Math.Abs(numerical[measure].Value) && simulator.RareFirings < MostRareEffort * effort && simulator.TryRareEvents(measure))];
        simulator.Extend([.. simulator.Estimates(QueryEstimate.Risk).Select((estimate, measure) =>
            isRare[measure] ? Math.Min(Math.Pow(estimate.Error / (SimulationSolver.RoughTolerance * estimate.Value), 2), (double)MostRareEffort * effort / simulator.CostOf(measure)) : 1)]);
    }

    private static bool Overlap(Estimate a, Estimate b) => a.Value.Equals(b.Value) || double.IsPositiveInfinity(a.Error + b.Error)
        || (double.IsFinite(a.Value - b.Value) && Math.Abs(a.Value - b.Value) <= a.Error + b.Error + (1e-12 * Math.Abs(a.Value)));
}
