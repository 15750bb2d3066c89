using System.Runtime.CompilerServices;
using SpnToolkit.Numerics.Transient;

namespace SpnToolkit.Solvers.Discrete;

/// <summary>
/// Steps a chain forward from row 0. All its delay lines lie end to end in one window, which slides back by one place a step. That ages
/// everything without touching it, and only the heads of the lines are written. Memory does not depend on the number of steps.
/// </summary>
internal sealed class ShiftingWalk
{
    private readonly WeightedRows rows;
    private readonly DelayLines lines;
    private readonly LineSums sums;
    private readonly double[] buffer;
    private readonly double[] next;

    // All that has entered each line so far.
    private readonly RunningSum[] entered;
    private int offset;

    /// <param name="rows">The chain.</param>
    /// <param name="readings">The readings to follow all along.</param>
    /// <param name="tolerance">By how much, relatively, a weight may be changed to save work.</param>
    /// <param name="work">For cancellation.</param>
    public ShiftingWalk(WeightedRows rows, int[] readings, double tolerance, Work work)
    {
        (this.rows, lines) = (rows, new DelayLines(rows));
        sums = new LineSums(rows, lines, readings, tolerance, work);
        offset = Math.Max(rows.Count, 256);
        (buffer, next, entered) = (new double[offset + rows.Count], new double[sums.Count], new RunningSum[lines.Count]);
        entered[0].Add(buffer[offset] = 1);
        sums.Compute(Window, next);
    }

    /// <inheritdoc cref="LineSums.Cost"/>
    public double Cost => sums.Cost;

    public bool HasSlidingSums => sums.HasSlidingSums;

    private Span<double> Window => buffer.AsSpan(offset, rows.Count);

    /// <summary>The present mean of a reading that is watched all along, by its place among those.</summary>
    public double Watched(int index) => next[lines.Count + index];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Step()
    {
        if (offset == 0)
        {
            Window.CopyTo(buffer.AsSpan(buffer.Length - rows.Count));
            offset = buffer.Length - rows.Count;
        }

        offset--;
        Span<double> window = Window;
        int[] heads = lines.Heads;
        for (int line = 0; line < entered.Length; line++)
        {
            entered[line].Add(window[heads[line]] = next[line] > StepChain.Vanishing ? next[line] : 0);
        }

        sums.Compute(window, next);
    }

    /// <summary>Sets the probability of each marking, given the marking of each row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Project(int[] markingOf, double[] markings)
    {
        Array.Clear(markings);
        Span<double> window = Window;
        for (int place = 0; place < window.Length; place++)
        {
            markings[markingOf[lines.RowAt[place]]] += window[place] * lines.ShareAt[place];
        }
    }

    /// <summary>The mean of a reading now, plus that of another added up over all the steps before; and the size of the terms.</summary>
    /// <param name="now">The first reading.</param>
    /// <param name="past">The second; null for none.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Value, double Size) Read(int now, int? past)
    {
        RunningSum value = default;
        double size = 0;
        Span<double> window = Window;
        for (int line = 0; line < lines.Count; line++)
        {
            RunningSum through = entered[line];
            for (int place = lines.Heads[line]; place < lines.Heads[line + 1]; place++)
            {
                // What has been through a place is what entered the line, less what has not yet got past it.
                through.Add(-window[place]);
                ReadOnlySpan<double> readings = rows.ReadingsOf(lines.RowAt[place]);
                double earlier = past is int gain && through.Value > 1e-28 * entered[line].Value ? through.Value * readings[gain] : 0;
                double term = lines.ShareAt[place] * ((window[place] * readings[now]) + earlier);
                value.Add(term);
                size += Math.Abs(term);
            }
        }

        return (value.Value, size);
    }
}
