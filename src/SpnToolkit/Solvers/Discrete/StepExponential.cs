using SpnToolkit.Numerics;
using SpnToolkit.Numerics.Transient;

namespace SpnToolkit.Solvers.Discrete;

/// <summary>
/// The first row of the exponential of a neighbourhood over a step, by uniformisation or, where rates are fast against the step, by squaring.
/// Its aged places hold the outcome when the clocks age at a uniformly random moment of the step (Van Loan, 1978), which keeps every mean time.
/// </summary>
internal sealed class StepExponential
{
    private readonly Neighbourhood near;
    private readonly Work work;
    private readonly double rate;
    private readonly int size;

    public StepExponential(Neighbourhood near, double step, Work work)
    {
        (this.near, this.work, size, rate) = (near, work, near.Nodes.Count, Math.Max(near.Exits.Max(), 1 / step));
        double events = rate * step, product = size + near.Targets.Length, squarings = Math.Ceiling(Math.Log2(events));
        double byEvents = 2 * product * (15 + (1.4 * events)), bySquaring = size * ((40 * product) + (0.2 * squarings * size * size));
        Cost = Math.Min(byEvents, bySquaring);
        (Ends, Times) = (new double[size], new double[size]);
        Ends[0] = 1;
        if (bySquaring < byEvents)
        {
            Square(step, (int)squarings);
            return;
        }

        Advance(Ends, Times, PoissonWeights.Of(events, PoissonWeights.SmallestTail));
    }

    /// <summary>The probability of each place at the end. The places before ageing add up to 1, and so do those after.</summary>
    public double[] Ends { get; }

    /// <summary>The expected time in each place, which has a meaning for those before ageing.</summary>
    public double[] Times { get; }

    /// <summary>About how many nanoseconds it takes.</summary>
    public double Cost { get; }

    private void Advance(Span<double> vector, Span<double> times, PoissonWeights weights)
    {
        double[] now = [.. vector], next = new double[size];
        vector.Clear();
        for (int count = 0; weights.Above(count - 1) > 1e-19; count++, (now, next) = (next, now))
        {
            work.Check();
            Vectors.AddScaled(vector, weights[count], now);
            Vectors.AddScaled(times, weights.Above(count) / rate, now);
            Multiply(now, next);
        }
    }

    private void Multiply(double[] now, double[] next)
    {
        var (starts, targets, rates, exits) = (near.Starts, near.Targets, near.Rates, near.Exits);
        double scale = 1 / rate;
        Array.Clear(next);
        for (int place = 0; place < now.Length; place++)
        {
            double share = now[place] * scale;
            if (share > 1e-290)
            {
                next[place] += share * (rate - exits[place]);
                for (int edge = starts[place]; edge < starts[place + 1]; edge++)
                {
                    next[targets[edge]] += share * rates[edge];
                }
            }
        }
    }

    private void Square(double step, int squarings)
    {
        var ends = new SquareMatrix(size);
        PoissonWeights weights = PoissonWeights.Of(rate * Math.ScaleB(step, -squarings), 1e-20);

        // The exponential and its integral commute, so the first row of the integral needs no other.
        for (int place = 0; place < size; place++)
        {
            ends[place][place] = 1;
            Advance(ends[place], place == 0 ? Times : [], weights);
        }

        for (; squarings > 0; squarings--)
        {
            Vectors.AddScaled(Times, 1.0, ends.After(Times));
            ends = ends.Times(ends, work);
            for (int place = 0; place < size; place++)
            {
                Rescale(ends[place], FlowGraph.HasAged(near.Nodes[place]));
            }
        }

        ends[0].CopyTo(Ends);
    }

    // Each squaring would double the rounding error in a row's sum.
    private void Rescale(Span<double> row, bool hasAged)
    {
        double sum = 0;
        for (int place = 0; place < size; place++)
        {
            row[place] = row[place] > 1e-150 ? row[place] : 0;
            sum += FlowGraph.HasAged(near.Nodes[place]) == hasAged ? row[place] : 0;
        }

        Vectors.Scale(row, 1 / sum);
    }
}
