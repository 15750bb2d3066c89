using SpnToolkit.Nets;
using static SpnToolkit.Analysis.Functions.Formulas;

namespace SpnToolkit.Analysis.Functions;

/// <summary>Adds places and transitions that watch a net without changing what it does. The net's own keep their indices.</summary>
internal sealed class Observer(Net net)
{
    /// <summary>A rate or a chance so small that its square is lost in rounding. What it leads to, divided by it, is a derivative at 0.</summary>
    public const double Infinitesimal = 1e-30;

    /// <summary>The priority of what fires before all of the net's immediates; its negative fires only where the marking would be tangible.</summary>
    public const double Foremost = double.MaxValue;

    private readonly List<Place> places = [.. net.Places];

    public List<Transition> Transitions { get; } = [.. net.Transitions];

    public static Arc One(int place) => new(place, Expr.One);

    public static Arc All(int place) => new(place, new Tokens(place));

    public static ImmediateTiming Immediate(double priority, double weight = 1) => new(Number(weight), Number(priority), IsWeightGiven: true);

    /// <summary>A net with other measures, which take the name and place of its first for messages.</summary>
    public static Net Asking(Net net, params IEnumerable<Expr> values) => net with { Measures = [.. values.Select(value => net.Measures[0] with { Value = value })] };

    public Net Build() => net with { Places = [.. places], Transitions = [.. Transitions], Parts = [] };

    public int AddPlace(string name)
    {
        places.Add(new Place($"({name})", Expr.Zero, null));
        return places.Count - 1;
    }

    public void Add(string name, TransitionTiming timing, ValueList<Arc> inputs, ValueList<Arc> outputs, Expr? guard = null) =>
        Transitions.Add(new Transition($"({name})", timing, inputs, outputs, [], guard == Expr.One ? null : guard, MemoryPolicy.Restart, [], null));

    /// <summary>Disables all transitions so far while a place is marked.</summary>
    public void InhibitAll(int place)
    {
        for (int index = 0; index < Transitions.Count; index++)
        {
            Transitions[index] = Transitions[index] with { Inhibitors = [.. Transitions[index].Inhibitors, One(place)] };
        }
    }

    /// <summary>Ends the process in one dead marking where a goal is reached, and in another where it is missed.</summary>
    /// <param name="goal">The goal.</param>
    /// <param name="start">It is looked for only from then on.</param>
    /// <param name="kept">Places that keep their tokens.</param>
    /// <returns>The condition that it was reached.</returns>
    public Expr StopAt(Goal goal, Start start, params int[] kept)
    {
        ValueList<Arc> emptied = [.. Enumerable.Range(0, places.Count).Except(kept).Where(place => place != start.Flag).Select(All)];
        ValueList<int> clocks = [.. Enumerable.Range(0, Transitions.Count).Where(index => Transitions[index].Timing is GeneralTiming)];
        (int stopped, int reached) = (AddPlace("stopped"), AddPlace("reached"));
        Expr ends = goal.Avoid is null ? goal.Condition : goal.Condition.Or(goal.Avoid);
        Add("stop", Immediate(goal.CountsVanishing ? Foremost : -Foremost), emptied, [One(stopped), new Arc(reached, Not(Not(goal.Condition)))], start.HasBegun.And(ends));
        Transitions[^1] = Transitions[^1] with { Resets = clocks };
        InhibitAll(stopped);
        return Marked(reached);
    }

    /// <summary>Adds a place that gets a token at an infinitesimal rate, so that the chance of finding it marked is in proportion to the time since the start.</summary>
    public int AddStopwatch(Start start)
    {
        int flag = AddPlace("timed");
        Add("time", new ExponentialTiming(Number(Infinitesimal), Expr.One), [], [One(flag)], start.HasBegun.And(Not(Marked(flag))));
        return flag;
    }

    /// <summary>Takes each token of the offers at once, and with an infinitesimal chance marks the flag and what else goes with that offer.</summary>
    public void PickOne(int[] offers, int flag, Func<int, Arc[]> alsoGives)
    {
        foreach ((int index, int offer) in offers.Index())
        {
            Add("pass", Immediate(Foremost), [One(offer)], []);
            Add("pick", Immediate(Foremost, Infinitesimal), [.. offers.Select(All)], [One(flag), .. alsoGives(index)], Marked(offer));
        }
    }
}
