using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SpnToolkit.Numerics;

namespace SpnToolkit.Solvers.Discrete;

/// <summary>
/// The weighted sums over delay lines that every step needs: what enters each line, and then any readings that are watched all along.
/// Neighbouring terms become vector inner products, or running sums where their weights lie on a line.
/// </summary>
internal sealed class LineSums
{
    private const int ShortestRun = 16;

    private readonly int[] starts;
    private readonly int[] places;
    private readonly double[] weights;
    private readonly List<(int Sum, int First, double[] Weights)> runs = [];
    private readonly List<SlidingSum> slidingSums = [];

    /// <param name="rows">The chain.</param>
    /// <param name="lines">Its layout.</param>
    /// <param name="readings">The readings to follow.</param>
    /// <param name="tolerance">By how much, relatively, a weight may be off a line.</param>
    /// <param name="work">For cancellation.</param>
    public LineSums(WeightedRows rows, DelayLines lines, int[] readings, double tolerance, Work work)
    {
        // The terms are counted, and then written in the order of their places.
        starts = new int[lines.Count + readings.Length + 2];
        ForTerms(rows, lines, readings, work, (sum, _, _) => starts[sum + 2]++);
        for (int sum = 2; sum < starts.Length; sum++)
        {
            starts[sum] += starts[sum - 1];
        }

        (places, weights) = (new int[starts[^1]], new double[starts[^1]]);
        ForTerms(rows, lines, readings, work, (sum, place, weight) => (places[starts[sum + 1]], weights[starts[sum + 1]++]) = (place, weight));
        int kept = 0;
        for (int sum = 0, term = 0; sum < Count; starts[++sum] = kept)
        {
            work.Check();
            for (int end = starts[sum + 1], length; term < end; term += length)
            {
                for (length = 1; term + length < end && places[term + length] == places[term] + length;)
                {
                    length++;
                }

                if (length >= ShortestRun)
                {
                    AddRun(sum, places[term], weights.AsSpan(term, length), lines, tolerance);
                    continue;
                }

                Array.Copy(places, term, places, kept, length);
                Array.Copy(weights, term, weights, kept, length);
                kept += length;
            }
        }

        Cost = 20 + (4.0 * Count) + kept + (6.0 * slidingSums.Count) + runs.Sum(run => 8 + (0.25 * run.Weights.Length));
    }

    public int Count => starts.Length - 2;

    /// <summary>About how many nanoseconds a step takes.</summary>
    public double Cost { get; }

    public bool HasSlidingSums => slidingSums.Count > 0;

    /// <summary>Writes the sums. It must be called once after each shift of the values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Compute(ReadOnlySpan<double> values, Span<double> sums)
    {
        ref double first = ref MemoryMarshal.GetReference(values);
        var (ends, from, factors) = (starts, places, weights);
        for (int sum = 0, term = 0; sum < sums.Length; sum++)
        {
            double total = 0;
            for (int end = ends[sum + 1]; term < end; term++)
            {
                total += factors[term] * Unsafe.Add(ref first, from[term]);
            }

            sums[sum] = total;
        }

        foreach (var (sum, place, run) in CollectionsMarshal.AsSpan(runs))
        {
            sums[sum] += Vectors.Dot(values[place..], run);
        }

        foreach (ref SlidingSum sliding in CollectionsMarshal.AsSpan(slidingSums))
        {
            sums[sliding.Sum] += sliding.Next(values);
        }
    }

    private static void ForTerms(WeightedRows rows, DelayLines lines, int[] readings, Work work, Action<int, int, double> visit)
    {
        for (int place = 0; place < rows.Count; place++)
        {
            work.Check();
            (int row, double share) = (lines.RowAt[place], lines.ShareAt[place]);
            ReadOnlySpan<int> targets = rows.TargetsOf(row);
            ReadOnlySpan<double> probabilities = rows.WeightsOf(row);
            for (int entry = 0; entry < targets.Length; entry++)
            {
                if (lines.LineOf[targets[entry]] >= 0 && share * probabilities[entry] > StepChain.Vanishing)
                {
                    visit(lines.LineOf[targets[entry]], place, share * probabilities[entry]);
                }
            }

            for (int reading = 0; reading < readings.Length; reading++)
            {
                if (share * rows.ReadingsOf(row)[readings[reading]] is not 0 and double weight)
                {
                    visit(lines.Count + reading, place, weight);
                }
            }
        }
    }

    // A sliding sum stays within one line, since only there do values merely move up.
    private void AddRun(int sum, int first, ReadOnlySpan<double> run, DelayLines lines, double tolerance)
    {
        int done = 0;
        for (int next = 0; next < run.Length;)
        {
            int found = Array.BinarySearch(lines.Heads, first + next), lineEnd = lines.Heads[found >= 0 ? found + 1 : ~found] - first;
            int length = SlidingSum.StraightLength(run[next..Math.Min(lineEnd, run.Length)], tolerance);
            if (length > 0)
            {
                runs.AddRange(next > done ? [(sum, first + done, run[done..next].ToArray())] : []);
                slidingSums.Add(SlidingSum.Through(sum, first + next, run.Slice(next, length)));
                done = next + length;
            }

            next = length > 0 ? done : Math.Min(lineEnd, next + 2);
        }

        runs.AddRange(run.Length > done ? [(sum, first + done, run[done..].ToArray())] : []);
    }
}
