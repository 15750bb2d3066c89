using SpnToolkit.Nets;
using SpnToolkit.Numerics;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Analysis.Kinds;

/// <summary>
/// Solves a net whose clocks have speeds. Where one clock runs at a time, time is measured by that clock's work: its speed becomes 1, and rates
/// and rewards are divided by the speed (a random change of time scale; Çinlar, 1975). That keeps the long run and first passage, but no finite time.
/// </summary>
internal static class TimeChange
{
    public static bool IsNeeded(Net net) => net.Transitions.Any(transition => transition.Timing is GeneralTiming { Speed: not null });

    public static AnalysisResult Solve(Net net, SolveContext context)
    {
        if (context.Options.Method is Method.Phase or Method.Ctmc || !net.Transitions.Any(transition => transition.Timing is GeneralTiming { Speed: { } speed } && speed.ReadsMarking())
            || WholeSpaceOf(net, context) is not { Graph.HasOnlyVaryingSpeeds: true } space || SpeedOf(space.Graph, net, context.Work) is not { } speed)
        {
            return context.Options.AllowsReductions ? BasicAnalysis.SolveWholeOrTruncated(net, context) : context.StateSpaceOf(net).Solve(net, context);
        }

        // With several closed classes, each has a time scale of its own.
        TangibleGraph graph = space.Graph;
        bool hasOneClass = CommunicatingClasses.Of(graph.Edges, graph.Initial.Select(start => start.State), _ => false, context.Work).Closed.Length == 1;
        ILookup<bool, int> isKept = Enumerable.Range(0, net.Measures.Count).ToLookup(measure => net.Measures[measure].Value.Nodes().OfType<Query>()
            .All(query => query is AccumulatedUntil or ReachedBy { Time: double.PositiveInfinity } || (query is LongRun && hasOneClass)));
        bool hasProbabilities = context.Options.Probabilities && hasOneClass;
        var (measures, parts) = (new Estimate[net.Measures.Count], new List<AnalysisResult>());
        if (isKept.Contains(false) || context.Options.Probabilities != hasProbabilities)
        {
            Record(false, space.Solve(Only(false), Wanting(context.Options.Probabilities && !hasProbabilities)));
        }

        if (isKept.Contains(true) || hasProbabilities)
        {
            Net changed = InWork(Only(true), speed);
            AnalysisResult result = context.StateSpaceOf(changed).Solve(changed, Wanting(hasProbabilities));
            Record(true, result with
            {
                Details = $"time measured by the running clock's work; {result.Details}",
                Probabilities = result.Probabilities is { } shares ? InTime(context.StateSpaceOf(changed).Graph, shares, speed, context.Work) : null,
            });
        }

        return AnalysisResult.Join(measures, parts);

        Net Only(bool kept) => net with { Measures = [.. isKept[kept].Select(measure => net.Measures[measure])] };

        SolveContext Wanting(bool probabilities) => context with { Options = context.Options with { Probabilities = probabilities } };

        void Record(bool kept, AnalysisResult result)
        {
            parts.Add(result);
            isKept[kept].Zip(result.Measures).ToList().ForEach(pair => measures[pair.First] = pair.Second);
        }
    }

    private static StateSpace? WholeSpaceOf(Net net, SolveContext context)
    {
        try
        {
            return context.StateSpaceOf(net, forecasts: context.Options.AllowsReductions);
        }
        catch (LimitException limit) when (limit.Kind is LimitKind.Unbounded or LimitKind.States or LimitKind.Memory && context.Options.AllowsReductions)
        {
            return null;
        }
    }

    // The speed of the running clock, or 1 where none runs; null if clocks run together, or the markings alone do not show which runs.
    private static Expr? SpeedOf(TangibleGraph graph, Net net, Work work)
    {
        if (graph.ClockSets.Any(set => set.Running.Count > 1) || graph.Clocks.Any(clock => clock.Delay.Maximum == 0))
        {
            return null;
        }

        int[] owners = [.. graph.Clocks.Select(clock => clock.Transition).Distinct().Where(index => net.Transitions[index].Timing is GeneralTiming { Speed: not null })];
        Expr Select(Func<int, Expr> value, Expr otherwise) => owners.Aggregate(otherwise, (rest, index) =>
            new Conditional(new Binary(BinaryOperator.And, net.Transitions[index].EnablingCondition(), Own(index)), value(index), rest));
        Expr Own(int index) => ((GeneralTiming)net.Transitions[index].Timing).Speed!;

        double[] running = graph.Values(Select(index => new Constant(index), new Constant(-1)), work);
        return running.Index().All(state => state.Item == (graph.ClocksOf(state.Index).Running is [var clock] && owners.Contains(clock.Transition) ? clock.Transition : -1))
            ? Select(Own, Expr.One)
            : null;
    }

    private static Net InWork(Net net, Expr speed)
    {
        var time = new LongRun(new MarkingReward(PerWork(Expr.One)));
        Func<Expr, Expr> ask = ExprTree.Replacer(node => node switch
        {
            LongRun { Reward: MarkingReward rate } => new Binary(BinaryOperator.Divide, new LongRun(new MarkingReward(PerWork(rate.Value))), time),
            LongRun firings => new Binary(BinaryOperator.Divide, firings, time),
            AccumulatedUntil until => until with { Value = PerWork(until.Value) },
            _ => null,
        });
        return net with
        {
            Transitions = [.. net.Transitions.Select(transition => transition with { Timing = Retimed(transition.Timing) })],
            Measures = [.. net.Measures.Select(measure => measure with { Value = ask(measure.Value) })],
        };

        Expr PerWork(Expr value) => new Binary(BinaryOperator.Divide, value, speed);

        TransitionTiming Retimed(TransitionTiming timing) => timing switch
        {
            ExponentialTiming exponential => exponential with { Rate = PerWork(exponential.Rate) },
            GeneralTiming { Speed: { } own } general => general with { Speed = new Binary(BinaryOperator.Greater, own, Expr.Zero) },
            _ => timing,
        };
    }

    private static MarkingProbabilities InTime(TangibleGraph graph, MarkingProbabilities sharesOfWork, Expr speed, Work work)
    {
        double[] times = [.. sharesOfWork.Zip(graph.Values(speed, work), (marking, rate) => marking.Probability / rate)];
        double total = times.Sum();
        return new MarkingProbabilities(graph, Array.ConvertAll(times, time => time / total));
    }
}
