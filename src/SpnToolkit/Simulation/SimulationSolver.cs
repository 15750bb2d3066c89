namespace SpnToolkit.Simulation;

/// <summary>Discrete-event simulation. It applies to every net, and shares nothing but the net with the other methods.</summary>
/// <param name="effort">The work when neither a tolerance nor a number of runs is given, in plain firings.</param>
internal sealed class SimulationSolver(long effort = Simulator.DefaultEffort)
{
    /// <summary>The accuracy that <see cref="SolveWithBoundedEffort"/> aims at.</summary>
    public const double RoughTolerance = 0.1;

    // Work grows by at most this factor between looks, since early errors predict it poorly.
    private const double MostGrowth = 8;

    // In default efforts: from what projected work on rare-event simulation is tried, and the bound on a measure's work, which is under a minute.
    private const double RareEventsFrom = 2, BoundedEffort = 40;

    /// <summary>Makes the default effort, or the runs asked for, and then goes on to the tolerance if there is one.</summary>
    /// <exception cref="LimitException">The tolerance is out of reach, or a measure has no honest interval.</exception>
    /// <exception cref="UnfinishedException{SimulationResult}">It was cancelled after some runs.</exception>
    public SimulationResult Solve(SimulationProblem problem) => Solve(problem, problem.Options.Tolerance, isBounded: false);

    /// <summary>
    /// The same if the options give a tolerance or a number of runs. Else it aims at <see cref="RoughTolerance"/>, by rare-event simulation where that
    /// is needed. A measure that does not get there within a bounded effort keeps its wider interval, with a note.
    /// </summary>
    public SimulationResult SolveWithBoundedEffort(SimulationProblem problem) =>
        problem.Options is { Tolerance: null, Runs: null } ? Solve(problem, RoughTolerance, isBounded: true) : Solve(problem);

    private static Remedy[] RareEventRemedies(Simulator simulator, SimulationProblem problem, double? tolerance, params IEnumerable<int> measures) =>
        tolerance is null && measures.Any(simulator.AllowsRareEvents)
            ? [Remedy.Set(nameof(problem.Options.Tolerance), Numbers.Short(RoughTolerance), "for rare-event simulation")]
            : [];

    private SimulationResult Solve(SimulationProblem problem, double? tolerance, bool isBounded)
    {
        long share = (long)(effort * problem.Options.EffortShare);
        var simulator = new Simulator(problem, share);
        int[] measures = [.. Enumerable.Range(0, problem.Measures.Count)];
        try
        {
            Start();
            for (int round = 0; ; round++)
            {
                Estimate[] estimates = simulator.Estimates(QueryEstimate.Risk);
                if (measures.Aggregate(false, (any, measure) => (Projected(measure, estimates[measure]) > RareEventsFrom * share && simulator.TryRareEvents(measure)) || any))
                {
                    estimates = simulator.Estimates(QueryEstimate.Risk);
                }

                double[] factors = [.. measures.Select(measure => Growth(measure, estimates[measure], round))];
                if (factors.All(factor => factor <= 1))
                {
                    return ResultOf([.. measures.Select(measure => Annotated(measure, estimates[measure]))]) with { Warnings = simulator.Warnings() };
                }

                simulator.Extend(factors);
            }
        }
        catch (OperationCanceledException stop)
        {
            if (simulator.UnfinishedEstimates() is { } estimates)
            {
                throw new UnfinishedException<SimulationResult>(ResultOf(estimates), stop);
            }

            throw;
        }

        SimulationResult ResultOf(Estimate[] estimates) => new(estimates, simulator.Details) { Firings = simulator.Firings };

        void Start()
        {
            try
            {
                simulator.Start(usesRareEvents: tolerance is not null);
            }
            catch (LimitException limit) when (limit.Kind == LimitKind.Work)
            {
                throw limit.With(RareEventRemedies(simulator, problem, tolerance, measures.Where(measure =>
                    problem.Measures.QueriesOf(measure).Any(query => problem.Measures.Queries[query] is Nets.AccumulatedUntil or Nets.ReachedBy))));
            }
        }

        // By what factor the work must grow. A bound on what was never seen falls in step with the work; other errors with its square root.
        double Needed(int measure, Estimate estimate)
        {
            QueryEstimate[] answers = [.. simulator.QueryEstimatesOf(measure)];
            double allowed = (tolerance ?? double.NaN) * Math.Abs(estimate.Value), shortfall = estimate.Error / allowed;
            bool isUndefined = double.IsNaN(estimate.Value) && !answers.Any(answer => answer.IsRare);
            return tolerance is null || isUndefined || estimate.Error <= allowed || answers.Length == 0 ? 0
                : double.IsNaN(shortfall) ? double.PositiveInfinity
                : answers.All(answer => answer.StandardError == 0) ? shortfall : shortfall * shortfall;
        }

        double Projected(int measure, Estimate estimate) => Needed(measure, estimate) is > 0 and var needed ? needed * simulator.CostOf(measure) : 0;

        double Growth(int measure, Estimate estimate, int round)
        {
            string name = problem.Measures.NameOf(measure);
            QueryEstimate[] answers = [.. simulator.QueryEstimatesOf(measure)];
            if (answers.FirstOrDefault(answer => answer.Failure is not null) is { } failed)
            {
                throw new LimitException(LimitKind.Accuracy, $"measure '{name}' {failed.Failure}", failed.Remedies);
            }

            double needed = Needed(measure, estimate), cost = simulator.CostOf(measure), factor = Math.Clamp(1.15 * needed, 1.25, MostGrowth);
            if (needed == 0 || double.IsNaN(estimate.Value))
            {
                return 1;
            }

            // While the error exceeds the value it predicts nothing, so that case gets one more try.
            bool isVague = !(estimate.Error < Math.Abs(estimate.Value)), isStuck = round >= 20 || answers.All(answer => answer.StandardError + answer.Unseen + answer.Skew == 0);
            if (isBounded)
            {
                return isStuck || (isVague && round > 0) || BoundedEffort * share < 1.25 * cost ? 1 : Math.Min(factor, BoundedEffort * share / cost);
            }

            string work = double.IsFinite(needed) ? $", and that would take about {Numbers.Short(cost * needed, 1)} firings" : "";
            return !isStuck && cost * (isVague && round == 0 ? 1 / (tolerance * tolerance) / 100 : needed) <= Simulator.MostEffort ? factor : throw new LimitException(
                LimitKind.Accuracy,
                $"simulation cannot bring measure '{name}' to the relative accuracy {Numbers.Short(tolerance!.Value)}: it stands at {estimate}"
                + $"{(estimate.Note is null ? "" : $" ({estimate.Note})")}{work}{simulator.RareEventFailureOf(measure)}",
                [.. isVague ? [] : (Remedy[])[Remedy.Raise(nameof(SolveOptions.Tolerance))], Remedy.Omit(nameof(SolveOptions.Tolerance))]);
        }

        Estimate Annotated(int measure, Estimate estimate) => estimate with
        {
            Note = isBounded && Needed(measure, estimate) > 0
                ? $"{estimate.Note ?? "a bounded effort did not bring it within 10%"}{simulator.RareEventFailureOf(measure)}"
                : estimate.Note is not null && simulator.QueryEstimatesOf(measure).Any(answer => answer.IsRare)
                ? Remedy.Append(estimate.Note, RareEventRemedies(simulator, problem, tolerance, measure), problem.Options.Wording)
                : estimate.Note,
        };
    }
}
