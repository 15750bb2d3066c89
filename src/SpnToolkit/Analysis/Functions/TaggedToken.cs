using SpnToolkit.Nets;
using SpnToolkit.StateSpaces;
using static SpnToolkit.Analysis.Functions.Formulas;

namespace SpnToolkit.Analysis.Functions;

/// <summary>
/// Response times by a tagged token (Muppala, Trivedi, Mainkar and Kulkarni, 1994). Each token that enters is tagged with an infinitesimal chance,
/// a place for each queue holds its position there, and its stay is the first passage from the tagging until it has no position.
/// </summary>
internal sealed class TaggedToken
{
    private readonly Net net;
    private readonly Observer observer;
    private readonly int[] queues, positions, arrivals;
    private readonly int flag, fault;
    private bool mayFault;

    /// <param name="net">The net, whose measures are each a response function of these places.</param>
    /// <param name="queues">The places.</param>
    public TaggedToken(Net net, int[] queues)
    {
        (this.net, this.queues, observer) = (net, queues, new Observer(net));
        positions = Array.ConvertAll(queues, queue => observer.AddPlace($"position in {net.Places[queue].Name}"));
        arrivals = Array.ConvertAll(queues, queue => observer.AddPlace($"new in {net.Places[queue].Name}"));
        (flag, fault) = (observer.AddPlace("tagged"), observer.AddPlace("fault"));
    }

    public AnalysisResult Solve(SolveContext context)
    {
        for (int index = 0; index < net.Transitions.Count; index++)
        {
            Follow(index);
        }

        observer.PickOne(arrivals, flag, queue => [new Arc(positions[queue], new Tokens(queues[queue]).Minus(new Tokens(arrivals[queue])).Plus(Expr.One))]);
        if (mayFault)
        {
            observer.InhibitAll(fault);
        }

        var start = new LongRunStart(flag, "no token enters its places in the long run");
        Expr hasLeft = observer.StopAt(new Goal(Not(SumOf(positions.Select(position => new Tokens(position)))), CountsVanishing: true), start);
        Net tagged = observer.Build() with
        {
            Measures =
            [
                .. net.Measures.Select(measure => measure with
                {
                    Value = measure.Value is ResponseWithin within ? new ReachedBy(within.Time, hasLeft) : new QuantileTimeTo(((ResponseQuantile)measure.Value).Probability, hasLeft),
                }),
            ],
        };
        if (mayFault)
        {
            CheckFaults(tagged, context);
        }

        return MeasurePlanner.Solve(tagged, context, start);
    }

    private static Expr Count(ValueList<Arc> arcs, int place) => arcs.FirstOrDefault(arc => arc.Place == place)?.Multiplicity.Fold() switch
    {
        null => Expr.Zero,
        Tokens tokens => tokens,
        var computed => new Unary(UnaryOperator.Round, computed).Fold(),
    };

    private static Expr Surplus(Expr count, Expr other) => count == other || count == Expr.Zero ? Expr.Zero : other == Expr.Zero ? count : count.Minus(other).PositivePart().Fold();

    // A firing that forks or joins leaves its number and which it did, and stops the net.
    private void CheckFaults(Net tagged, SolveContext context)
    {
        if ((int)context.StateSpaceOf(tagged).Graph.Values(new Tokens(fault), context.Work).Max() is > 0 and int code)
        {
            throw ResponseQuery.Untraceable(net.Transitions[(code - 1) / 2], forks: code % 2 == 0);
        }
    }

    private void Follow(int index)
    {
        Transition transition = net.Transitions[index];
        Expr[] inputs = Array.ConvertAll(queues, queue => Count(transition.Inputs, queue)), outputs = Array.ConvertAll(queues, queue => Count(transition.Outputs, queue));
        Expr[] taken = [.. inputs.Zip(outputs, Surplus)], given = [.. outputs.Zip(inputs, Surplus)];
        int[] sources = [.. Enumerable.Range(0, queues.Length).Where(queue => taken[queue] != Expr.Zero)], targets = [.. Enumerable.Range(0, queues.Length).Where(queue => given[queue] != Expr.Zero)];
        Expr allTaken = SumOf(taken), allGiven = SumOf(given);
        List<Arc> notes = [.. targets.Select(queue => new Arc(arrivals[queue], If(Marked(flag).Or(allTaken), Expr.Zero, given[queue])))];
        if (sources.Length > 0 && targets.Length > 0)
        {
            Expr joins = allTaken.Above(allGiven).Or(Several(taken)), forks = allGiven.Above(allTaken).Or(Several(given));
            Expr code = If(allTaken.Times(allGiven), If(joins, Number((2 * index) + 1), If(forks, Number((2 * index) + 2), Expr.Zero)), Expr.Zero).Fold();
            notes.AddRange(code == Expr.Zero ? [] : [new Arc(fault, code)]);
            mayFault |= code != Expr.Zero;
        }

        if (sources.Length == 0 || transition.Timing is not ExponentialTiming timing || timing.Servers.Fold() == Expr.One)
        {
            observer.Transitions[index] = sources.Length > 0 && transition.Timing is GeneralTiming { Servers: { } servers } && servers.Fold() != Expr.One
                ? throw new NotApplicableException($"'{transition.Name}' serves several followed tokens at once, each with its own clock", [])
                : Taking(transition, Expr.Zero);
            return;
        }

        // The tagged token waits for the groups ahead, of which each busy server has one. The server that finishes is ahead of it, its own, or behind.
        Expr isHere = SumOf(sources.Select(queue => If(taken[queue], new Tokens(positions[queue]), Expr.Zero))), size = SumOf(sources.Select(queue => If(Marked(positions[queue]), inputs[queue], Expr.Zero)));
        Expr busy = Service.BusyServersOf(transition), groupsAhead = If(isHere, new Unary(UnaryOperator.Floor, isHere.Minus(Expr.One).Over(size)), Expr.Zero);
        Expr ahead = groupsAhead.Min(busy), own = If(isHere, busy.Minus(ahead).Min(Expr.One), Expr.Zero);
        observer.Transitions[index] = Serving(busy.Minus(ahead).Minus(own).PositivePart()) with { Outputs = [.. transition.Outputs, .. notes] };
        observer.Transitions.Add(Taking(Serving(ahead), Expr.Zero));
        observer.Transitions.Add(Taking(Serving(own), groupsAhead.Times(size)));

        static Expr Several(Expr[] counts) => SumOf(counts.Select(count => count.Above(Expr.Zero))).Above(Expr.One);

        Transition Serving(Expr servers) => transition with { Timing = new ExponentialTiming(timing.Rate.Times(servers), Expr.One) };

        // The firing takes the tokens behind the first so many.
        Transition Taking(Transition firing, Expr skipped)
        {
            Expr Rank(int queue) => new Tokens(positions[queue]).Minus(skipped);
            Expr leaving = SumOf(sources.Select(queue => If(Marked(positions[queue]).And(Rank(queue).AtMost(taken[queue])), Rank(queue), Expr.Zero)));
            IEnumerable<Arc> moves = sources.Union(targets).Where(_ => sources.Length > 0).Select(queue => new Arc(positions[queue], SumOf(
            [
                sources.Contains(queue) ? If(Rank(queue).Above(taken[queue]), new Tokens(positions[queue]).Minus(taken[queue]), Expr.Zero) : Expr.Zero,
                targets.Contains(queue) ? If(given[queue].Times(leaving), new Tokens(queues[queue]).Plus(leaving), Expr.Zero) : Expr.Zero,
            ])));
            return firing with { Inputs = [.. firing.Inputs, .. sources.Select(queue => Observer.All(positions[queue]))], Outputs = [.. firing.Outputs, .. moves, .. notes] };
        }
    }
}
