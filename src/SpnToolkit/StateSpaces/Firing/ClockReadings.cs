using SpnToolkit.Distributions;
using SpnToolkit.Nets;

namespace SpnToolkit.StateSpaces.Firing;

/// <summary>A general timing with its arguments read in some marking.</summary>
/// <param name="Id">Its index in <see cref="ClockReadings"/>.</param>
/// <param name="Clock">The clock, with no id yet.</param>
/// <param name="Fault">Why the arguments are wrong. That matters only where the clock starts, which the whole graph decides.</param>
internal sealed record ClockReading(int Id, Clock Clock, string? Fault)
{
    public bool NeverRunsOut { get; } = double.IsPositiveInfinity(Clock.Delay.Minimum);
}

/// <summary>The distinct clocks of a net, made as markings call for them. Safe on several threads.</summary>
internal sealed class ClockReadings(Net net)
{
    private readonly List<ClockReading> readings = [];
    private readonly Reader?[] readers = [.. net.Transitions.Select(transition => transition.Timing is GeneralTiming timing ? new Reader(timing) : null)];

    public ClockReading this[int id] => readings[id];

    /// <exception cref="ArgumentException">An argument has a bad value.</exception>
    public static Clock CreateClock(int transition, GeneralTiming timing)
    {
        double priority = timing.Priority.Evaluate([]);
        return double.IsNaN(priority)
            ? throw new ArgumentException("its priority is not a number")
            : new Clock(-1, transition, timing.CreateDistribution(), timing.Weight.Evaluate([]), priority, timing.Phases);
    }

    public ClockReading Of(int transition, PackedMarking marking) => readers[transition]!.Fixed ?? Read(transition, marking.Tokens);

    private ClockReading Read(int transition, int[] marking)
    {
        Reader reader = readers[transition]!;
        var tokens = new ValueList<int>(Array.ConvertAll(reader.Places, place => marking[place]));
        lock (readings)
        {
            if (!reader.ByTokens.TryGetValue(tokens, out ClockReading? reading))
            {
                GeneralTiming settled = reader.Timing.In(marking);
                if (!reader.ByTiming.TryGetValue(settled, out reading))
                {
                    readings.Add(reader.ByTiming[settled] = reading = Create(transition, settled));
                }

                reader.ByTokens[tokens] = reading;
            }

            reader.Fixed = reader.Places.Length == 0 ? reading : null;
            return reading;
        }
    }

    private ClockReading Create(int transition, GeneralTiming settled)
    {
        try
        {
            return new ClockReading(readings.Count, CreateClock(transition, settled), null);
        }
        catch (Exception fault) when (fault is ArgumentException or ModelException)
        {
            string cause = fault is ModelException model ? model.Diagnostics[0].Message : fault.Message;
            return new ClockReading(readings.Count, new Clock(-1, transition, new Deterministic(1), 1, 1, null), cause);
        }
    }

    private sealed class Reader(GeneralTiming timing)
    {
        public GeneralTiming Timing => timing;

        public int[] Places { get; } = [.. timing.Expressions.SelectMany(ExprTree.PlacesRead)];

        public ClockReading? Fixed { get; set; }

        public Dictionary<ValueList<int>, ClockReading> ByTokens { get; } = [];

        public Dictionary<GeneralTiming, ClockReading> ByTiming { get; } = [];
    }
}
