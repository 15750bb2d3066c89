using System.Collections.Concurrent;
using SpnToolkit.Distributions;
using SpnToolkit.Nets;

namespace SpnToolkit.Simulation;

/// <summary>
/// What a transition needs beyond one clock at speed 1. A kind with an inner state and a rate that reads the time are clocks too: the wait
/// until their next firing is drawn ahead. Safe on several threads.
/// </summary>
internal sealed class ClockRule
{
    private const int MostKeptRates = 4096;

    private readonly Net net;
    private readonly Transition transition;
    private readonly ConcurrentDictionary<int[], (double, TimeFunction)> rates = new(MarkingComparer.Instance);
    private readonly ConcurrentDictionary<Expr, TimeFunction> shapes = [];
    private readonly int[] ratePlaces = [];

    private ClockRule(Net net, Transition transition, Func<Expr, Expr> rewrite)
    {
        (this.net, this.transition) = (net, transition);
        Speed = transition.Timing is GeneralTiming { Speed: { } speed } ? new MarkingFunction(rewrite(speed)) : null;
        Inner = transition.Timing is InnerStateTiming inner ? new InnerWalk(inner.Process) : null;
        if (ReadsTime = transition.Timing.Strength.ReadsTime())
        {
            ratePlaces = [.. transition.Timing.Strength.Fold().PlacesRead()];
            Horizon = ExprTree.AllNodes(net.Measures.Select(measure => measure.Value)).OfType<Query>().Select(query => query.TimeOrNull() ?? double.PositiveInfinity).DefaultIfEmpty().Max();
        }
    }

    /// <summary>Stands for the delay of a clock that has no distribution, where one is asked what delays are possible.</summary>
    public static Distribution AnyDelay { get; } = new Gamma(1, 1);

    public MarkingFunction? Speed { get; }

    public InnerWalk? Inner { get; }

    public bool ReadsTime { get; }

    /// <summary>For a rate that reads the time, the latest time that a measure asks about.</summary>
    public double Horizon { get; }

    public IEnumerable<int> PlacesRead => ratePlaces.Concat(Speed?.Expr.PlacesRead() ?? []);

    public MemoryPolicy Memory => Inner is null ? transition.Memory : MemoryPolicy.Resume;

    /// <summary>Null for a transition that needs none.</summary>
    public static ClockRule? Of(Net net, Transition transition, Func<Expr, Expr> rewrite) => transition.IsPlain ? null : new ClockRule(net, transition, rewrite);

    /// <summary>The rate of one server in a marking, as a factor and a function of time.</summary>
    public (double Scale, TimeFunction Function) RateIn(int[] marking)
    {
        Span<int> read = ratePlaces.Length <= 256 ? stackalloc int[ratePlaces.Length] : new int[ratePlaces.Length];
        for (int i = 0; i < read.Length; i++)
        {
            read[i] = marking[ratePlaces[i]];
        }

        if (!rates.GetAlternateLookup<ReadOnlySpan<int>>().TryGetValue(read, out (double, TimeFunction) rate))
        {
            if (rates.Count >= MostKeptRates)
            {
                rates.Clear();
                shapes.Clear();
            }

            (double scale, Expr shape) = TimeFunction.Settle(net, transition, marking);
            rates[[.. read]] = rate = (scale, shapes.GetOrAdd(shape, settled => new TimeFunction(settled)));
        }

        return rate;
    }
}
