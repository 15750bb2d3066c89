using System.Collections.Concurrent;
using SpnToolkit.Distributions;

namespace SpnToolkit.Nets;

/// <summary>Makes a distribution once for the same folded arguments.</summary>
/// <param name="open">Opens the data files that timings name.</param>
internal sealed class DistributionCache(Func<string, Stream> open)
{
    private const int Capacity = 4096;

    private readonly ConcurrentDictionary<Key, Distribution> made = new();

    // The dictionary's own Count starts the runtime's event tracing, which shows in the time of a small solve.
    private int added;

    /// <summary>Arguments that do not read the marking, as a timing's own code takes them.</summary>
    public TimingArguments ValuesOf(TimingForm form, ValueList<Argument> arguments) => ValuesOf(form, arguments, open);

    private Distribution Get(TimingForm form, ValueList<Argument> arguments)
    {
        if (made.TryGetValue(new Key(form, arguments), out Distribution? known))
        {
            return known;
        }

        if (Interlocked.Increment(ref added) % Capacity == 0)
        {
            made.Clear();
        }

        return made.GetOrAdd(new Key(form, arguments), Create(form, arguments, open));
    }

    private static Distribution Create(TimingForm form, ValueList<Argument> arguments, Func<string, Stream>? open) => form.Create(ValuesOf(form, arguments, open));

    private static TimingArguments ValuesOf(TimingForm form, ValueList<Argument> arguments, Func<string, Stream>? open)
    {
        var values = new Dictionary<string, object>();
        for (int i = 0; i < arguments.Count; i++)
        {
            values.Add(form.Parameters[i].Name, arguments[i].Evaluate());
        }

        return new TimingArguments(values, open);
    }

    /// <summary>A cache or none, as a member of a record: it makes no difference to what the record means, so all handles are equal.</summary>
    public readonly record struct Handle(DistributionCache? Cache)
    {
        public Distribution Get(TimingForm form, ValueList<Argument> arguments) => Cache?.Get(form, arguments) ?? Create(form, arguments, null);

        public bool Equals(Handle other) => true;

        public override int GetHashCode() => 0;
    }

    // A class, since collections of tuples have no precompiled code.
    private sealed record Key(TimingForm Form, ValueList<Argument> Arguments);
}
