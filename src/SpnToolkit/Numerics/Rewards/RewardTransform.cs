using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SpnToolkit.Numerics.Transient;

namespace SpnToolkit.Numerics.Rewards;

/// <summary>
/// E exp(−sY(t)) = α exp((Q − sR)t) 1 for a complex s. The exponential E over a short time is applied by uniformisation, which removes the fast modes,
/// and its high power is taken in the Krylov space of E and 1 (Arnoldi; Saad, 1992), which needs about one vector for each slow mode.
/// </summary>
internal sealed class RewardTransform(ChainReward reward, Work work)
{
    private const int MostVectors = 160;
    private const double MostWork = 2e10;

    // The mean steps of uniformisation in the short time, and the logarithm of how much its terms may cancel.
    private const double UsualSteps = 120, MostCancelling = 3;

    private readonly double fastest = reward.Exits.Max(), greatest = reward.Rates.Max();

    /// <summary>The transform and its absolute error. Safe on several threads.</summary>
    /// <exception cref="LimitException">It would take too long.</exception>
    public (Complex Value, double Error) At(Complex s, double wanted)
    {
        double rate = fastest + (2 * s.Magnitude * greatest);
        Complex[] diagonal = [.. reward.Exits.Zip(reward.Rates, (exit, earned) => 1 - ((exit + (s * earned)) / rate))];
        double growth = Math.Max(0, diagonal.Zip(reward.Exits, (stay, exit) => stay.Magnitude + (exit / rate)).Max() - 1);
        int squarings = (int)Math.Max(0, Math.Ceiling(Math.Log2(rate * reward.Time / Math.Min(UsualSteps, MostCancelling / growth))));
        PoissonWeights weights = PoissonWeights.Of(Math.ScaleB(rate * reward.Time, -squarings));
        double[] chances = Array.ConvertAll(reward.Chain.Rates, own => own / rate);
        double norm = Math.Sqrt(diagonal.Length), roundingOfPower = Math.ScaleB(4e-15, squarings);
        int most = (int)Math.Min(Math.Min(MostVectors, work.MemoryBytes / (32L * work.Threads * diagonal.Length)), MostWork / weights.Right / (reward.Chain.Rows.EntryCount + diagonal.Length));
        List<Complex[]> basis = [[.. diagonal.Select(_ => new Complex(1 / norm, 0))]], columns = [];
        var found = new List<Complex>();
        while (columns.Count < most)
        {
            Complex[] next = Propagate(basis[^1], diagonal, chances, weights);
            columns.Add(Orthogonalise(next, basis));
            bool isWhole = columns[^1][^1].Real < 1e-14 || columns.Count > Math.ScaleB(1, squarings);
            if (isWhole || columns.Count <= 12 || columns.Count % (columns.Count < 48 ? 3 : 8) == 0)
            {
                found.Add(norm * PowerOnFirst(columns, squarings).Zip(basis, (weight, vector) => weight * Mean(vector)).Aggregate(Complex.Add));
                double change = isWhole ? 0 : found.Count < 4 ? double.NaN : found.TakeLast(4).Max(earlier => (earlier - found[^1]).Magnitude);
                double rounding = 1e-14 + (roundingOfPower * found[^1].Magnitude);
                if (change <= Math.Max(wanted, 4 * rounding))
                {
                    return (found[^1], change + rounding);
                }
            }

            basis.Add(next);
        }

        throw new LimitException(LimitKind.Work, $"the transform of the reward did not settle in {Numbers.Count(most)} vectors: the chain has too many slow modes for so long a time");
    }

    // Gram and Schmidt's process, twice; gives the column of the Hessenberg matrix.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Complex[] Orthogonalise(Complex[] vector, List<Complex[]> basis)
    {
        var column = new Complex[basis.Count + 1];
        for (int pass = 0; pass < 2 * basis.Count; pass++)
        {
            (Complex[] other, Complex product) = (basis[pass % basis.Count], 0);
            for (int i = 0; i < vector.Length; i++)
            {
                product += Complex.Conjugate(other[i]) * vector[i];
            }

            column[pass % basis.Count] += product;
            for (int i = 0; i < vector.Length; i++)
            {
                vector[i] -= product * other[i];
            }
        }

        Span<double> parts = MemoryMarshal.Cast<Complex, double>(vector.AsSpan());
        column[^1] = Math.Sqrt(Vectors.Dot(parts, parts));
        Vectors.Scale(parts, 1 / column[^1].Real);
        return column;
    }

    // The first column of the Hessenberg matrix after so many squarings.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Complex[] PowerOnFirst(List<Complex[]> columns, int squarings)
    {
        int size = columns.Count;
        Complex[][] matrix = [.. columns.Select(column => column.Concat(new Complex[size]).Take(size).ToArray())];
        for (int round = 0; round < squarings; round++)
        {
            Complex[][] square = [.. matrix.Select(_ => new Complex[size])];
            for (int pair = 0; pair < size * size; pair++)
            {
                (Complex[] sum, Complex[] term, Complex weight) = (square[pair / size], matrix[pair % size], matrix[pair / size][pair % size]);
                for (int row = 0; row < size && !(Math.Abs(weight.Real) + Math.Abs(weight.Imaginary) < 1e-140); row++)
                {
                    sum[row] += weight * term[row];
                }
            }

            matrix = square;
        }

        return matrix[0];
    }

    private Complex Mean(Complex[] vector) => reward.Initial.Aggregate(Complex.Zero, (sum, start) => sum + (start.Probability * vector[start.State]));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Complex[] Propagate(Complex[] from, Complex[] diagonal, double[] chances, PoissonWeights weights)
    {
        Complex[] sum = new Complex[from.Length], now = [.. from], next = new Complex[from.Length];
        for (int step = 0; ; step++, (now, next) = (next, now))
        {
            Vectors.AddScaled<double>(MemoryMarshal.Cast<Complex, double>(sum.AsSpan()), weights[step], MemoryMarshal.Cast<Complex, double>(now.AsSpan()));
            if (step == weights.Right)
            {
                return sum;
            }

            work.Check();
            ReadOnlySpan<Vector128<double>> pairs = MemoryMarshal.Cast<Complex, Vector128<double>>(now.AsSpan());
            for (int state = 0; state < now.Length; state++)
            {
                SparseRow row = reward.Chain.Rows[state];
                Vector128<double> moved = default;
                for (int edge = 0; edge < row.Length; edge++)
                {
                    moved += pairs[row.Targets[edge]] * chances[row.Label(edge)];
                }

                next[state] = (diagonal[state] * now[state]) + new Complex(moved[0], moved[1]);
            }
        }
    }
}
