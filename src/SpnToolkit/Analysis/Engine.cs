using SpnToolkit.Analysis.Functions;
using SpnToolkit.Analysis.Kinds;
using SpnToolkit.Nets;
using SpnToolkit.Simulation;

namespace SpnToolkit.Analysis;

/// <summary>The one entry to a solve, for the library, the command line, studies and reports alike.</summary>
internal static class Engine
{
    // No simulation reaches a finer tolerance in reasonable time.
    private const double FinestSimulated = 1e-4;

    /// <exception cref="ModelException">A fault shows in some marking, or the method asked for does not apply.</exception>
    /// <exception cref="LimitException">A limit was reached, or the accuracy was not.</exception>
    /// <exception cref="UnfinishedException{Solution}">A simulation was cancelled.</exception>
    public static Solution Solve(Net net, SolveContext context) => net.Requirements.Count == 0 || context.Options.Requirements == RequirementUse.Ignore
        ? SolveMeasures(net, context)
        : Requirements.Solve(net, context, SolveMeasures);

    public static ModelException Undefined(Measure measure) => new($"measure '{measure.Name}' has no value: it comes to 0/0, inf - inf or the like", measure.Location);

    private static Solution SolveMeasures(Net net, SolveContext context)
    {
        if (net.Measures.Count == 0 && !context.Options.Probabilities)
        {
            throw new ModelException("the model has no measure; add one, such as 'measure busy = steady(#p > 0)'");
        }

        net = Identities.Apply(net);
        TimeVaryingAnalysis.RequireFiniteTimes(net, context.Options);
        try
        {
            AnalysisResult result = context.Options.Method == Method.Simulate ? Simulate(net, context, "it was asked for") : Analyse(net, context);
            Solution solution = SolutionOf(net, context, result);
            return context.Options.Verify && result.Method != Method.Simulate
                ? solution with { Verification = Verifier.Compare(SimulationOf(net, context), result.Measures) }
                : solution;
        }
        catch (UnfinishedException<AnalysisResult> stop)
        {
            throw new UnfinishedException<Solution>(SolutionOf(net, context with { AllowsUndefined = true }, stop.Best) with { IsUnfinished = true }, stop);
        }
    }

    private static AnalysisResult Analyse(Net net, SolveContext context)
    {
        Remedy[] simulate = context.Options is { Probabilities: false, Tolerance: null or >= FinestSimulated } ? [MethodSelection.Use(Method.Simulate)] : [];
        try
        {
            return KindAnalysis.Solve(net, context);
        }
        catch (NotApplicableException refusal)
        {
            return context.Options.Method == Method.Auto
                ? Simulate(net, context, $"no numerical method applies: {refusal.Message}")
                : throw new ModelException($"the method {EnumNames.Of(context.Options.Method)} does not apply: {refusal.Message}", null, [.. refusal.Remedies, .. simulate]);
        }
        catch (LimitException limit) when (SimulationFallback.Follows(limit, context.Options))
        {
            SimulationFallback.RequireLongRun(net, context);
            return Simulate(net, context, $"no numerical method fits: {limit.Cause}") with { WasShortOfMemory = limit.Kind == LimitKind.Memory };
        }
        catch (LimitException limit) when (limit.Kind is not (LimitKind.Range or LimitKind.LongRun))
        {
            throw limit.With(simulate);
        }
    }

    private static AnalysisResult Simulate(Net net, SolveContext context, string reason)
    {
        if (context.Options.Probabilities)
        {
            string why = context.Options.Method == Method.Auto ? reason : "use a numerical method";
            throw new ModelException($"the method simulate gives no probabilities of markings; {why}");
        }

        try
        {
            (SimulationSolver solver, SimulationProblem problem) = (new SimulationSolver(), SimulationOf(net, context));
            return ResultOf(context.Options.Method == Method.Simulate ? solver.Solve(problem) : solver.SolveWithBoundedEffort(problem));
        }
        catch (UnfinishedException<SimulationResult> stop)
        {
            throw new UnfinishedException<AnalysisResult>(ResultOf(stop.Best), stop);
        }

        AnalysisResult ResultOf(SimulationResult simulated)
        {
            var result = new AnalysisResult(simulated.Measures, Method.Simulate, reason, simulated.Details)
            {
                Work = [new(WorkNames.Simulation) { Steps = simulated.Firings }],
                Warnings = simulated.Warnings,
            };
            return context.Described(net, result) ?? result with
            {
                Class = net.Transitions.Any(transition => transition.Timing is GeneralTiming) ? NetClass.Unknown : NetClass.Ctmc,
                ClassReason = "simulation builds no reachability graph",
            };
        }
    }

    private static SimulationProblem SimulationOf(Net net, SolveContext context) => new(net, context.Options, context.Work) { RiskShare = context.RiskShare };

    private static string Describe(IEnumerable<(Reduction Kind, string Finding)> reductions) => string.Join("; ", reductions.OrderBy(used => used.Kind).DistinctBy(used => used.Kind)
        .Select(used => used.Finding.Length == 0 ? EnumNames.Of(used.Kind) : $"{EnumNames.Of(used.Kind)}: {used.Finding}"));

    private static Solution SolutionOf(Net net, SolveContext context, AnalysisResult result)
    {
        var measures = new OrderedDictionary<string, Estimate>();
        foreach ((Measure measure, Estimate estimate) in net.Measures.Zip(result.Measures))
        {
            measures[measure.Name] = double.IsNaN(estimate.Value) && !context.AllowsUndefined ? throw Undefined(measure) : estimate;
        }

        return new Solution
        {
            Class = result.Class,
            ClassReason = result.ClassReason,
            Method = result.Method,
            MethodReason = result.MethodReason,
            Details = result.Details,
            Work = result.Work,
            States = result.States,
            Reductions = result.Reductions.Count == 0 ? [] : [.. result.Reductions.Select(used => used.Kind).Distinct().Order()],
            ReductionDetails = result.Reductions.Count == 0 ? "" : Describe(result.Reductions),
            Measures = measures,
            Warnings = [.. result.Warnings.Select(warning => warning.InOneLine(context.Options.Wording)).Distinct()],
            Probabilities = result.Probabilities,
            Resolution = result.Resolution,
            WasShortOfMemory = result.WasShortOfMemory,
        };
    }
}
