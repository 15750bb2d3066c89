using SpnToolkit.Nets;
using SpnToolkit.Numerics;
using SpnToolkit.Numerics.Stationary;
using SpnToolkit.Solvers;
using SpnToolkit.Solvers.Mrgp;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Analysis.Functions;

/// <summary>
/// The long run of the states of a graph that come before a start: the share of time in each, and how often a clock runs out there. The second is read from
/// a pause that is put behind each clock, which changes the time but not the order of events.
/// </summary>
internal sealed class LongRunFlows
{
    // The start is found this much more accurately than the answers are wanted.
    private const double Margin = 20;

    /// <param name="graph">A graph in which at most one clock runs at a time.</param>
    /// <param name="hasBegun">The states after the start. The edges into them are infinitesimal.</param>
    /// <param name="context">The options and means.</param>
    public LongRunFlows(TangibleGraph graph, bool[] hasBegun, SolveContext context)
    {
        (Graph, HasBegun, Shares, Expiries) = (graph, hasBegun, new double[graph.Count], new double[graph.Count]);
        var builder = new GraphCopy(graph);
        foreach (StateProbability initial in graph.Initial.Where(initial => !hasBegun[initial.State]))
        {
            builder.Begin(initial.State, GraphCopy.Same, initial.Probability);
        }

        // Copy 0 of a state is the pause.
        TangibleGraph paused = builder.Build((state, copy) => copy == 0 ? null : ClockOf(graph, state), (state, copy) =>
        {
            SparseRow row = graph.Edges[state];
            for (int edge = 0; edge < row.Length; edge++)
            {
                EdgeKind kind = graph.Kinds[row.Label(edge)];
                if (!hasBegun[row.Targets[edge]] && kind.IsClock == (copy == 0))
                {
                    builder.AddEdge(row.Targets[edge], GraphCopy.Same, copy == 0 ? kind with { IsClock = false, Weight = kind.Weight * PauseRate(state) } : kind);
                }
            }

            if (copy != 0 && ClockOf(graph, state) is { } clock)
            {
                builder.AddEdge(state, 0, new EdgeKind(clock.Transition, IsClock: true, 1, [clock.Transition], []));
            }
        }, context.Work);
        (double[] shares, Error) = Distribution(paused, (context.Options.Tolerance ?? DefaultAccuracy.Exact) / Margin, context);

        // Each closed class keeps its probability, which the pauses do not change.
        StrongComponents classes = StrongComponents.Of(paused.Edges, context.Work);
        double[] whole = new double[classes.Count], real = new double[classes.Count];
        foreach ((int index, (_, int copy)) in builder.States.Index())
        {
            whole[classes.Component[index]] += shares[index];
            real[classes.Component[index]] += copy == 0 ? 0 : shares[index];
        }

        foreach ((int index, (int state, int copy)) in builder.States.Index().Where(item => shares[item.Index] > 0))
        {
            double share = shares[index] * whole[classes.Component[index]] / real[classes.Component[index]];
            (copy == 0 ? Expiries : Shares)[state] = copy == 0 ? share * PauseRate(state) : share;
        }

        double PauseRate(int state) => ClockOf(graph, state)!.Delay.Mean is > 0 and < double.PositiveInfinity and var mean ? 1 / mean : 1;
    }

    public TangibleGraph Graph { get; }

    public bool[] HasBegun { get; }

    /// <summary>The share of time in each state.</summary>
    public double[] Shares { get; }

    /// <summary>How often per unit time the clock of each state runs out there.</summary>
    public double[] Expiries { get; }

    /// <summary>The relative error of both.</summary>
    public Estimate Error { get; }

    public static Clock? ClockOf(TangibleGraph graph, int state) => graph.ClocksOf(state).Running is [var clock] ? clock : null;

    /// <summary>Whether the one clock of a state runs on along an edge.</summary>
    public static bool Carries(TangibleGraph graph, int state, in EdgeKind kind, int target) =>
        !kind.IsClock && ClockOf(graph, state) is { } clock && kind.Carries(clock.Transition, graph.ClocksOf(state), graph.ClocksOf(target));

    /// <summary>The edges that are taken in the long run, with their flows.</summary>
    public IEnumerable<(int State, int Target, double Flow, bool Carries)> Edges() => Enumerable.Range(0, Graph.Count).Where(state => Shares[state] + Expiries[state] > 0).SelectMany(state =>
        Enumerable.Range(0, Graph.Edges[state].Length).Select(edge =>
        {
            (int target, EdgeKind kind) = (Graph.Edges[state].Targets[edge], Graph.Kinds[Graph.Edges[state].Label(edge)]);
            return (state, target, kind.Weight * (kind.IsClock ? Expiries : Shares)[state], Carries(Graph, state, kind, target));
        }));

    /// <summary>What a reward earns per unit time.</summary>
    public double RateOf(GraphReward reward) => Enumerable.Range(0, Graph.Count)
        .Sum(state => (Shares[state] * reward.Rates[state]) + (Expiries[state] > 0 ? Expiries[state] * reward.Impulse(ClockOf(Graph, state)!.Transition, state) : 0));

    private static (double[] Shares, Estimate Error) Distribution(TangibleGraph graph, double tolerance, SolveContext context)
    {
        if (graph.ClockSetOfState is null)
        {
            StateWeights weights = LongRunSolver.Distribution(graph.AsChain(), graph.Initial, trial => trial.WorstError() / tolerance, context.Work).Weights;
            return (weights.Values, new Estimate(0, weights.WorstError()) { ErrorKind = weights.OwnErrors is null ? ErrorKind.Bound : ErrorKind.Estimate });
        }

        // The solver refines until its answers settle, so it is asked for the shares of a few sets of states.
        const int Sets = 4;
        Primitive[] gauges = [.. Enumerable.Range(0, Sets).Select(set => new SteadyStateReward(GraphReward.Indicator([.. Enumerable.Range(0, graph.Count).Select(state => state % Sets == set)])))];
        var measures = new MeasureSet([.. Enumerable.Range(0, Sets).Select(set => new Measure("start", new LongRun(new MarkingReward(new Constant(set))), null))]);
        var solver = new MrgpSolver(new Problem(graph, Classifier.Classify(graph, context.Work), gauges, measures, context.Options with { Probabilities = true, Tolerance = tolerance }, context.Work));
        _ = solver.Stages().Count();
        return (solver.Result!.Distribution!, new Estimate(0, Math.Max(tolerance, solver.Result.Answers.Max(answer => MeasureSet.Shortfall(answer, 1)))));
    }
}
