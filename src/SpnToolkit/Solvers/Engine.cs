using SpnToolkit.Nets;

namespace SpnToolkit.Solvers;

/// <summary>Picks a method, runs it, and says why.</summary>
internal static class Engine
{
    public static Solution Solve(Problem problem)
    {
        if (problem.Measures.Count == 0 && !problem.WantsDistribution)
        {
            throw new ModelException("the model has no measure; add one, such as 'measure busy = steady(#p > 0)', or give --measure 'NAME=EXPR'");
        }

        (ISolver solver, SolverResult result, string reason) = problem.Options.Method == Method.Auto ? SolveByBest(problem) : SolveByChosen(problem);
        var measures = new OrderedDictionary<string, Estimate>();
        for (int index = 0; index < result.Measures.Length; index++)
        {
            Measure measure = problem.Net.Measures[index];
            measures[measure.Name] = double.IsNaN(result.Measures[index].Value) && !problem.AllowsUndefined ? throw Undefined(measure) : result.Measures[index];
        }

        return new Solution
        {
            Class = problem.HasGraph ? problem.Classification.Class : ClassWithoutGraph(problem.Net),
            ClassReason = problem.HasGraph ? problem.Classification.Reason : "simulation builds no reachability graph",
            Method = solver.Method,
            MethodReason = reason,
            Details = result.Details,
            States = problem.HasGraph ? StateCounts.Of(problem.Graph, problem.Classification) with { Expanded = result.ExpandedStates } : new StateCounts(),
            Measures = measures,
            Verification = problem.Options.Verify && solver.Method != Method.Simulate ? Simulation.Verifier.Compare(problem, result.Measures) : [],
            Warnings = result.Warnings,
            Distribution = result.Distribution,
            Resolution = result.Resolution,
        };
    }

    public static ModelException Undefined(Measure measure) => new($"measure '{measure.Name}' has no value: it comes to 0/0, inf - inf or the like", measure.Location);

    private static NetClass ClassWithoutGraph(Net net) =>
        net.Transitions.Any(transition => transition.Timing is GeneralTiming) ? NetClass.Unknown : NetClass.Ctmc;

    private static Attempt SolveByChosen(Problem problem)
    {
        ISolver solver = SolverList.All.Single(solver => solver.Method == problem.Options.Method);
        return solver.Obstacle(problem) is { } obstacle
            ? throw new ModelException($"the method {Names.Of(solver.Method)} does not apply: {obstacle}")
            : new Attempt(solver, solver.Solve(problem), "it was asked for");
    }

    // A numerical method that misses its accuracy hands over to the next, but never to simulation: a limit stays a limit.
    private static Attempt SolveByBest(Problem problem)
    {
        NetClass netClass = problem.Classification.Class;
        string? passedOver = null;
        LimitException? limit = null;
        var order = SolverList.All.Select(solver => (Solver: solver, Preference: solver.Preference(problem))).OrderBy(pair => pair.Preference is null).ToArray();
        foreach (var (index, (solver, preference)) in order.Index())
        {
            if (solver.Obstacle(problem) is { } obstacle)
            {
                passedOver = obstacle;
                continue;
            }

            if (limit is not null && (solver.Method == Method.Simulate || netClass == NetClass.Ctmc))
            {
                break;
            }

            try
            {
                var first = new Attempt(solver, solver.Solve(problem), preference ?? ReasonFor(solver, limit, passedOver));
                return first.Result.IsRough ? SecondOpinion.On(first, problem, order.Skip(index + 1).Select(pair => pair.Solver)) : first;
            }
            catch (LimitException reached)
            {
                limit ??= reached;
            }
        }

        throw (Exception?)limit ?? new ModelException($"no method applies: {passedOver}");
    }

    private static string ReasonFor(ISolver solver, LimitException? limit, string? passedOver) =>
        limit is not null ? $"the method tried first failed: {limit.Message}"
        : solver.Method == Method.Simulate ? $"no numerical method applies: {passedOver}"
        : "it is the most exact method that applies";
}
