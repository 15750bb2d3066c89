using SpnToolkit.Distributions;
using SpnToolkit.Nets;
using SpnToolkit.Numerics;
using SpnToolkit.Numerics.Rewards;
using SpnToolkit.Solvers;
using SpnToolkit.StateSpaces;
using static SpnToolkit.Analysis.Functions.Formulas;

namespace SpnToolkit.Analysis.Functions;

/// <summary>
/// <c>exceeds</c>. A Markov chain has methods of its own. With clocks, the limit becomes a budget that the reward uses up, and the question a first passage:
/// the budget is a row of ever more exponential stages, which keeps the net's class, or a fixed delay that resumes, where the law of the reward has steps.
/// </summary>
/// <param name="net">The net, with this function as its one measure.</param>
/// <param name="query">The function.</param>
/// <param name="context">It accepts any error.</param>
/// <param name="start">Where the process starts.</param>
internal sealed class Exceedance(Net net, Exceeds query, SolveContext context, Start start)
{
    private const int FewestStages = 4, MostStages = 256, MostStates = 12_000;

    // A delay that varies less than this puts steps into the law of a reward that is earned during it, and stages would smooth them away unseen.
    private const double LeastVariation = 0.3;

    // Plain runs give a chance above this sooner than stages that are slow to settle.
    private const double LeastSimulated = 1e-3;

    private double Tolerance => context.Options.Tolerance ?? DefaultAccuracy.Renewal;

    public AnalysisResult Solve()
    {
        Net asking = Observer.Asking(net, new At(query.Time, query.Value));
        MeasureGraph graph = MeasureGraph.Of(asking, context);
        if (graph.Space.Classification.Class == NetClass.Ctmc && context.Options.Method != Method.Discrete)
        {
            return start.Solve(asking, context, OnChain);
        }

        double[] rates = graph.Space.ProblemOf(graph.Net, context).Queries[0].Reward.Rates, levels = [.. rates.Distinct().Order()];
        double above = query.Limit - (levels[0] * query.Time), below = (levels[^1] * query.Time) - query.Limit;
        if (above < 0 || below <= 0)
        {
            return start.Solve(Observer.Asking(net, new ReachedBy(0, Expr.One)), context) with { Measures = [Estimate.Bounded(above < 0 ? 1 : 0)] };
        }

        // Counted from the nearer end of its range, the reward is mostly not earned at all.
        bool isMirrored = below < above;
        (double usual, double budget) = isMirrored ? (levels[^1], below) : (levels[0], above);
        Expr excess = (isMirrored ? Number(usual).Minus(query.Value) : query.Value.Minus(Number(usual))).PositivePart();
        TangibleGraph states = graph.Space.Graph;
        bool hasSteps = Enumerable.Range(0, states.Count).Where(state => rates[state] != usual).Select(states.ClocksOf).Distinct().SelectMany(set => set.Running).Any(clock => IsNarrow(clock.Delay))
            || states.Initial.Any(initial => Math.Abs((Math.Abs(rates[initial.State] - usual) * query.Time) - budget) < budget / 2);
        AnalysisResult result = budget == 0 ? start.Solve(Observer.Asking(net, new ReachedBy(query.Time, excess.Above(Expr.Zero))), context)
            : !hasSteps && (levels.Length > 2 || context.Options.Method != Method.Discrete) ? ByStages(excess, budget, isMirrored, states.Count)
            : levels.Length == 2 ? ByClock(excess, budget / (levels[1] - levels[0]), isMirrored)
            : throw new NotApplicableException($"the reward of measure '{net.Measures[0].Name}' has more than two values, and is earned during fixed or nearly fixed delays", []);
        return graph.Describe(result);
    }

    private static bool IsNarrow(Distribution delay) => delay.Atoms.Count > 0 || delay.Variance < Math.Pow(LeastVariation * delay.Mean, 2);

    private AnalysisResult OnChain(Problem problem)
    {
        (Estimate found, string details) = RewardLaw.Above(problem.Graph.AsChain(), problem.Graph.Initial, problem.Queries[0].Reward.Rates, query.Time, query.Limit, Tolerance, context.Work);
        bool isChosen = context.Options.Method != Method.Auto;
        return new AnalysisResult([found], isChosen ? context.Options.Method : Method.Ctmc, isChosen ? "it was asked for" : "it is the most exact method that applies", $"law of the reward: {details}")
        {
            Aim = (Tolerance, context.Options.Tolerance is not null),
        };
    }

    private AnalysisResult Spending(Observer observer, Expr isSpent, bool isMirrored, SolveContext asked)
    {
        Expr spent = new ReachedBy(query.Time, isSpent);
        return start.Solve(Observer.Asking(observer.Build(), isMirrored ? Expr.One.Minus(spent) : spent), asked);
    }

    private AnalysisResult ByStages(Expr excess, double budget, bool isMirrored, int states)
    {
        var (counts, found) = (new List<double>(), new List<Estimate>());
        double tolerance = context.Options.Tolerance ?? DefaultAccuracy.Approximate;
        for (int stages = FewestStages; ; stages *= 2)
        {
            var observer = new Observer(net);
            int used = observer.AddPlace("budget used");
            Expr hasRoom = Number(stages).Above(new Tokens(used));
            observer.Add("use budget", new ExponentialTiming(Number(stages / budget).Times(excess), Expr.One), [], [Observer.One(used)], start.HasBegun.And(hasRoom));
            AnalysisResult result = Spending(observer, Not(hasRoom), isMirrored, context);
            counts.Insert(0, stages);
            found.Insert(0, result.Measures[0]);
            if (counts.Count < 3)
            {
                continue;
            }

            // The renewal equations cost about the cube of the stages.
            bool isCostly = result.Method == Method.Mrgp && stages >= 32 && context.Options.Tolerance is null;
            double noise = found.Max(answer => answer.Error);
            (double value, double error) = Extrapolation.Limit([.. counts], [.. found.Select(answer => answer.Value)], noise, found[0].Size);
            if (result.Method == Method.Mrgp && context.Options is { Method: Method.Auto, Tolerance: null } && value > LeastSimulated && !(error < value / 10))
            {
                throw new NotApplicableException($"measure '{net.Measures[0].Name}' would need more stages for its limit than the renewal equations can afford", []);
            }

            if (error <= Math.Max((isCostly ? DefaultAccuracy.ThreeDigits / 2 : tolerance) * value, 2 * noise) || stages == MostStages || (2L * stages * states > MostStates && double.IsFinite(error) && counts.Count > 3))
            {
                return result with
                {
                    Measures = [new Estimate(Math.Clamp(value, 0, 1), error + (4 * noise))],
                    Details = $"the limit as up to {stages} stages, extrapolated; {result.Details}",
                    Aim = (tolerance, context.Options.Tolerance is not null),
                };
            }
        }
    }

    // A reward that comes to the limit exactly is not above it, which the priority settles. Phases would smooth the steps, so the discrete method is the default.
    private AnalysisResult ByClock(Expr excess, double budget, bool isMirrored)
    {
        var observer = new Observer(net);
        int spent = observer.AddPlace("budget spent");
        Timing fixedDelay = Deterministic.Timing;
        var timing = new GeneralTiming(fixedDelay, fixedDelay.Forms[0], [new NumberArgument(Number(budget))], Expr.One, Number(isMirrored ? Observer.Foremost : -Observer.Foremost), null);
        observer.Add("budget", timing, [], [Observer.One(spent)], start.HasBegun.And(Not(Marked(spent))).And(excess.Above(Expr.Zero)));
        observer.Transitions[^1] = observer.Transitions[^1] with { Memory = MemoryPolicy.Resume };
        bool isAuto = context.Options.Method == Method.Auto;
        AnalysisResult result = Spending(observer, Marked(spent), isMirrored, isAuto ? context with { Options = context.Options with { Method = Method.Discrete } } : context);
        return result with { MethodReason = isAuto ? "fixed delays put steps into the law of the reward" : result.MethodReason, Details = $"the limit as a clock that resumes; {result.Details}" };
    }
}
