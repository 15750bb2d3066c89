using System.Collections.Concurrent;
using SpnToolkit.Distributions;

namespace SpnToolkit.Simulation.RareEvents;

/// <summary>Which ages of a class of clocks tell bins apart.</summary>
[Flags]
internal enum Ages
{
    None = 0,

    /// <summary>Even steps up to the median, for a timeout that is nearly always interrupted.</summary>
    Body = 1,

    /// <summary>Steps that each have about a third of the chance of the last, for an event that comes of one very long delay.</summary>
    Tail = 2,
}

/// <summary>The ages at which a clock passes into another bin. Safe on several threads.</summary>
internal sealed class AgeGrid
{
    private const int BodySteps = 16, FirstTailStep = 2, TailSteps = 60, MostKept = 4096;

    private readonly ConcurrentDictionary<(Distribution Delay, Ages Ages), double[]> grids = new();
    private readonly ConcurrentDictionary<Distribution, (double Median, double Old)> scales = new();

    /// <summary>The median delay, and the age that one clock in a thousand reaches.</summary>
    public (double Median, double Old) ScaleOf(Distribution delay) => Get(scales, delay, static delay => (delay.Quantile(0.5), delay.Quantile(0.999)));

    /// <summary>How many steps a running clock has passed, and the time until the next.</summary>
    public (int Steps, double Wait) PositionOf(Distribution delay, Ages ages, double age)
    {
        double[] grid = Get(grids, (delay, ages), static key => Create(key.Item1, key.Item2));
        int steps = Inversion.CountUpTo(grid, age * (1 + 1e-9));
        return (steps, steps < grid.Length ? grid[steps] - age : double.PositiveInfinity);
    }

    private static TValue Get<TKey, TValue>(ConcurrentDictionary<TKey, TValue> known, TKey key, Func<TKey, TValue> create)
        where TKey : notnull
    {
        if (known.TryGetValue(key, out TValue? value))
        {
            return value;
        }

        if (known.Count >= MostKept)
        {
            known.Clear();
        }

        return known[key] = create(key);
    }

    private static double[] Create(Distribution delay, Ages ages) =>
    [
        .. Enumerable.Range(1, ages.HasFlag(Ages.Body) ? BodySteps - 1 : 0).Select(step => delay.Quantile(0.5) * step / BodySteps)
            .Concat(Enumerable.Range(FirstTailStep, ages.HasFlag(Ages.Tail) ? TailSteps : 0).Select(step => delay.UpperQuantile(Math.Exp(-step))))
            .Where(age => age > 0 && age < delay.Maximum).Distinct().Order(),
    ];
}
