using System.Collections.Concurrent;
using SpnToolkit.Distributions;

namespace SpnToolkit.Nets;

/// <summary>Makes a distribution once for the same folded arguments.</summary>
internal sealed class DistributionCache
{
    private const int Capacity = 4096;

    private readonly ConcurrentDictionary<Key, Distribution> made = new();

    // The dictionary's own Count starts the runtime's event tracing, which shows in the time of a small solve.
    private int added;

    public Distribution Get(TimingForm form, ValueList<Argument> arguments)
    {
        if (made.TryGetValue(new Key(form, arguments), out Distribution? known))
        {
            return known;
        }

        if (Interlocked.Increment(ref added) % Capacity == 0)
        {
            made.Clear();
        }

        var values = new Dictionary<string, object>();
        for (int i = 0; i < arguments.Count; i++)
        {
            values.Add(form.Parameters[i].Name, arguments[i].Evaluate());
        }

        return made.GetOrAdd(new Key(form, arguments), form.Create(new TimingArguments(values)));
    }

    // A class, since collections of tuples have no precompiled code.
    private sealed record Key(TimingForm Form, ValueList<Argument> Arguments);
}
