namespace SpnToolkit.Solvers.Inhomogeneous;

/// <summary>
/// Solves Kolmogorov's forward equations π′(t) = π(t)Q(t) of a Markov chain whose rates are functions of time, by an adaptive Runge–Kutta method
/// between the times at which those are not smooth (Hairer, Nørsett and Wanner, Solving Ordinary Differential Equations I, 1993).
/// </summary>
/// <param name="problem">The problem.</param>
/// <param name="chain">Its graph with the rates as functions of time.</param>
/// <param name="rewards">For each query that is cumulative, the rates of its reward.</param>
internal sealed class InhomogeneousSolver(Problem problem, VaryingChain chain, Flow[]?[] rewards) : Solver
{
    private const double DefaultEffort = 1e10, FullEffort = 2e11;
    private const double FirstFloor = 1e-4, LeastFloor = 1e-290, LeastTolerance = 1e-14;
    private const int MostRounds = 5;

    public override Method Method => Method.Ctmc;

    public override string? Obstacle => null;

    public static bool Answers(Primitive query) => query is InstantReward or CumulativeReward or MinimumReward or PassageProbability && query.IsTransient;

    public override IEnumerable<double> Stages()
    {
        yield return chain.Moves.Length;
        double aim = problem.Options.Tolerance ?? DefaultAccuracy.Exact, tolerance = Math.Clamp(aim, LeastTolerance, 1e-5), floor = FirstFloor;
        double[] breakpoints = new Breakpoints(problem.Queries.Select(query => query.Time).DefaultIfEmpty().Max(), problem.Work).Of(chain.Curves);
        Result = Solve(breakpoints, aim, tolerance, floor);
        for (int round = 1; round < MostRounds && problem.Measures.Shortfall(Result.Answers, aim) is > 1 and var shortfall; round++)
        {
            // Small answers need the small probabilities behind them. Only once those count does a finer tolerance help.
            double smallest = Result.Answers.Zip(problem.Queries, (answer, query) => ForwardPass.ScaleOf(query) is > 0 and var scale ? answer.Size / scale : 1).Min();
            bool isBelowFloor = smallest < floor && floor > LeastFloor;
            (floor, tolerance) = isBelowFloor
                ? (Math.Max(LeastFloor, smallest / 100), tolerance / 2)
                : (floor, Math.Max(LeastTolerance, tolerance / Math.Clamp(4 * shortfall, 8, 1e4)));
            try
            {
                Result = Solve(breakpoints, aim, tolerance, floor);
            }
            catch (LimitException limit) when (limit.Kind == LimitKind.Work)
            {
                Result = Result with { Limit = limit };
                break;
            }

            // What is left is rounding, or comes from a pole.
            if (!isBelowFloor && problem.Measures.Shortfall(Result.Answers, aim) > shortfall / 1.5)
            {
                break;
            }
        }
    }

    private SolverResult Solve(double[] breakpoints, double aim, double tolerance, double floor)
    {
        var answers = new Estimate[problem.Queries.Count];
        (double budget, long steps) = (problem.Options.Tolerance is null ? DefaultEffort : FullEffort, 0);
        foreach (IGrouping<TargetSet, int> group in Enumerable.Range(0, answers.Length).GroupBy(query => problem.Queries[query].Target))
        {
            var pass = new ForwardPass(problem, chain, [.. group.Select(query => (problem.Queries[query], rewards[query]))], tolerance, floor, budget);
            foreach ((int query, Estimate answer) in group.Zip(pass.Run(breakpoints)))
            {
                answers[query] = answer;
            }

            steps += pass.Steps;
        }

        return new SolverResult(answers, [new WorkRecord(WorkNames.RungeKutta) { Problem = WorkNames.Transient, States = chain.Count, Steps = steps }], aim);
    }
}
