using SpnToolkit.Nets;
using SpnToolkit.Solvers;
using SpnToolkit.Solvers.Ctmc;
using SpnToolkit.Solvers.Mrgp;
using SpnToolkit.StateSpaces;
using SpnToolkit.StateSpaces.Truncation;

namespace SpnToolkit.Analysis.Truncation;

/// <summary>
/// Solves the queries on one kept set, and with them how much crosses its cut. Up to a finite time the cut absorbs, which gives bounds: the finite
/// state projection of Munsky and Khammash (2006). In the long run and for first passage it reflects, so that no probability drains away.
/// </summary>
internal sealed class TruncationStep
{
    private const double LooseBound = 100;

    private readonly KeptSet kept;
    private readonly bool absorbs;

    public TruncationStep(KeptSet kept, bool absorbs, Work work)
    {
        (this.kept, this.absorbs) = (kept, absorbs);
        TangibleGraph graph = kept.Graph(absorbs ? Boundary.Absorbing : Boundary.Reflecting);
        Space = new StateSpace(graph, Classifier.Classify(graph, work), work);
    }

    public StateSpace Space { get; }

    public Method Method => Space.Classification.Class == NetClass.Ctmc ? Method.Ctmc : Method.Mrgp;

    /// <summary>Whether the ctmc or the mrgp method applies.</summary>
    public bool IsSolvable => Space.Classification.Class == NetClass.Ctmc || Space.Classification is { Class: NetClass.Mrgp, VaryingClock: null };

    /// <summary>About the nanoseconds that the mrgp method needs to follow the exponential firings within the clocks' lives.</summary>
    public static double CostOfClocks(TangibleGraph graph)
    {
        const double Passes = 30, MostSquared = 4000;
        var chains = new (double States, double Edges, double Rate)[graph.ClockSets.Length];
        for (int state = 0; state < graph.Count && graph.ClockSetOfState is { } sets; state++)
        {
            Numerics.SparseRow row = graph.Edges[state];
            double rate = 0;
            for (int edge = 0; edge < row.Length; edge++)
            {
                rate += graph.Kinds[row.Label(edge)] is { IsClock: false } kind ? kind.Weight : 0;
            }

            ref (double States, double Edges, double Rate) chain = ref chains[sets[state]];
            chain = (chain.States + 1, chain.Edges + row.Length, Math.Max(chain.Rate, rate));
        }

        return graph.ClockSets.Where(set => set.Running.Count > 0).Sum(set =>
        {
            (double states, double edges, double rate) = chains[set.Id];
            double steps = 10 + (rate * set.Running.Min(clock => double.IsFinite(clock.Delay.Mean) ? clock.Delay.Mean : clock.Delay.Quantile(0.5)));
            return Math.Min(Passes * edges * steps, states > MostSquared ? double.PositiveInfinity : Math.Log2(steps) * Math.Pow(states, 3));
        });
    }

    /// <param name="net">The net with the measures, whose queries are all about a finite time or all not, and share their target.</param>
    /// <param name="importance">Of the kept set.</param>
    /// <param name="bounds">For each query, the greatest absolute rate of its reward.</param>
    /// <param name="context">With the tolerance for the solver.</param>
    public (TruncatedAnswer[] Answers, SolverResult Result) Solve(Net net, StateImportance importance, double[] bounds, SolveContext context)
    {
        Problem plain = Space.ProblemOf(net, context);
        Primitive[] queries = absorbs ? WithoutSink(plain.Queries) : [.. plain.Queries];
        bool escapes = absorbs && !queries[0].IsTransient;
        TargetSet sink = new([.. Enumerable.Range(0, Space.Graph.Count).Select(state => state == kept.Count)]);
        double[] times = escapes ? [] : absorbs ? [.. queries.Select(query => query.Time).Distinct()] : [double.PositiveInfinity];
        Primitive[] crossings = Array.ConvertAll(times, time => Crossings(time, queries[0].Target, sink, importance));

        // The crossings are in no measure, so the solver spends nothing on their digits.
        var problem = new Problem(plain.Graph, plain.Classification, [.. queries, .. crossings], plain.Measures, plain.Options, plain.Work);
        Solver solver = Method == Method.Ctmc ? new CtmcSolver(problem) : new MrgpSolver(problem);
        _ = solver.Stages().Count();
        Estimate[] found = solver.Result!.Answers;

        // What the solver was not asked: the crossings on the way into a closed class, or within one that never meets the target.
        double unasked = absorbs ? 0 : importance.Loss(inClass: queries[0].Target != TargetSet.None);
        BirthDeathTail? tail = queries[0] is SteadyStateReward ? BirthDeathTail.Of(importance) : null;
        return ([.. queries.Select(AnswerTo)], solver.Result);

        TruncatedAnswer AnswerTo(Primitive query, int index)
        {
            Estimate answer = Acceptance.Labelled(found[index], query, Method), crossing = escapes ? default : found[queries.Length + Array.IndexOf(times, query.Time)];
            double crossed = Math.Abs(crossing.Value) + crossing.Error + unasked;
            TruncatedAnswer estimated = CutError.Of(query, answer, crossed, bounds[index]);

            // A bound far above the estimate means a second mode, or an expression that intervals serve badly.
            return tail?.Loss(((BasicQuery)plain.Measures.Queries[index]).RewardOrNull()!, net, answer.Value) * Math.Max(crossed, 1e-300) / tail?.CutShare is { } bound
                && bound <= (LooseBound * kept.Count * estimated.Loss) + 1e-291
                ? estimated with { Loss = bound, IsBound = true }
                : estimated;
        }
    }

    private Primitive Crossings(double time, TargetSet target, TargetSet sink, StateImportance importance) =>
        absorbs ? new InstantReward(time, sink.Indicator)
        : target == TargetSet.None ? new SteadyStateReward(new GraphReward(importance.CutShares, [], 0))
        : new PassageReward(new GraphReward([.. kept.CutRates.Select((rate, state) => importance.ClassOf[state] < 0 ? rate : 0)], [], 0), target);

    // The sink is in no target. It earns nothing, but for the time until a target, which goes on there for ever.
    private Primitive[] WithoutSink(IReadOnlyList<Primitive> queries)
    {
        TargetSet target = queries[0].Target.Holds is { } holds ? new TargetSet([.. holds.AsSpan(0, kept.Count), false]) : TargetSet.None;
        Dictionary<GraphReward, GraphReward> rewards = queries.Select(query => query.Reward).Distinct().ToDictionary(
            reward => reward,
            reward => new GraphReward(Cleared(reward.Rates), Array.ConvertAll(reward.Impulses, each => each is null ? null : Cleared(each)), reward.Initial));
        return [.. queries.Select(query => query switch
        {
            PassageProbability => new PassageProbability(query.Time, target),
            PassageReward => new PassageReward(query.Reward, target),
            _ => query with { Reward = rewards[query.Reward] },
        })];

        double[] Cleared(double[] values) => [.. values.AsSpan(0, kept.Count), 0];
    }
}
