using SpnToolkit.Distributions;
using SpnToolkit.Nets;

namespace SpnToolkit.Analysis.Kinds;

/// <summary>
/// Rewrites transitions with several clocks or an inner state as subnets of plain ones, over hidden places. Each such transition keeps its index
/// as an immediate that does the firing when its subnet says so. Measures thus stay as they are, and no solver knows of these kinds.
/// </summary>
internal sealed class NetExpansion(Net net)
{
    // Clocks stop before any of the model's immediates fires, and start after the last. Distinct priorities keep these steps from interleaving.
    private const double Extreme = 1e300, PriorityStep = 1e290;

    private readonly List<Place> places = [.. net.Places];
    private readonly List<Transition> transitions = [.. net.Transitions];
    private readonly Dictionary<int, int[]> clocksOf = [];
    private readonly Dictionary<int, int> resetPlaceOf = [];

    /// <summary>Whether a firing or a change of the servers may stop some clocks of a transition and leave others, so that their order of age matters.</summary>
    public static bool MayStopSome(Net net, Transition owner) => owner.Timing is GeneralTiming { Servers: { } servers }
        && (servers.ReadsMarking() || owner.Inputs.Any(input => input.Multiplicity.ReadsMarking()
            || net.Transitions.Any(other => !ReferenceEquals(other, owner) && MayTakeSome(other, input.Place, owner.Memory))));

    public Net Build() => net with { Places = [.. places], Transitions = [.. transitions.Select(WithResetsMoved)], Parts = [] };

    /// <summary>For a transition whose inputs are never covered twice.</summary>
    public void KeepOneClock(int index)
    {
        Transition owner = net.Transitions[index];
        var timing = (GeneralTiming)owner.Timing;
        Expr hasServer = new Binary(BinaryOperator.GreaterOrEqual, timing.Servers!, Expr.One);
        transitions[index] = owner with { Timing = timing with { Servers = Expr.One, Weight = new Conditional(hasServer, timing.Weight, Expr.Zero) } };
    }

    /// <summary>
    /// One general transition for each clock. Its place holds 0 tokens while it is free, and else its rank by age, from 1 for the oldest;
    /// or just 1 where the order cannot matter. Those whose rank is within the number of clocks wanted run.
    /// </summary>
    public void AddClocks(int index, int count, bool isOrdered)
    {
        Transition owner = net.Transitions[index];
        (int due, Expr wanted) = (Defer(index), owner.ClockCount());
        int[] ranks = [.. Enumerable.Range(0, count).Select(_ => NewPlace(owner))];
        Expr alive = Total(ranks.Select(rank => Is(BinaryOperator.Greater, rank, Expr.Zero)));
        clocksOf[index] = [.. Enumerable.Range(transitions.Count, count)];
        foreach (int rank in ranks)
        {
            Arc[] moveUp = isOrdered ? [.. ranks.Where(other => other != rank).Select(other => new Arc(other, Is(BinaryOperator.Greater, other, new Tokens(rank))))] : [];
            Expr runs = new Binary(BinaryOperator.And, new Tokens(rank), Is(BinaryOperator.LessOrEqual, rank, wanted));
            var timing = (GeneralTiming)owner.Timing with { Servers = Expr.One };
            transitions.Add(Step(owner, timing, runs, [All(rank), .. moveUp], [One(due)]) with { Memory = owner.Memory });
        }

        Expr next = isOrdered ? new Binary(BinaryOperator.Add, alive, Expr.One) : Expr.One, noneFree = Expr.One;
        var toFirstFree = new List<Arc>();
        foreach (int rank in ranks)
        {
            toFirstFree.Add(new Arc(rank, new Conditional(new Binary(BinaryOperator.And, noneFree, Is(BinaryOperator.Equal, rank, Expr.Zero)), next, Expr.Zero)));
            noneFree = new Binary(BinaryOperator.And, noneFree, new Tokens(rank));
        }

        transitions.Add(Step(owner, Last(), new Binary(BinaryOperator.Less, alive, new Binary(BinaryOperator.Min, wanted, new Constant(count))), [], [.. toFirstFree]));
        if (owner.Memory == MemoryPolicy.Restart)
        {
            Arc[] stopped = [.. ranks.Select(rank => new Arc(rank, new Conditional(Is(BinaryOperator.Greater, rank, wanted), new Tokens(rank), Expr.Zero)))];
            transitions.Add(Step(owner, First(), Total(ranks.Select(rank => Is(BinaryOperator.Greater, rank, wanted))), [.. stopped], []));
        }
    }

    /// <summary>One place for each phase, which counts the clocks in it. Only for clocks that all stop together, if they stop at all.</summary>
    public void CountPhases(int index, PhaseType form)
    {
        Transition owner = net.Transitions[index];
        (int due, int reset, Expr wanted) = (Defer(index), NewPlace(owner), owner.ClockCount());
        int[] phases = [.. form.Rates.Select(_ => NewPlace(owner))];
        Expr alive = Total(phases.Select(phase => new Tokens(phase))), speed = ((GeneralTiming)owner.Timing).Speed ?? Expr.One;
        (resetPlaceOf[index], ImmediateTiming start) = (reset, Last());
        foreach ((int i, int phase) in phases.Index())
        {
            Move(form.Exit[i], due);
            Move(1 - form.Exit[i], phase + 1);
            if (form.Initial[i] > 0)
            {
                transitions.Add(Step(owner, start with { Weight = new Constant(form.Initial[i]) }, new Binary(BinaryOperator.Less, alive, wanted), [], [One(phase)]));
            }

            void Move(double share, int target)
            {
                if (share > 0)
                {
                    var timing = new ExponentialTiming(Times(share * form.Rates[i], speed), new Constant(double.PositiveInfinity));
                    transitions.Add(Step(owner, timing, owner.Memory == MemoryPolicy.Restart ? null : wanted, [One(phase)], [One(target)]));
                }
            }
        }

        Expr isStopped = owner.Memory == MemoryPolicy.Restart ? new Binary(BinaryOperator.Greater, alive, wanted) : Expr.Zero;
        transitions.Add(Step(owner, First(), new Binary(BinaryOperator.Or, new Tokens(reset), isStopped), [All(reset), .. phases.Select(All)], []));
    }

    /// <summary>One place for each inner state, and one exponential transition for each move.</summary>
    public void AddInnerStates(int index)
    {
        Transition owner = net.Transitions[index];
        var timing = (InnerStateTiming)owner.Timing;
        (int due, Expr enabled) = (Defer(index), owner.EnablingCondition());
        (int unstarted, ImmediateTiming start) = (NewPlace(owner, Expr.One), First());
        int[] states = [.. timing.Process.Initial.Select(_ => NewPlace(owner))];
        transitions.AddRange(states.Zip(timing.Process.Initial).Where(state => state.Second > 0)
            .Select(state => Step(owner, start with { Weight = new Constant(state.Second) }, null, [One(unstarted)], [One(state.First)])));
        transitions.AddRange(timing.Process.Moves.Select(move => Step(
            owner, new ExponentialTiming(Times(move.Rate, timing.Speed), Expr.One), enabled, [One(states[move.From])], move.Fires ? [One(states[move.To]), One(due)] : [One(states[move.To])])));
    }

    // Emptying a place stops all clocks, and under 'restart' none is left to be told from the later ones.
    private static bool MayTakeSome(Transition transition, int place, MemoryPolicy memory) =>
        (transition.Inputs.FirstOrDefault(arc => arc.Place == place)?.Multiplicity.Fold(), transition.Outputs.FirstOrDefault(arc => arc.Place == place)?.Multiplicity.Fold()) switch
        {
            (null, _) => false,
            (Constant taken, Constant given) => given.Value < taken.Value,
            (Tokens all, null) => all.Place != place || memory != MemoryPolicy.Restart,
            _ => true,
        };

    private static Transition Step(Transition owner, TransitionTiming timing, Expr? guard, ValueList<Arc> inputs, ValueList<Arc> outputs) =>
        new(owner.Name, timing, inputs, outputs, [], guard, MemoryPolicy.Restart, [], owner.Location);

    private static Arc One(int place) => new(place, Expr.One);

    private static Arc All(int place) => new(place, new Tokens(place));

    private static Binary Is(BinaryOperator comparison, int place, Expr value) => new(comparison, new Tokens(place), value);

    private static Binary Times(double factor, Expr value) => new(BinaryOperator.Multiply, new Constant(factor), value);

    private static Expr Total(IEnumerable<Expr> terms) => ExprTree.Join(BinaryOperator.Add, [.. terms]);

    private ImmediateTiming First() => new(Expr.One, new Constant(Extreme + (PriorityStep * transitions.Count)), IsWeightGiven: true);

    private ImmediateTiming Last() => new(Expr.One, new Constant(-Extreme - (PriorityStep * transitions.Count)), IsWeightGiven: true);

    private int NewPlace(Transition owner, Expr? tokens = null)
    {
        places.Add(new Place(FormattableString.Invariant($"{owner.Name}'{places.Count}"), tokens ?? Expr.Zero, owner.Location) { IsHidden = true });
        return places.Count - 1;
    }

    // Makes a transition fire at once when a token comes to a new place, which it gives.
    private int Defer(int index)
    {
        Transition owner = net.Transitions[index];
        int due = NewPlace(owner);
        transitions[index] = Step(owner, new ImmediateTiming(Expr.One, Expr.One, IsWeightGiven: true), null, [.. owner.Inputs, One(due)], owner.Outputs) with { Resets = owner.Resets };
        return due;
    }

    private Transition WithResetsMoved(Transition transition) => transition.Resets.Count == 0 ? transition : transition with
    {
        Resets = [.. transition.Resets.Where(reset => !resetPlaceOf.ContainsKey(reset)).SelectMany(reset => clocksOf.GetValueOrDefault(reset) ?? [reset])],
        Outputs = [.. transition.Outputs, .. transition.Resets.Where(resetPlaceOf.ContainsKey).Select(reset => One(resetPlaceOf[reset]))],
    };
}
