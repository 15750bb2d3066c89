using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace SpnToolkit.Numerics.Transient;

/// <summary>
/// The uniformised step of a chain by columns, four states side by side and padded to the same length (sliced ELLPACK),
/// so that a step only gathers, and chunks of states can be computed apart.
/// </summary>
internal sealed class StepMatrix
{
    public const int ChunkShift = 8;
    public const int ChunkSize = 1 << ChunkShift;
    private const int Lanes = 4;

    private readonly int[] starts;
    private readonly int[] sources;
    private readonly double[] shares;
    private readonly double[] stays;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public StepMatrix(OpenChain chain)
    {
        // The margin makes the step aperiodic, and keeps the diagonal clear of cancellation.
        Rate = chain.Rate * 1.02;
        Length = (chain.Count + Lanes - 1) / Lanes * Lanes;
        int[] filled = new int[Length];
        foreach (int target in chain.Targets)
        {
            filled[target]++;
        }

        Rounding = QueryBatch.Rounding * (1 + (Math.Sqrt(filled.Max()) / 8));
        starts = new int[(Length / Lanes) + 1];
        for (int state = 0; state < Length; state += Lanes)
        {
            int longest = Math.Max(Math.Max(filled[state], filled[state + 1]), Math.Max(filled[state + 2], filled[state + 3]));
            starts[(state / Lanes) + 1] = starts[state / Lanes] + (longest * Lanes);
        }

        Array.Clear(filled);
        (sources, shares, stays) = (new int[starts[^1]], new double[starts[^1]], new double[Length]);
        Successors = new int[(Length + ChunkSize - 1) >> ChunkShift][];
        int[] seenFrom = new int[Successors.Length];
        var successors = new List<int>();
        for (int chunk = 0; chunk < Successors.Length; chunk++)
        {
            successors.Clear();
            successors.Add(chunk);
            seenFrom[chunk] = chunk + 1;
            for (int state = chunk << ChunkShift; state < Math.Min(chain.Count, (chunk + 1) << ChunkShift); state++)
            {
                stays[state] = (Rate - chain.Exit[state]) / Rate;
                for (int edge = chain.Starts[state]; edge < chain.Starts[state + 1]; edge++)
                {
                    int target = chain.Targets[edge], slot = starts[target / Lanes] + (filled[target]++ * Lanes) + (target % Lanes);
                    (sources[slot], shares[slot]) = (state, chain.Rates[edge] / Rate);
                    if (seenFrom[target >> ChunkShift] != chunk + 1)
                    {
                        seenFrom[target >> ChunkShift] = chunk + 1;
                        successors.Add(target >> ChunkShift);
                    }
                }
            }

            Successors[chunk] = [.. successors];
        }
    }

    public double Rate { get; }

    /// <summary>The length of a vector: the states, and padding that stays 0.</summary>
    public int Length { get; }

    /// <summary>The relative error that a step adds, which grows with the terms in a sum.</summary>
    public double Rounding { get; }

    /// <summary>For each chunk, the chunks that a step from it reaches, itself included.</summary>
    public int[][] Successors { get; }

    public int CostOf(int chunk) => starts[End(chunk) / Lanes] - starts[(chunk << ChunkShift) / Lanes] + (2 * (End(chunk) - (chunk << ChunkShift)));

    public int End(int chunk) => Math.Min(Length, (chunk + 1) << ChunkShift);

    /// <summary>Computes one chunk of the next distribution, and gives its total. Both vectors have the matrix's length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe double Step(int chunk, double[] from, double[] to)
    {
        Vector256<double> total = Vector256<double>.Zero, negligible = Vector256.Create(Walk.Negligible);
        fixed (double* x = from, y = to, share = shares, stay = stays)
        fixed (int* source = sources, start = starts)
        {
            nint state = chunk << ChunkShift, end = End(chunk), slot = start[state >> 2];
            for (; state < end; state += Lanes)
            {
                Vector256<double> sum = Vector256<double>.Zero;
                for (nint last = start[(state >> 2) + 1]; slot < last; slot += Lanes)
                {
                    var gathered = Vector256.Create(x[source[slot]], x[source[slot + 1]], x[source[slot + 2]], x[source[slot + 3]]);
                    sum = Vector256.MultiplyAddEstimate(gathered, Vector256.Load(share + slot), sum);
                }

                sum = Vector256.MultiplyAddEstimate(Vector256.Load(x + state), Vector256.Load(stay + state), sum);
                sum &= Vector256.GreaterThan(sum, negligible);
                sum.Store(y + state);
                total += sum;
            }
        }

        return Vector256.Sum(total);
    }
}
