using System.Runtime.CompilerServices;
using SpnToolkit.Numerics.Stationary;

namespace SpnToolkit.Numerics.Transient.Stiff;

/// <summary>Implicit steps by accelerated multilevel aggregation, for chains too tangled to eliminate. Each starts from a prediction by the last few.</summary>
internal sealed class MultilevelResolvent : IResolvent
{
    private const int MostCycles = 600;
    private const int CyclesBeforeRegrouping = 40;
    private const int Depth = 5;
    private const double LowestFloor = 1e-250;
    private const double LargestDrift = 8;
    private const double Noise = 4e-15;

    private readonly OpenChain chain;
    private readonly double accuracy;
    private readonly Work work;
    private readonly AggregationLevel finest;
    private readonly StepPredictor predictor;
    private readonly double[] point;
    private readonly double[] grouped;
    private Anderson anderson;

    // How much larger the error is than the change that a cycle makes, judged by how slowly cycles have converged.
    private double amplification = 2;

    public MultilevelResolvent(OpenChain chain, double accuracy, Work work)
    {
        (this.chain, this.accuracy, this.work) = (chain, accuracy, work);
        int[] starts = new int[chain.Count + 2], sources = new int[chain.Targets.Length];
        double[] rates = new double[sources.Length + 1];
        chain.ForEachMove((_, edge) => starts[chain.Targets[edge] + 2]++);
        for (int state = 2; state < starts.Length; state++)
        {
            starts[state] += starts[state - 1];
        }

        chain.ForEachMove((state, edge) =>
        {
            int slot = starts[chain.Targets[edge] + 1]++;
            (sources[slot], rates[slot]) = (state, chain.Rates[edge]);
        });
        finest = new AggregationLevel(starts[..^1], sources, rates);
        (point, grouped) = (new double[chain.Count], new double[chain.Count]);
        (predictor, anderson) = (new StepPredictor(chain.Count), new Anderson(chain.Count, Depth, Floor, work));
    }

    public string Name => WorkNames.Multilevel;

    public double Cost { get; private set; }

    public double Floor { get; private set; } = 1e-24;

    /// <summary>What a step usually costs.</summary>
    public static double CostOfStep(OpenChain chain) => 60 * (chain.Targets.Length + (6.0 * chain.Count));

    public bool LowerFloor()
    {
        bool lowers = Floor > LowestFloor;
        anderson = new Anderson(chain.Count, Depth, Floor = LowestFloor, work);
        return lowers;
    }

    public double Step(double[] distribution, StepSchedule schedule, int step)
    {
        double shift = 1 / schedule.Length(step);
        bool changed = step == 0 || schedule.Length(step) != schedule.Length(step - 1);
        for (int state = 0; state < distribution.Length; state++)
        {
            (finest.Supply[state], finest.Loss[state]) = (shift * distribution[state], shift + chain.Leak[state]);
        }

        predictor.Predict(distribution, schedule, step, point);
        if (changed)
        {
            finest.FindStays();
        }

        double error = Converge(shift, changed);
        predictor.Observe(finest.Solution, Floor);
        finest.Solution.CopyTo(distribution, 0);
        Cost += 30.0 * chain.Count;
        return error;
    }

    private double Converge(double supply, bool regroup)
    {
        double first = 0, best = double.PositiveInfinity;
        for (int cycle = 0, sinceBest = 0; cycle < MostCycles; cycle++)
        {
            work.Check();
            StartCycle(supply, regroup);
            Cost += finest.Cycle() + (20.0 * chain.Count);
            double change = anderson.Observe(point, finest.Solution).Largest;
            first = cycle == 0 ? change : first;
            (best, sinceBest) = change < 0.8 * best ? (change, 0) : (best, sinceBest + 1);
            if (regroup || cycle == 0 || change > 1)
            {
                anderson.Forget();
            }

            bool converged = change * amplification <= accuracy || change <= Noise || (sinceBest >= 6 && change < 32 * Noise);
            regroup = (converged || cycle % 8 == 7) && HasDrifted();
            if (converged && !regroup)
            {
                if (cycle >= 3 && change < first / 100)
                {
                    double cyclesPerFold = cycle / Math.Log(first / (change + (Noise / 8)));
                    amplification = Math.Max(0.9 * amplification, 2 + (2 * cyclesPerFold * cyclesPerFold));
                }

                return (change * amplification) + Noise;
            }

            regroup |= cycle % CyclesBeforeRegrouping == CyclesBeforeRegrouping - 1;
            if (change > 1 && sinceBest > 0)
            {
                // Far from the solution, aggregation can swing between two points; half a step lands between them.
                for (int state = 0; state < point.Length; state++)
                {
                    point[state] = Math.Sqrt(point[state]) * Math.Sqrt(finest.Solution[state]);
                }
            }
            else
            {
                anderson.Advance(point, finest.Solution, Vectors.Sum(finest.Solution), mix: true);
            }
        }

        throw new LimitException("the implicit steps for the time-dependent measures did not converge");
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void StartCycle(double supply, bool regroup)
    {
        // What is lost equals what is supplied, which fixes the scale and makes the cycle a homogeneous map.
        double scale = supply / Vectors.Dot(point, finest.Loss);
        for (int state = 0; state < point.Length; state++)
        {
            finest.Solution[state] = point[state] = (point[state] * scale) + AggregationLevel.Trickle;
        }

        if (regroup)
        {
            finest.Sweep(0, 1);
            finest.Sweep(chain.Count - 1, -1);
            finest.Coarsen(work);
            finest.Solution.CopyTo(grouped, 0);
            point.CopyTo(finest.Solution, 0);
            Cost += CostOfStep(chain);
        }
    }

    // Groups that were formed for other flows may hide a slow mode, and a small change would then prove nothing.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool HasDrifted()
    {
        double[] now = finest.Solution;
        for (int state = 0; state < now.Length; state++)
        {
            if (now[state] > (LargestDrift * grouped[state]) + Floor || grouped[state] > (LargestDrift * now[state]) + Floor)
            {
                return true;
            }
        }

        return false;
    }
}
