using SpnToolkit.Distributions;
using SpnToolkit.Nets;
using SpnToolkit.Numerics;
using SpnToolkit.Solvers;
using SpnToolkit.StateSpaces;
using static SpnToolkit.Analysis.Functions.Formulas;

namespace SpnToolkit.Analysis.Functions;

/// <summary>
/// A start at a typical moment or event of the long run (a Palm distribution). The net sets a flag at an infinitesimal rate or chance, and the start is the
/// long-run flow into the flagged states. Where a clock runs on, what remains of it is put into bins: each bin gets a copy of the subordinated chain,
/// with a delay that is uniform on the bin, and the answers are extrapolated over halved bins (Richardson).
/// </summary>
/// <param name="flag">The place.</param>
/// <param name="whyNever">What it means if the flag is never set in the long run.</param>
internal sealed class LongRunStart(int flag, string whyNever) : Start
{
    // The most states for which the bins are halved once there is an error.
    private const int MostStates = 40_000;

    private readonly Dictionary<Clock, ResidualLife> lives = [];
    private LongRunFlows? known;

    public override int? Flag => flag;

    /// <summary>Solves a net whose measures are each a function under <c>from_steady</c>, or under <c>after</c> these transitions.</summary>
    public static AnalysisResult Solve(Net net, ValueList<int> after, SolveContext context)
    {
        var observer = new Observer(net with { Measures = [.. net.Measures.Select(measure => measure with { Value = ((Started)measure.Value).Inner })] });
        int flag = observer.AddPlace("started");
        if (after.Count == 0)
        {
            observer.Add("start", new ExponentialTiming(Number(Observer.Infinitesimal), Expr.One), [], [Observer.One(flag)], Not(Marked(flag)));
        }
        else
        {
            int fired = observer.AddPlace("fired");
            after.ToList().ForEach(index => observer.Transitions[index] = net.Transitions[index] with { Outputs = [.. net.Transitions[index].Outputs, new Arc(fired, Not(Marked(flag)))] });
            observer.PickOne([fired], flag, _ => []);
        }

        string whyNever = after.Count == 0 ? "the net has no long run" : $"'{net.Transitions[after[0]].Name}' does not fire in the long run, so it has no typical firing";
        return MeasurePlanner.Solve(observer.Build(), context, new LongRunStart(flag, whyNever));
    }

    public override AnalysisResult Solve(Net net, SolveContext context) => Solve(net, context, problem => MethodSelection.Solve(problem, acceptsAnyError: true));

    public override AnalysisResult Solve(Net net, SolveContext context, Func<Problem, AnalysisResult> method)
    {
        MeasureGraph graph = MeasureGraph.Of(net, context, HasBegun);
        LongRunFlows flows = FlowsOf(graph, context);
        var starts = flows.Edges().Where(edge => flows.HasBegun[edge.Target] && edge.Flow > 0).ToArray();
        if (starts.Length == 0)
        {
            throw new ModelException($"measure '{net.Measures[0].Name}' has no value: {whyNever}", net.Measures[0].Location);
        }

        var set = new MeasureSet(graph.Net.Measures, context.Scale);
        double horizon = set.Queries.Select(query => query.TimeOrNull() ?? double.PositiveInfinity).DefaultIfEmpty(0).Max(), tolerance = context.Options.Tolerance ?? DefaultAccuracy.Approximate;
        bool isBinned = Array.Exists(starts, edge => edge.Carries), isRefined = isBinned && horizon > 0;
        var levels = new List<Estimate[]>();

        // Each bin is one more clock, which costs the renewal equations much and the approximate methods more.
        bool isExact = context.Options.Method is Method.Auto or Method.Mrgp;
        int mostBins = (!isExact ? 4 : double.IsFinite(horizon) ? 16 : 64) * (context.Options.Tolerance is null ? 1 : 4);
        SolveContext inner = isRefined && isExact ? context with { Options = context.Options with { Tolerance = tolerance / 4 } } : context;
        for (int bins = 1; ; bins *= 2)
        {
            TangibleGraph begun = GraphFrom(flows, starts, bins, horizon, context.Work);
            AnalysisResult result = method(ProblemOn(begun, graph, flows, starts.Sum(edge => edge.Flow), inner));
            levels.Add(result.Measures);
            Estimate[] found = [.. result.Measures.Select((last, measure) => isRefined ? Extrapolate([.. levels.Select(level => level[measure])]) : last)];
            bool isAccurate = found.Zip(result.Measures).All(pair => set.OwnShortfall(pair.First, tolerance) <= 1 || pair.First.Error <= 4 * pair.Second.Error);
            if (!isRefined || (bins > 1 && isAccurate) || bins == mostBins || (bins >= 4 && 2 * begun.Count > MostStates))
            {
                double startError = 2 * (flows.Error.Error + (isBinned ? lives.Values.Max(life => life.Error) : 0));
                return graph.Describe(result with
                {
                    Measures = [.. found.Select(answer => Widened(answer, startError, isRefined ? ErrorKind.Estimate : flows.Error.ErrorKind))],
                    Method = result.Method == Method.Ctmc && flows.Graph.Clocks.Length > 0 ? Method.Mrgp : result.Method,
                    Details = $"from the long run{(isRefined ? $", with what remains of a clock in {bins} bins" : "")}; {result.Details}",
                    Aim = isRefined ? (Math.Max(tolerance, result.Aim.Tolerance), context.Options.Tolerance is not null) : result.Aim,
                });
            }
        }
    }

    // An answer that is the same from every state, such as certain arrival, does not depend on the start.
    private static Estimate Widened(Estimate answer, double relative, ErrorKind kind) => answer.Error == 0 && (answer.Value is 0 or 1 || !double.IsFinite(answer.Value))
        ? answer
        : answer with { Error = answer.Error + (relative * answer.Size), ErrorKind = kind == ErrorKind.Bound ? answer.ErrorKind : kind };

    // The miss falls with the square of the bins' width. Where the answer bends inside a bin it does so unevenly, so the change before the last counts too.
    private static Estimate Extrapolate(Estimate[] levels)
    {
        if (!levels.All(level => double.IsFinite(level.Value)) || levels.Length == 1)
        {
            return levels[^1];
        }

        double[] limits = [levels[0].Value, .. levels.Skip(1).Zip(levels, (fine, coarse) => fine.Value + ((fine.Value - coarse.Value) / 3))];
        double change = Math.Max(Math.Abs(limits[^1] - limits[^2]), limits.Length > 2 ? Math.Abs(limits[^2] - limits[^3]) / 8 : 3 * Math.Abs(limits[1] - limits[0]));
        return levels[^1] with { Value = limits[^1], Error = change + (((4 * levels[^1].Error) + levels[^2].Error) / 3) };
    }

    // The immediates that follow the start fire at time 0, and count there.
    private static Problem ProblemOn(TangibleGraph begun, MeasureGraph graph, LongRunFlows flows, double flow, SolveContext context)
    {
        Problem problem = new StateSpace(begun, Classifier.Classify(begun, context.Work), context.Work).ProblemOf(graph.Net, context);
        Primitive[] queries =
        [
            .. problem.Queries.Zip(problem.Measures.Queries, (primitive, query) => query is Accumulated { Reward: FiringReward firing }
                ? primitive with { Reward = new GraphReward(primitive.Reward.Rates, primitive.Reward.Impulses, AtOnce(firing)) }
                : primitive),
        ];
        return new Problem(problem.Graph, problem.Classification, queries, problem.Measures, context.Options, context.Work) { Fits = context.Fits };

        double AtOnce(FiringReward firing) => flows.RateOf(flows.Graph.RewardOf(firing with { Weight = If(graph.Extra, firing.Weight, Expr.Zero) }, context.Work)) / flow;
    }

    private LongRunFlows FlowsOf(MeasureGraph measured, SolveContext context)
    {
        (StateSpace space, TangibleGraph graph) = (measured.Space, measured.Space.Graph);
        string? obstacle = space.Classification.Class == NetClass.NonMarkovian ? space.Classification.Reason
            : Array.Find(graph.ClockSets, set => set.Running.Count > 1) is { } race ? $"{Classifier.Names(graph, race.Running)} run together"
            : graph.VaryingClock;
        if (obstacle is not null)
        {
            throw new NotApplicableException($"a start in the long run needs the age of one clock at a time, but {obstacle}", []);
        }

        if (context.Options.Method == Method.Ctmc && graph.Clocks.Length > 0)
        {
            throw new NotApplicableException($"{Classifier.Names(graph, graph.Clocks[..1])} is not exponential", [MethodSelection.Use(Method.Mrgp)]);
        }

        if (!ReferenceEquals(known?.Graph, graph))
        {
            lives.Clear();
            known = new LongRunFlows(graph, graph.Holds(measured.Extra, context.Work), context);
        }

        return known;
    }

    // The copy with the number of the bins is for what lies beyond the horizon, and needs no clock.
    private TangibleGraph GraphFrom(LongRunFlows flows, (int State, int Target, double Flow, bool Carries)[] starts, int bins, double horizon, Work work)
    {
        (TangibleGraph graph, var builder) = (flows.Graph, new GraphCopy(flows.Graph));
        var residuals = new Dictionary<Clock, Clock[]>();
        foreach (var sharing in starts.GroupBy(edge => edge.Carries ? LongRunFlows.ClockOf(graph, edge.State) : null))
        {
            if (sharing.Key is not { } clock)
            {
                sharing.ToList().ForEach(edge => builder.Begin(edge.Target, GraphCopy.Same, edge.Flow));
                continue;
            }

            ResidualLife life = lives.TryGetValue(clock, out ResidualLife? found) ? found : lives[clock] = new ResidualLife(flows, clock);
            double[] ends = horizon > 0 ? life.Bins(bins, horizon) : new double[bins + 1];
            residuals[clock] = [.. ends.Zip(ends.Skip(1), (from, to) => clock with { Delay = new Uniform(from, double.IsFinite(to) ? to : (2 * from) + clock.Delay.Mean), Phases = null })];
            foreach ((int bin, double[] chances) in life.Split(ends, work).Index())
            {
                sharing.ToList().ForEach(edge => builder.Begin(edge.Target, bin, edge.Flow * chances[life.Positions[edge.State]]));
            }
        }

        return builder.Build(ClockOf, AddEdges, work);

        Clock? ClockOf(int state, int copy) => copy == bins ? null : LongRunFlows.ClockOf(graph, state) is var clock && copy == GraphCopy.Same ? clock : residuals[clock!][copy];

        void AddEdges(int state, int copy)
        {
            SparseRow row = graph.Edges[state];
            for (int edge = 0; edge < row.Length; edge++)
            {
                (int target, EdgeKind kind) = (row.Targets[edge], graph.Kinds[row.Label(edge)]);
                if (!kind.IsClock || copy != bins)
                {
                    builder.AddEdge(target, LongRunFlows.Carries(graph, state, kind, target) ? copy : GraphCopy.Same, kind);
                }
            }
        }
    }
}
