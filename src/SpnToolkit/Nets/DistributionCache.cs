using System.Collections.Concurrent;
using SpnToolkit.Distributions;

namespace SpnToolkit.Nets;

/// <summary>Makes a distribution once for the same folded arguments.</summary>
internal sealed class DistributionCache
{
    private const int Capacity = 4096;

    private readonly ConcurrentDictionary<(TimingForm, ValueList<Argument>), Distribution> made = new();

    // The dictionary's own Count starts the runtime's event tracing, which shows in the time of a small solve.
    private int added;

    public Distribution Get(TimingForm form, ValueList<Argument> arguments)
    {
        if (made.TryGetValue((form, arguments), out Distribution? known))
        {
            return known;
        }

        if (Interlocked.Increment(ref added) % Capacity == 0)
        {
            made.Clear();
        }

        var values = form.Parameters.Zip(arguments).ToDictionary(pair => pair.First.Name, pair => pair.Second.Evaluate());
        return made.GetOrAdd((form, arguments), form.Create(new TimingArguments(values)));
    }
}
