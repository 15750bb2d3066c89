using System.Runtime.CompilerServices;
using SpnToolkit.Numerics;

namespace SpnToolkit.Solvers.Mrgp.Renewal;

/// <summary>
/// The atoms of the renewal measure, exactly, and the jumps of its density and first derivatives, in the order of time. Each is carried
/// forward through the atoms and kinks of the kernels, as breakpoints are in delay differential equations. Jumps only guide the mesh.
/// </summary>
internal sealed class Singularities
{
    private const int Kinds = Kernel.Orders + 1;
    private const int MostWaiting = 4_000_000;
    private const int Crowd = 50_000;
    private const int MostAtOneInstant = 2_000_000;

    private readonly List<Kernel> kernels;
    private readonly List<KernelPoint>[] jumps;
    private readonly PassBudget budget;
    private readonly int rows;
    private readonly PriorityQueue<Signal, double> waiting = new();
    private readonly double[] due, sent;
    private double dueTime = double.NaN, dueRemainder;
    private (double Width, double[] Allowed)? lastCell;

    /// <param name="kernels">The kernels of the renewal equations.</param>
    /// <param name="initial">The atoms at time 0, by regeneration point.</param>
    /// <param name="columns">The regeneration points and the rewards that are traced.</param>
    /// <param name="budget">The accuracy.</param>
    public Singularities(List<Kernel> kernels, double[] initial, int columns, PassBudget budget)
    {
        (this.kernels, this.budget, rows, dueTime) = (kernels, budget, initial.Length, 0);
        jumps = [.. kernels.ConvertAll(kernel => kernel.Jumps())];
        (due, sent) = (new double[columns * Kinds], new double[columns * Kinds]);
        for (int row = 0; row < rows; row++)
        {
            due[row * Kinds] = initial[row];
        }
    }

    /// <summary>The time of the first singularity up to a time that a cell of this width must not straddle, or infinity. Slighter ones are forgotten.</summary>
    /// <param name="upTo">The time.</param>
    /// <param name="width">The width.</param>
    /// <param name="allowed">The error allowed in the density of each column.</param>
    public double Next(double upTo, double width, double[] allowed)
    {
        lastCell = (width, allowed);
        while (double.IsNaN(dueTime) && waiting.TryPeek(out Signal first, out double time) && time <= upTo + PassBudget.Slack(upTo))
        {
            (dueTime, dueRemainder) = (time, first.Remainder);
            Gather();
            bool matters = false;
            for (int column = 0; column < allowed.Length && !matters; column++)
            {
                matters = due[column * Kinds] > 0 || Roughness(due.AsSpan(column * Kinds, Kinds), width) > allowed[column];
            }

            if (!matters)
            {
                Array.Clear(due);
                dueTime = double.NaN;
            }
        }

        return dueTime <= upTo + PassBudget.Slack(upTo) ? dueTime : double.PositiveInfinity;
    }

    /// <summary>Sends on whatever is due at this time, and gives the atoms there, if any.</summary>
    public double[]? Pass(double time)
    {
        double[]? atoms = null;
        for (int turn = 0; dueTime <= time + (4 * PassBudget.Slack(time)); turn++)
        {
            if (turn > MostAtOneInstant)
            {
                throw new LimitException(LimitKind.Range, $"clocks with no delay keep firing at time {Numbers.Short(time)}, so time does not advance");
            }

            for (int row = 0; row < rows; row++)
            {
                if (due[row * Kinds] > 0)
                {
                    (atoms ??= new double[rows])[row] += due[row * Kinds];
                }
            }

            for (int kernel = 0; kernel < kernels.Count; kernel++)
            {
                if (due.AsSpan(kernels[kernel].FirstRow * Kinds, kernels[kernel].Rows * Kinds).ContainsAnyExcept(0))
                {
                    Send(kernels[kernel], kernels[kernel].Atoms, false);
                    Send(kernels[kernel], jumps[kernel], true);
                }
            }

            Array.Clear(due);
            dueTime = Gather() ? dueTime : double.NaN;
        }

        return atoms;
    }

    // About the error that these jumps cause in a polynomial on a cell that straddles them.
    private double Roughness(ReadOnlySpan<double> sizes, double width)
    {
        double sum = 0;
        for (int kind = Kinds - 1; kind > 0; kind--)
        {
            sum = (sum * width / (2 * budget.Terms)) + Math.Abs(sizes[kind]);
        }

        return sum;
    }

    // In a crowd, only the jumps that would matter to the present cells are kept. The mesh finds any other by itself, at more cost.
    private bool IsWorthKeeping(ReadOnlySpan<double> sizes, int column) => waiting.Count > Crowd && lastCell is var (width, allowed)
        ? Roughness(sizes, width) > allowed[column]
        : Roughness(sizes, budget.Horizon) * (column < rows ? budget.Horizon : 1) > budget.Local * budget.Floor;

    private bool Gather()
    {
        bool any = false;
        double heaviest = 0, limit = dueTime + (2 * PassBudget.Slack(dueTime));
        for (; waiting.TryPeek(out Signal signal, out double time) && time <= limit; any = true)
        {
            waiting.Dequeue();
            Vectors.AddScaled(due.AsSpan(signal.Column * Kinds, Kinds), 1, signal.Sizes);
            if (signal.Sizes[0] > heaviest)
            {
                (heaviest, dueTime, dueRemainder) = (signal.Sizes[0], time, signal.Remainder);
            }
        }

        for (int row = 0; row < rows; row++)
        {
            if (due[row * Kinds] < budget.Cut)
            {
                budget.Dropped += due[row * Kinds];
                due[row * Kinds] = 0;
            }
        }

        budget.Spend(due.Length + 50);
        return any;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Send(Kernel kernel, List<KernelPoint> points, bool areJumps)
    {
        foreach (KernelPoint point in points)
        {
            // A compensated sum, so that a million delays of 0.1 still end on a round time.
            double sum = dueTime + point.Age, part = sum - dueTime, lost = dueTime - (sum - part) + (point.Age - part) + dueRemainder, time = sum + lost;
            if (time > budget.Reach)
            {
                return;
            }

            for (int entry = 0; entry < point.Links.Length; entry++)
            {
                ReadOnlySpan<double> source = due.AsSpan((kernel.FirstRow + kernel.RowOf[point.Links[entry]]) * Kinds, Kinds);
                Span<double> target = sent.AsSpan(kernel.ColumnOf[point.Links[entry]] * Kinds, Kinds);
                for (int order = 0; order < (areJumps ? Kernel.Orders : 1); order++)
                {
                    int shift = areJumps ? order + 1 : 0;
                    Vectors.AddScaled(target[shift..], point.Values[areJumps ? (entry * Kernel.Orders) + order : entry], source[..^shift]);
                }
            }

            budget.Spend((20.0 * point.Links.Length) + sent.Length);
            for (int column = 0; column * Kinds < sent.Length; column++)
            {
                Span<double> sizes = sent.AsSpan(column * Kinds, Kinds);
                if (sizes[0] > 0 || IsWorthKeeping(sizes, column))
                {
                    var signal = new Signal { Column = column, Remainder = lost - (time - sum) };
                    sizes.CopyTo(signal.Sizes);
                    waiting.Enqueue(signal, time);
                    budget.Spend(600);
                }

                sizes.Clear();
            }

            if (waiting.Count > MostWaiting)
            {
                throw new LimitException($"the fixed delays add up to too many different times before {Numbers.Short(budget.Horizon)}");
            }
        }
    }

    // An atom, then the jumps of the density and of its derivatives.
    [InlineArray(Kinds)]
    private struct Sizes
    {
        private double first;
    }

    private struct Signal
    {
        public int Column;
        public double Remainder;
        public Sizes Sizes;
    }
}
