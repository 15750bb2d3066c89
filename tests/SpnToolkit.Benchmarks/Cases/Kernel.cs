using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SpnToolkit.Numerics;
using SpnToolkit.Numerics.Stationary;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Benchmarks.Cases;

/// <summary>The Gauss-Seidel sweep, against the speed at which the same cores can read memory.</summary>
internal static class Kernel
{
    public static IEnumerable<Row> Bandwidth(Bench bench)
    {
        const int Sweeps = 20;
        Work work = Work.Default with { Threads = 2 };
        SparseChain chain = Explorer.Explore(Model.Load(bench.Model("classic/kanban")).With("t", 5).Net, null, work).AsChain();
        var sweeper = new Sweeper(new RateMatrix(chain), work);
        double[] waiting = [.. Enumerable.Repeat(1.0, chain.Count)], after = new double[chain.Count];

        // An entry is a target and a label; a state is a row's start, a stay, and its flow read and written.
        double bytes = (5.0 * chain.Rows.EntryCount) + (28.0 * chain.Count);
        double ours = bytes * Sweeps / Fastest(() => sweeper.Sweep(waiting, after, Sweeps));

        long[][] halves = [.. Enumerable.Range(0, work.Threads).Select(_ => Enumerable.Repeat(1L, 1 << 26).ToArray())];
        double limit = 8.0 * halves.Sum(half => half.Length) / Fastest(() => work.For(halves.Length, half => halves[half][0] = Sum(halves[half])));
        return [new Row("Sweep kernel, kanban 5", $"{Numbers.Short(ours / 1e9, 3)} GB/s", $"reading memory: {Numbers.Short(limit / 1e9, 3)} GB/s", ours / limit)];
    }

    private static double Fastest(Action action) => Enumerable.Range(0, 5).Min(_ =>
    {
        var watch = Stopwatch.StartNew();
        action();
        return watch.Elapsed.TotalSeconds;
    });

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static long Sum(ReadOnlySpan<long> values)
    {
        Vector<long> sum = default;
        foreach (Vector<long> vector in MemoryMarshal.Cast<long, Vector<long>>(values))
        {
            sum += vector;
        }

        return Vector.Sum(sum);
    }
}
