using MathNet.Numerics;
using SpnToolkit.Analysis.Functions;
using SpnToolkit.Distributions;
using SpnToolkit.Nets;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Analysis.Kinds;

/// <summary>Solves a net whose transitions may have several clocks or an inner state through its <see cref="NetExpansion"/>, and reports in the net's own terms.</summary>
internal sealed class KindAnalysis
{
    // The net's own markings are listed up to this many, to count them and the clocks in them.
    private const long MostSurveyed = 200_000;

    // Where the markings are not known, so many clocks of one transition are still worth a try.
    private const int MostUnsurveyedClocks = 4;

    // The most states of an exact expansion, and of the coarsest one whose error can be told. The latter must leave room to refine.
    private const double MostExactStates = 5e6, MostCoarseStates = 2e4, MostCoarseStatesAsked = 5e6;
    private const int FewestFitted = 4, FewestFixed = 8;

    private readonly Net net;
    private readonly SolveContext context;
    private readonly TangibleGraph? graph;
    private readonly ClockCounts? counts;
    private readonly Dictionary<int, PhaseType> counted = [];
    private readonly Dictionary<int, (int Count, bool IsOrdered)> separate = [];

    private KindAnalysis(Net net, SolveContext context)
    {
        (this.net, this.context) = (net, context);
        try
        {
            graph = Explorer.Explore(net, Options.Probabilities ? Options.MaxStates : Math.Min(Options.MaxStates ?? MostSurveyed, MostSurveyed), context.Work);
            counts = new ClockCounts(graph, context.Work);
        }
        catch (LimitException limit) when (!Options.Probabilities && limit.Kind != LimitKind.Time)
        {
            // A reduction may still solve it.
        }
    }

    private SolveOptions Options => context.Options;

    /// <exception cref="NotApplicableException">No method that the options allow applies.</exception>
    /// <exception cref="LimitException">A limit was reached, or the accuracy was not.</exception>
    public static AnalysisResult Solve(Net net, SolveContext context)
    {
        bool readsTime = net.ReadsTime();
        bool isExpanded = net.Transitions.Any(transition => transition.MayHaveSeveralClocks || transition.Timing is InnerStateTiming || (readsTime && transition.Timing is GeneralTiming));
        try
        {
            return isExpanded ? new KindAnalysis(net, context).Solve() : MeasurePlanner.Solve(net, context);
        }
        catch (LimitException limit) when (context.Options is { Method: Method.Auto, Probabilities: false, Tolerance: null, MaxStates: null } && limit.Kind is not (LimitKind.Time or LimitKind.Range)
            && net.Transitions.Any(transition => !transition.IsPlain && transition.Timing is not InnerStateTiming))
        {
            throw new NotApplicableException(limit.Cause, []);
        }
    }

    private AnalysisResult Solve()
    {
        var expansion = new NetExpansion(net);
        ChooseForms();
        foreach ((int index, Transition transition) in net.Transitions.Index())
        {
            if (transition.Timing is InnerStateTiming)
            {
                expansion.AddInnerStates(index);
            }
            else if (counted.TryGetValue(index, out PhaseType? form))
            {
                expansion.CountPhases(index, form);
            }
            else if (separate.TryGetValue(index, out var clocks))
            {
                expansion.AddClocks(index, clocks.Count, clocks.IsOrdered);
            }
            else if (transition.MayHaveSeveralClocks)
            {
                expansion.KeepOneClock(index);
            }
        }

        Net expanded = expansion.Build();
        bool isChain = counted.Count > 0 && Options.Method == Method.Phase && !expanded.Transitions.Any(transition => transition.Timing is GeneralTiming);
        return InOwnTerms(MeasurePlanner.Solve(expanded, isChain ? context with { Options = Options with { Method = Method.Ctmc } } : context));
    }

    private void ChooseForms()
    {
        bool readsTime = net.ReadsTime();
        var clocks = net.Transitions.Index().Where(item => item.Item.Timing is GeneralTiming)
            .Select(item => (item.Index, Owner: item.Item, Most: MostClocks(item.Index, item.Item))).ToList();
        HashSet<int> followed = [.. ExprTree.AllNodes(net.Measures.Select(measure => measure.Value)).OfType<ResponseQuery>().SelectMany(query => query.PlaceIndices())];
        foreach ((int index, Transition owner, double most) in clocks.Where(item => item.Most > 1 || readsTime))
        {
            if (most > 1 && followed.Overlaps(owner.Inputs.Select(arc => arc.Place)))
            {
                throw new NotApplicableException($"a response time follows a token through '{owner.Name}', which has several clocks", []);
            }

            bool isOrdered = most > 1 && NetExpansion.MayStopSome(net, owner);
            bool mayCount = Options.Method is Method.Auto or Method.Phase || (Options.Method == Method.Mrgp && !readsTime && clocks.Exists(item => item.Most == 1));
            if (mayCount && !isOrdered && owner.Memory != MemoryPolicy.Repeat && DelayOf(owner)?.PhaseType is { } form)
            {
                counted[index] = form;
            }
            else if (most > 1)
            {
                separate[index] = graph is not null || most <= MostUnsurveyedClocks
                    ? ((int)most, isOrdered)
                    : throw new NotApplicableException($"'{owner.Name}' may run many clocks at once, in more than {Numbers.Count(MostSurveyed)} markings", []);
            }
        }

        bool isExact = separate.Keys.All(index => DelayOf(net.Transitions[index])?.PhaseType is not null);
        double allowed = Options.MaxStates ?? (isExact ? MostExactStates : Options.Method == Method.Auto && !Options.Probabilities ? MostCoarseStates : MostCoarseStatesAsked);

        // A reduction may part the transitions or merge them, so then each is judged by its worst marking alone.
        int[] several = [.. counts?.ByTransition.Keys.Where(index => counts.Most(index) > 1) ?? []];
        double states = several.Length == 0 ? 0
            : several.Length > 1 && Options.AllowsReductions ? several.Max(index => Enumerable.Range(0, graph!.Count).Max(state => FewestStatesOf(index, state)))
            : Enumerable.Range(0, graph!.Count).Sum(state => several.Aggregate(1.0, (product, index) => product * FewestStatesOf(index, state)));
        if (!(states <= allowed))
        {
            int largest = several.MaxBy(counts!.Most);
            throw new NotApplicableException(
                $"up to {Numbers.Count(counts.Most(largest))} clocks of '{net.Transitions[largest].Name}' run at once, and their phases or ages would take too many states", []);
        }
    }

    private double MostClocks(int index, Transition owner) => !owner.MayHaveSeveralClocks ? 1
        : counts?.Most(index) ?? (((GeneralTiming)owner.Timing).Servers!.Fold() is Constant servers ? Math.Floor(servers.Value) : double.PositiveInfinity);

    private static Distribution? DelayOf(Transition owner) =>
        (GeneralTiming)owner.Timing is var timing && timing.Arguments.SelectMany(argument => argument.Expressions).Any(ExprTree.ReadsMarking) ? null : timing.CreateDistribution();

    // The ways to spread a transition's clocks in a marking over their phases, and over the transitions that stand for them.
    private double FewestStatesOf(int index, int state)
    {
        int clocks = counts!.ByTransition[index][state];
        if (counted.TryGetValue(index, out PhaseType? form))
        {
            return SpecialFunctions.Binomial(Math.Min(clocks, 1 << 30) + form.Rates.Count - 1, form.Rates.Count - 1);
        }

        (Distribution? delay, (int count, bool isOrdered)) = (graph!.ClocksOf(state).Find(index)?.Delay, separate[index]);
        int phases = delay?.PhaseType?.Rates.Count ?? (delay?.Variance == 0 ? FewestFixed : FewestFitted);
        return SpecialFunctions.Binomial(count, clocks) * (isOrdered ? SpecialFunctions.Factorial(clocks) : 1) * Math.Pow(phases, clocks);
    }

    private AnalysisResult InOwnTerms(AnalysisResult result)
    {
        if (counted.Count + separate.Count == 0 && !net.Transitions.Any(transition => transition.Timing is InnerStateTiming))
        {
            return result;
        }

        string? overlap = counts is not null ? counts.Overlap
            : counted.Keys.Concat(separate.Keys).Select(index => net.Transitions[index]).FirstOrDefault(owner => owner.MayHaveSeveralClocks) is { } several ? $"'{several.Name}' has several clocks"
            : null;
        Classification? own = graph is null ? null : Classifier.Classify(graph, context.Work);
        string phases = string.Join(", ", counted.Take(4).Select(pair => $"{net.Transitions[pair.Key].Name} {Numbers.Count(pair.Value.Rates.Count)}"));
        return result with
        {
            Class = own?.Class ?? (overlap is null && counted.Count == 0 ? result.Class : NetClass.NonMarkovian),
            ClassReason = own?.Reason ?? overlap ?? result.ClassReason,
            Method = counted.Count > 0 && result.Method == Method.Ctmc ? Method.Phase : result.Method,
            Details = counted.Count == 0 ? result.Details : $"clocks counted by phase: {phases}{(counted.Count > 4 ? ", ..." : "")} (exact); {result.Details}",
            States = result.States with { Tangible = graph?.Count, Markings = null, Regeneration = null, Expanded = result.States.Expanded ?? result.States.Solved },
            Probabilities = result.Probabilities is { } found ? Projected(found) : null,
        };
    }

    private MarkingProbabilities Projected(MarkingProbabilities expanded)
    {
        Dictionary<ValueList<int>, int> stateOf = Enumerable.Range(0, graph!.Count).ToDictionary(state => new ValueList<int>(graph.Markings[state]));
        double[] sums = new double[graph.Count];
        foreach (MarkingProbability marking in expanded)
        {
            sums[stateOf[[.. marking.Tokens.Take(net.Places.Count)]]] += marking.Probability;
        }

        return new MarkingProbabilities(graph, sums);
    }
}
