using SpnToolkit.Numerics.Stationary;

namespace SpnToolkit.Solvers.Discrete;

/// <summary>
/// The first row of the exponential of a neighbourhood over a step, by uniformisation or, where rates are fast against the step, by squaring.
/// Its aged places hold the outcome when the clocks age at a uniformly random moment of the step (Van Loan, 1978), which keeps every mean time.
/// </summary>
internal sealed class StepExponential
{
    // The Poisson weights of a longer stretch would underflow.
    private const double LongestStretch = 500;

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

        for (int stretch = 0, count = (int)Math.Ceiling(events / LongestStretch); stretch < count; stretch++)
        {
            Advance(Ends, Times, step / count);
        }
    }

    /// <summary>The probability of each place at the end. The places before ageing add up to 1, and so do those after.</summary>
    public double[] Ends { get; }

    /// <summary>The expected time in each place, which has a meaning for those before ageing.</summary>
    public double[] Times { get; }

    /// <summary>About how many nanoseconds it takes.</summary>
    public double Cost { get; }

    private void Advance(double[] vector, double[] times, double span)
    {
        work.Check();
        double events = rate * span;
        List<double> weights = [Math.Exp(-events)];
        while (weights.Count <= events + 3 || weights[^1] > 1e-18)
        {
            weights.Add(weights[^1] * events / weights.Count);
        }

        double[] later = new double[weights.Count], now = [.. vector], next = new double[size];
        for (int count = weights.Count - 2; count >= 0; count--)
        {
            later[count] = later[count + 1] + weights[count + 1];
        }

        Array.Clear(vector);
        for (int count = 0; count < weights.Count; count++, (now, next) = (next, now))
        {
            Kernels.AddScaled<double>(vector, weights[count], now);
            Kernels.AddScaled<double>(times, later[count] / rate, now);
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
        double[][] ends = Matrix();
        double[][] times = Matrix();
        for (int place = 0; place < size; place++)
        {
            ends[place][place] = 1;
            Advance(ends[place], times[place], Math.ScaleB(step, -squarings));
        }

        // The exponential and its integral commute, so the first row of the integral needs no other.
        times[0].CopyTo(Times, 0);
        for (; squarings > 0; squarings--)
        {
            Kernels.AddScaled<double>(Times, 1, Product(Times, ends));
            double[][] old = ends;
            ends = [.. old.Select((row, place) => Rescaled(Product(row, old), FlowGraph.HasAged(near.Nodes[place])))];
        }

        ends[0].CopyTo(Ends, 0);
    }

    private double[][] Matrix() => [.. Enumerable.Range(0, size).Select(_ => new double[size])];

    private double[] Product(double[] row, double[][] matrix)
    {
        work.Check();
        double[] product = new double[size];
        for (int place = 0; place < size; place++)
        {
            if (row[place] > 1e-150)
            {
                Kernels.AddScaled<double>(product, row[place], matrix[place]);
            }
        }

        return product;
    }

    // Each squaring would double the rounding error in a row's sum.
    private double[] Rescaled(double[] row, bool hasAged)
    {
        double sum = 0;
        for (int place = 0; place < size; place++)
        {
            row[place] = row[place] > 1e-150 ? row[place] : 0;
            sum += FlowGraph.HasAged(near.Nodes[place]) == hasAged ? row[place] : 0;
        }

        Kernels.Scale(row, 1 / sum, row);
        return row;
    }
}
