using System.Runtime.CompilerServices;

namespace SpnToolkit.Numerics.Transient;

/// <summary>
/// A walk that computes only the chunks of states that hold probability or border on it, and drops a chunk whose total is below a threshold.
/// Sums are taken chunk by chunk, so the digits do not depend on the threads.
/// </summary>
internal sealed class SparseWalk : Walk
{
    // Below this many multiplications a step, a second thread costs more than it saves.
    private const int CostPerThread = 50_000;

    private readonly OpenChain chain;
    private readonly StepMatrix matrix;
    private readonly double threshold;
    private readonly Work work;
    private readonly Action<int> advancePart;
    private readonly List<int> active = [];
    private readonly bool[] occupied;
    private readonly bool[] listed;
    private readonly double[] totals;
    private readonly double[] readings;
    private int parts;
    private double stepCost;
    private bool stale = true;

    public SparseWalk(OpenChain chain, StepMatrix matrix, double threshold, Work work)
        : base(matrix.Length, chain.Rewards.Length)
    {
        (this.chain, this.matrix, this.threshold, this.work, advancePart) = (chain, matrix, threshold, work, AdvancePart);
        int chunks = matrix.Successors.Length;
        (occupied, listed, totals, readings) = (new bool[chunks], new bool[chunks], new double[chunks], new double[chunks * 2 * Open.Length]);
        chain.Initial.CopyTo(Current, 0);
        chain.Settled.CopyTo(Settled, 0);
        for (int chunk = 0; chunk < chunks; chunk++)
        {
            occupied[chunk] = Current.AsSpan((chunk << StepMatrix.ChunkShift)..matrix.End(chunk)).ContainsAnyExcept(0);
            active.Add(chunk);
        }
    }

    public override double Rate => matrix.Rate;

    public override double StepRounding => matrix.Rounding;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Advance()
    {
        if (stale)
        {
            ListActiveChunks();
        }

        if (parts == 1)
        {
            AdvancePart(0);
        }
        else
        {
            work.For(parts, advancePart);
        }

        for (int reward = 0; reward < Open.Length; reward++)
        {
            double open = 0, absorbed = 0;
            foreach (int chunk in active)
            {
                open += readings[2 * ((chunk * Open.Length) + reward)];
                absorbed += readings[(2 * ((chunk * Open.Length) + reward)) + 1];
            }

            (Open[reward], Absorbed[reward]) = (open, absorbed / Rate);
        }

        Dropped = 0;
        foreach (int chunk in active)
        {
            bool keeps = totals[chunk] > threshold;
            Dropped += keeps ? 0 : totals[chunk];
            stale |= keeps != occupied[chunk];
            occupied[chunk] = keeps;
        }

        Cost += stepCost;
    }

    private void ListActiveChunks()
    {
        int[] before = [.. active];
        active.Clear();
        Array.Clear(listed);
        foreach (int chunk in before)
        {
            foreach (int successor in occupied[chunk] ? matrix.Successors[chunk] : [])
            {
                if (!listed[successor])
                {
                    listed[successor] = true;
                    active.Add(successor);
                }
            }
        }

        foreach (int chunk in before)
        {
            if (!listed[chunk])
            {
                Clear(chunk);
            }
        }

        active.Sort();
        stepCost = 50 + active.Sum(chunk => (double)matrix.CostOf(chunk));
        parts = (int)Math.Clamp(stepCost / CostPerThread, 1, work.Threads);
        stale = false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AdvancePart(int part)
    {
        for (int i = (int)((long)active.Count * part / parts), end = (int)((long)active.Count * (part + 1) / parts); i < end; i++)
        {
            int chunk = active[i], first = chunk << StepMatrix.ChunkShift, length = Math.Min(StepMatrix.ChunkSize, chain.Count - first);
            totals[chunk] = matrix.Step(chunk, Previous, Current);
            if (totals[chunk] <= threshold)
            {
                Clear(chunk);
            }

            ReadOnlySpan<double> before = Previous.AsSpan(first, length);
            for (int reward = 0, slot = 2 * chunk * Open.Length; reward < Open.Length; reward++)
            {
                readings[slot++] = chain.Rewards[reward] is { } values ? Vectors.Dot(before, values.AsSpan(first, length)) : 0;
                readings[slot++] = chain.Inflows[reward] is { } inflows ? Vectors.Dot(before, inflows.AsSpan(first, length)) : 0;
            }
        }
    }

    private void Clear(int chunk) => Current.AsSpan((chunk << StepMatrix.ChunkShift)..matrix.End(chunk)).Clear();
}
