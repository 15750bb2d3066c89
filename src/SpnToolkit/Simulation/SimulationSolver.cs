namespace SpnToolkit.Simulation;

/// <summary>Discrete-event simulation. It applies to every net, and shares nothing but the net with the other methods.</summary>
/// <param name="effort">The work when neither a tolerance nor a number of runs is given, in plain firings.</param>
internal sealed class SimulationSolver(long effort = Simulator.DefaultEffort)
{
    // Work grows by at most this factor between looks, since early errors predict it poorly.
    private const double MostGrowth = 8;

    public SimulationResult Solve(SimulationProblem problem)
    {
        var simulator = new Simulator(problem, (long)(effort * problem.Options.EffortShare));
        try
        {
            simulator.Start();
            for (int round = 0; ; round++)
            {
                Estimate[] estimates = simulator.Estimates(QueryEstimate.Risk);
                double[] factors = [.. estimates.Select((estimate, measure) => Growth(problem, simulator, measure, estimate, round))];
                if (factors.All(factor => factor <= 1))
                {
                    return new SimulationResult(estimates, simulator.Details);
                }

                simulator.Extend(factors);
            }
        }
        catch (OperationCanceledException stop)
        {
            if (simulator.UnfinishedEstimates() is { } estimates)
            {
                throw new UnfinishedException<SimulationResult>(new SimulationResult(estimates, simulator.Details), stop);
            }

            throw;
        }
    }

    /// <summary>By what factor the work behind a measure should grow next.</summary>
    private static double Growth(SimulationProblem problem, Simulator simulator, int measure, Estimate estimate, int round)
    {
        string name = problem.Measures.NameOf(measure);
        QueryEstimate[] answers = [.. simulator.QueryEstimatesOf(measure)];
        if (answers.FirstOrDefault(answer => answer.Failure is not null) is { } failed)
        {
            throw new LimitException(LimitKind.Accuracy, $"measure '{name}' {failed.Failure}", failed.Remedies);
        }

        if (problem.Options.Tolerance is not { } tolerance || double.IsNaN(estimate.Value) || estimate.Error <= tolerance * Math.Abs(estimate.Value)
            || answers.Length == 0)
        {
            return 1;
        }

        // A bound on what was never seen falls in step with the work; other errors with its square root.
        double shortfall = estimate.Error / (tolerance * Math.Abs(estimate.Value));
        double needed = answers.All(answer => answer.StandardError == 0) ? shortfall : shortfall * shortfall;

        // While the error exceeds the value it predicts nothing, so that case gets one more try.
        bool isVague = !(estimate.Error < Math.Abs(estimate.Value));
        double cost = simulator.CostOf(measure), projected = cost * (isVague && round == 0 ? 1 / (tolerance * tolerance) / 100 : needed);
        if (!(projected <= Simulator.MostEffort) || round >= 20 || answers.All(answer => answer.StandardError + answer.Unseen + answer.Skew == 0))
        {
            string work = double.IsFinite(needed) ? $", and that would take about {Numbers.Short(cost * needed, 1)} firings" : "";
            throw new LimitException(
                LimitKind.Accuracy,
                $"simulation cannot bring measure '{name}' to the relative accuracy {Numbers.Short(tolerance)}: it stands at {estimate}"
                + $"{(estimate.Note is null ? "" : $" ({estimate.Note})")}{work}",
                Remedy.Raise(nameof(SolveOptions.Tolerance)),
                Remedy.Omit(nameof(SolveOptions.Tolerance)));
        }

        return Math.Clamp(1.15 * needed, 1.25, MostGrowth);
    }
}
