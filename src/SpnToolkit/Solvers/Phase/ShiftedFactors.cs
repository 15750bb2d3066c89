using System.Runtime.CompilerServices;

namespace SpnToolkit.Solvers.Phase;

/// <summary>
/// Sparse LU factors of a small chain that leaks, for many different leaks. The order of elimination (Markowitz, 1957) and the fill
/// are found once. Pivots are sums of rates as in Grassmann, Taksar and Heyman (1985), so nothing is subtracted however stiff the chain.
/// Vectors are indexed by <see cref="Position"/>.
/// </summary>
internal sealed unsafe class ShiftedFactors
{
    // Past these, iterating is cheaper than the factors.
    private const double MostUpdates = 3e6;
    private const int MostFillPerState = 40;

    // Row i has its columns below i in [starts[i], splits[i]), ascending, and those above in [splits[i], starts[i + 1]).
    private readonly int[] starts;
    private readonly int[] splits;
    private readonly int[] columns;
    private readonly double[] rates;
    private readonly double[] factors;
    private readonly double[] stays;
    private readonly double[] escapes;
    private readonly double[] row;

    private ShiftedFactors(int[] position, List<int>[] patterns, List<(int From, int To, double Rate)> moves)
    {
        int count = position.Length;
        (Position, starts, splits) = (position, new int[count + 1], new int[count]);
        for (int state = 0; state < count; state++)
        {
            starts[position[state] + 1] = patterns[state].Count;
        }

        for (int i = 0; i < count; i++)
        {
            starts[i + 1] += starts[i];
        }

        columns = new int[starts[count]];
        for (int state = 0; state < count; state++)
        {
            int i = position[state];
            Span<int> own = columns.AsSpan(starts[i], patterns[state].Count);
            for (int entry = 0; entry < own.Length; entry++)
            {
                own[entry] = position[patterns[state][entry]];
            }

            own.Sort();
            splits[i] = starts[i] + ~own.BinarySearch(i);
        }

        (rates, factors) = (new double[columns.Length], new double[columns.Length]);
        (stays, escapes, row) = (new double[count], new double[count], new double[count]);
        foreach (var (from, to, rate) in moves)
        {
            int i = position[from];
            rates[Array.BinarySearch(columns, starts[i], starts[i + 1] - starts[i], position[to])] += rate;
        }
    }

    /// <summary>The place of each state in the order of elimination.</summary>
    public int[] Position { get; }

    public int Entries => columns.Length;

    /// <summary>The multiplications in a factorisation.</summary>
    public long Updates { get; private init; }

    /// <summary>Orders the states; null if the factors would be too dense or take more updates than they are worth. No move leads from a state to itself.</summary>
    public static ShiftedFactors? Plan(int count, List<(int From, int To, double Rate)> moves, double worth, Work work)
    {
        var (outs, ins, patterns) = (new HashSet<int>[count], new HashSet<int>[count], new List<int>[count]);
        for (int state = 0; state < count; state++)
        {
            (outs[state], ins[state], patterns[state]) = ([], [], []);
        }

        long fill = 0, updates = 0;
        foreach (var (from, to, _) in moves)
        {
            Join(from, to);
        }

        var queue = new PriorityQueue<int, long>(count);
        int[] position = new int[count];
        for (int state = 0; state < count; state++)
        {
            position[state] = -1;
            queue.Enqueue(state, Cost(state));
        }

        for (int done = 0; queue.TryDequeue(out int pivot, out long cost);)
        {
            if (position[pivot] >= 0 || cost != Cost(pivot))
            {
                continue;
            }

            work.Check();
            position[pivot] = done++;
            updates += (long)ins[pivot].Count * outs[pivot].Count;
            if (updates > Math.Min(worth, MostUpdates) || fill > (MostFillPerState * (long)count) + 20_000)
            {
                return null;
            }

            foreach (int from in ins[pivot])
            {
                outs[from].Remove(pivot);
                foreach (int to in outs[pivot])
                {
                    Join(from, to);
                }

                queue.Enqueue(from, Cost(from));
            }

            foreach (int to in outs[pivot])
            {
                ins[to].Remove(pivot);
                queue.Enqueue(to, Cost(to));
            }
        }

        return new ShiftedFactors(position, patterns, moves) { Updates = updates };

        long Cost(int state) => ((long)ins[state].Count * outs[state].Count * count) + state;

        void Join(int from, int to)
        {
            if (from != to && outs[from].Add(to))
            {
                ins[to].Add(from);
                patterns[from].Add(to);
                fill++;
            }
        }
    }

    /// <summary>Factorises the chain in which each state is also left for good at its rate in <paramref name="leaks"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Factorise(double* leaks)
    {
        fixed (int* start = starts, split = splits, column = columns)
        fixed (double* rate = rates, factor = factors, stay = stays, escape = escapes, dense = row)
        {
            for (int i = 0; i < splits.Length; i++)
            {
                for (int entry = start[i]; entry < start[i + 1]; entry++)
                {
                    dense[column[entry]] = rate[entry];
                }

                double leak = leaks[i];
                for (int entry = start[i]; entry < split[i]; entry++)
                {
                    int pivot = column[entry];
                    double into = factor[entry] = dense[pivot];
                    leak += into * escape[pivot];
                    for (int onward = split[pivot]; onward < start[pivot + 1]; onward++)
                    {
                        dense[column[onward]] += into * factor[onward];
                    }
                }

                double total = leak;
                for (int entry = split[i]; entry < start[i + 1]; entry++)
                {
                    total += dense[column[entry]];
                }

                double time = stay[i] = 1 / total;
                escape[i] = leak * time;
                for (int entry = split[i]; entry < start[i + 1]; entry++)
                {
                    factor[entry] = dense[column[entry]] * time;
                }
            }
        }
    }

    /// <summary>Turns what enters each state into the time spent there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(double* values)
    {
        fixed (int* start = starts, split = splits, column = columns)
        fixed (double* factor = factors, stay = stays)
        {
            for (int i = 0; i < splits.Length; i++)
            {
                double entering = values[i];
                for (int entry = split[i]; entry < start[i + 1]; entry++)
                {
                    values[column[entry]] += entering * factor[entry];
                }
            }

            for (int i = splits.Length - 1; i >= 0; i--)
            {
                double time = values[i] *= stay[i];
                for (int entry = start[i]; entry < split[i]; entry++)
                {
                    values[column[entry]] += time * factor[entry];
                }
            }
        }
    }
}
