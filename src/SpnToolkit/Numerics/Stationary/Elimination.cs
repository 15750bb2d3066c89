using System.Runtime.CompilerServices;

namespace SpnToolkit.Numerics.Stationary;

/// <summary>
/// The stationary vector of an irreducible chain by the subtraction-free elimination of Grassmann, Taksar and Heyman (1985), inside an
/// envelope. Every probability has a small relative error, however tiny it is and however stiff the chain.
/// </summary>
internal sealed class Elimination(RateMatrix matrix, Envelope envelope, Work work)
{
    private const double SmallestPivot = 1e-260;
    private const double SmallestEntry = 1e-305;

    private readonly double[] above = new double[envelope.Above];
    private readonly double[] below = new double[envelope.Below];
    private readonly int[] belowStarts = new int[matrix.Count];
    private readonly double[] pivots = new double[matrix.Count];
    private readonly double[] exits = new double[matrix.Count];
    private readonly long[] exponents = new long[matrix.Count];

    /// <summary>Whether the last solve met a probability too small for a double, so that its result is only a guess.</summary>
    public bool Underflowed { get; private set; }

    /// <summary>The distribution, or null if it takes more operations or bytes than allowed, or underflows.</summary>
    public static StateWeights? TrySolve(RateMatrix matrix, double operations, long bytes, Work work)
    {
        if (Envelope.Within(matrix.Rows, operations, bytes, work) is not { } envelope)
        {
            return null;
        }

        var elimination = new Elimination(matrix, envelope, work);
        double[] values = new double[matrix.Count];
        elimination.Solve(values, 1);
        return elimination.Underflowed ? null : new StateWeights(values, RoundingError(envelope, values));
    }

    /// <summary>Writes the stationary vector of the matrix's present rates, scaled to a total.</summary>
    public void Solve(double[] values, double total)
    {
        Underflowed = false;
        Array.Clear(values);
        Eliminate(values);
        Substitute(values);
        long largest = exponents.Max();
        for (int state = 0; state < values.Length; state++)
        {
            values[state] = Shifted(values[state], exponents[state] - largest + 448);
        }

        Vectors.Normalise(values, total);
    }

    // Roundings add up like a random walk, except along a chain of equal levels, where each level may repeat the same one.
    private static double RoundingError(Envelope envelope, double[] values)
    {
        int first = Array.FindIndex(values, value => value > 0), last = Array.FindLastIndex(values, value => value > 0);
        double levels = 0;
        for (int state = first; state < last; state++)
        {
            levels += 1.0 / Math.Max(1, envelope.Highest[state] - state);
        }

        return 4 * StateWeights.Roundoff * (levels + Math.Sqrt(last - first) + 2);
    }

    private static double Shifted(double value, long exponent) => exponent == 0 ? value : Math.ScaleB(value, (int)Math.Max(exponent, -4096));

    // Brings a value into [2^64, 2^128), in steps so coarse that neighbouring states mostly share an exponent.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Rescaled(double value, ref long exponent)
    {
        int excess = ((int)(BitConverter.DoubleToInt64Bits(value) >> 52) - 1023 - 64) & ~63;
        exponent += excess;
        return Shifted(value, -excess);
    }

    // Works on the jump probabilities, so that the size of the rates cannot cause underflow.
    private void Eliminate(double[] row)
    {
        int nextAbove = above.Length, nextBelow = 0;
        long sinceCheck = 0;
        for (int state = matrix.Count - 1; state >= 0; state--)
        {
            Scatter(state, row);
            for (int other = envelope.Highest[state]; other > state; other--)
            {
                double share = above[--nextAbove] = row[other];
                row[other] = 0;
                if (share > SmallestEntry)
                {
                    int border = envelope.BorderOf(other), low = envelope.Lowest[other];
                    Vectors.AddScaled(row.AsSpan(0, border), share, below.AsSpan(belowStarts[other]));
                    Vectors.AddScaled(row.AsSpan(low, other - low), share, below.AsSpan(belowStarts[other] + border));
                    sinceCheck += 8 + border + other - low;
                }
            }

            row[state] = 0;
            Span<double> head = row.AsSpan(0, envelope.BorderOf(state)), band = row.AsSpan(envelope.Lowest[state]..state);
            double pivot = state == 0 ? 1 : Vectors.Sum(head) + Vectors.Sum(band);
            Underflowed |= !(pivot >= SmallestPivot);
            pivots[state] = pivot = Math.Max(pivot, SmallestPivot);
            belowStarts[state] = nextBelow;
            Store(head, pivot, ref nextBelow);
            Store(band, pivot, ref nextBelow);
            if (sinceCheck > 1 << 24)
            {
                sinceCheck = 0;
                ReportLeft(state);
            }
        }
    }

    private void ReportLeft(int states) => work.Report(() => $"eliminating states: {Numbers.Count(states)} left");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Scatter(int state, double[] row)
    {
        SparseRow edges = matrix.Rows[state];
        double[] rates = matrix.TableOf(state);
        double exit = 0;
        for (int edge = 0; edge < edges.Length; edge++)
        {
            exit += edges.Targets[edge] == state ? 0 : rates[edges.Label(edge)];
        }

        exits[state] = exit = exit > 0 ? exit : 1;
        for (int edge = 0; edge < edges.Length; edge++)
        {
            row[edges.Targets[edge]] += rates[edges.Label(edge)] / exit;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Store(Span<double> entries, double pivot, ref int next)
    {
        foreach (ref double entry in entries)
        {
            below[next++] = entry > SmallestEntry ? entry / pivot : 0;
            entry = 0;
        }
    }

    // Each value has its own exponent: along a long queue the probabilities span far more than a double's range.
    private void Substitute(double[] values)
    {
        (values[0], exponents[0]) = (1, 0);
        for (int state = 0, next = 0; state < values.Length; state++)
        {
            if (!(values[state] > 0))
            {
                Underflowed = true;
                (values[state], exponents[state]) = (SmallestEntry, exponents[state - 1]);
            }

            long exponent = exponents[state];
            double visits = Rescaled(Rescaled(values[state], ref exponent) / pivots[state], ref exponent);
            for (int other = state + 1; other <= envelope.Highest[state]; other++)
            {
                double flow = visits * above[next++];
                if (flow > 0 && (values[other] == 0 || exponent > exponents[other]))
                {
                    values[other] = flow + (values[other] == 0 ? 0 : Shifted(values[other], exponents[other] - exponent));
                    exponents[other] = exponent;
                }
                else if (flow > 0)
                {
                    values[other] += Shifted(flow, exponent - exponents[other]);
                }
            }

            long exitExponent = 0;
            values[state] = visits / Rescaled(exits[state], ref exitExponent);
            exponents[state] = exponent - exitExponent;
        }
    }
}
