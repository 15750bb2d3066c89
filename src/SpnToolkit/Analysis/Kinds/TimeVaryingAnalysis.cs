using SpnToolkit.Nets;
using SpnToolkit.Numerics;
using SpnToolkit.Solvers;
using SpnToolkit.Solvers.Inhomogeneous;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Analysis.Kinds;

/// <summary>
/// Solves a net with rates that read <c>time</c>. Its graph has the rate 1 for each server of such a transition, and this multiplies the edges
/// and the rewards of firings by the functions of time that the rates are in each marking.
/// </summary>
internal sealed class TimeVaryingAnalysis
{
    private readonly TangibleGraph graph;
    private readonly Work work;
    private readonly OrderedDictionary<Expr, RateCurve> curves = [];
    private readonly Dictionary<int, Dictionary<ValueList<int>, (int Curve, double Scale)>> settled = [];
    private readonly Dictionary<int, int[]> placesRead;

    private TimeVaryingAnalysis(TangibleGraph graph, Work work)
    {
        (this.graph, this.work) = (graph, work);
        placesRead = graph.Net.Transitions.Index().Where(item => item.Item.Timing.Strength.ReadsTime())
            .ToDictionary(item => item.Index, item => item.Item.Timing.Strength.Fold().PlacesRead().ToArray());
    }

    /// <summary>Refuses the questions that have no meaning when a rate follows the time, whatever the method.</summary>
    public static void RequireFiniteTimes(Net net, SolveOptions options)
    {
        if (net.Transitions.FirstOrDefault(transition => transition.Timing.Strength.ReadsTime()) is not { } varying)
        {
            return;
        }

        string why = $"but the rate of '{varying.Name}' reads 'time', so the net need not settle into a long run; "
            + "ask about a finite time, as with at, accumulated, firings or reached_by";
        foreach (Measure measure in net.Measures)
        {
            Query[] queries = [.. measure.Value.Nodes().OfType<Query>()];
            string? cause = queries.Any(query => query.IsLongRun || (query is not QuantileTimeTo && !(query.TimeOrNull() < double.PositiveInfinity))) ? $"looks at all of time, {why}"
                : queries.SelectMany(query => query.Expressions).Any(ExprTree.ReadsTime) ? "reads a rate that reads 'time'; count the transition's firings"
                : null;
            if (cause is not null)
            {
                throw new ModelException($"measure '{measure.Name}' {cause}", measure.Location ?? varying.Location);
            }
        }

        if (options.Probabilities)
        {
            throw new ModelException($"the probabilities of markings are those of the long run, {why}", varying.Location);
        }
    }

    public static AnalysisResult Solve(Net net, SolveContext context)
    {
        string subject = $"the rate of '{net.Transitions.First(transition => transition.Timing.Strength.ReadsTime()).Name}' reads 'time'";
        StateSpace space = context.ExploredSpaceOf(net);
        string? obstacle = space.Graph.Clocks.Length > 0 ? $"{subject} beside the clock of {Classifier.Names(space.Graph, space.Graph.Clocks)}"
            : context.Options.Method == Method.Discrete ? $"{subject}, which steps of time do not follow"
            : null;
        Problem? problem = obstacle is null ? space.ProblemOf(net, context) : null;
        if (problem is null || !problem.Queries.All(InhomogeneousSolver.Answers))
        {
            throw new NotApplicableException(obstacle ?? $"{subject}, and a measure is not about a finite time", []);
        }

        var analysis = new TimeVaryingAnalysis(problem.Graph, context.Work);
        Flow[] moves = [.. analysis.Moves()];
        Flow[]?[] rewards = [.. problem.Measures.Queries.Zip(problem.Queries, analysis.RewardOf)];
        var solver = new InhomogeneousSolver(problem, new VaryingChain(space.Graph.Count, moves, [.. analysis.curves.Values]), rewards);
        AnalysisResult result = new Portfolio(problem, [solver], context.AcceptsAnyError).Solve().On(space);
        result = result with { Warnings = [.. result.Warnings, .. space.VanishingConditions(net)] };
        return context.Options.Method == Method.Auto ? result : result with { Method = context.Options.Method, MethodReason = "it was asked for" };
    }

    private IEnumerable<Flow> Moves()
    {
        var moves = new List<Flow>();
        for (int state = 0; state < graph.Count; state++)
        {
            work.Check();
            SparseRow row = graph.Edges[state];
            for (int edge = 0; edge < row.Length; edge++)
            {
                EdgeKind kind = graph.Kinds[row.Label(edge)];
                moves.Add(FlowOf(kind.Transition, state, row.Targets[edge], kind.Weight));
            }
        }

        return moves.Where(move => move.From != move.To);
    }

    // What a cumulative reward earns in each state. Firings earn in proportion to the rates, so each varying one is taken by itself.
    private Flow[]? RewardOf(Query query, Primitive primitive) => query switch
    {
        Accumulated { Reward: FiringReward firings } => [.. placesRead.Keys.Prepend(-1).SelectMany(transition => Terms(transition, WithOnly(transition).RewardOf(firings, work)))],
        Accumulated => [.. Terms(-1, primitive.Reward)],
        _ => null,
    };

    private IEnumerable<Flow> Terms(int transition, GraphReward reward) =>
        reward.Rates.Index().Where(rate => rate.Item != 0).Select(rate => FlowOf(transition, rate.Index, -1, rate.Item));

    // The graph's markings under the net in which, of the timed transitions, only one that reads the time can fire; for -1, only the others.
    private TangibleGraph WithOnly(int kept) => graph with
    {
        Net = graph.Net with
        {
            Transitions =
            [
                .. graph.Net.Transitions.Select((transition, index) => transition.Timing is ImmediateTiming || (placesRead.ContainsKey(index) ? index : -1) == kept
                    ? transition
                    : transition with { Timing = new ExponentialTiming(Expr.Zero, Expr.One) }),
            ],
        },
    };

    private Flow FlowOf(int transition, int state, int target, double weight)
    {
        if (!placesRead.TryGetValue(transition, out int[]? places))
        {
            return new Flow(state, target, 0, weight);
        }

        int[] marking = graph.Markings[state];
        var key = new ValueList<int>(Array.ConvertAll(places, place => marking[place]));
        settled.TryAdd(transition, []);
        if (!settled[transition].TryGetValue(key, out (int Curve, double Scale) rate))
        {
            Transition owner = graph.Net.Transitions[transition];
            (double scale, Expr shape) = TimeFunction.Settle(graph.Net, owner, marking);
            if (!curves.ContainsKey(shape))
            {
                var function = new TimeFunction(shape);
                curves[shape] = new RateCurve(
                    time => function[time],
                    (from, to) => function.Over(from, to, out bool isSmooth) is var range ? (range.Low, range.High, isSmooth) : default,
                    4.0 * shape.Size,
                    (value, time) => graph.Net.Fault(owner, marking, TimeFunction.Wrong(scale * value, time)));
            }

            settled[transition][key] = rate = (1 + curves.IndexOf(shape), scale);
        }

        return new Flow(state, target, rate.Curve, weight * rate.Scale);
    }
}
