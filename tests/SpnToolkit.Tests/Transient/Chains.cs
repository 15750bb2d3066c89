using MathNet.Numerics.LinearAlgebra;
using SpnToolkit.Numerics;
using SpnToolkit.Numerics.Transient;

namespace SpnToolkit.Tests.Transient;

/// <summary>Chains whose transients are known, and a dense second method.</summary>
internal static class Chains
{
    public static StateProbability[] First => [new(0, 1)];

    public static SparseChain Of(int count, Func<int, IEnumerable<(int Target, double Rate)>> moves)
    {
        var builder = new SparseChainBuilder();
        for (int state = 0; state < count; state++)
        {
            foreach (var (target, rate) in moves(state))
            {
                builder.Add(target, rate);
            }

            builder.EndRow();
        }

        return builder.Build();
    }

    /// <summary>Independent parts that fail and are repaired; bit i of a state is set while part i is down.</summary>
    public static SparseChain Parts(params (double Fail, double Repair)[] parts) =>
        Of(1 << parts.Length, state => parts.Select((part, i) => (state ^ (1 << i), ((state >> i) & 1) == 0 ? part.Fail : part.Repair)));

    public static double Down((double Fail, double Repair) part, double time) => part.Fail / (part.Fail + part.Repair) * Risen((part.Fail + part.Repair) * time);

    /// <summary>1 - exp(-x) without cancellation.</summary>
    public static double Risen(double x) => x > 1 ? 1 - Math.Exp(-x) : 2 * Math.Exp(-x / 2) * Math.Sinh(x / 2);

    public static SparseChain Line(int count, double rate) => Of(count, state => state + 1 < count ? [(state + 1, rate)] : []);

    public static SparseChain Random(Random random, int count, double orders) => Of(count, _ =>
        [.. Enumerable.Range(0, random.Next(12) == 0 ? 0 : random.Next(1, 5)).Select(_ => (random.Next(count), Math.Pow(10, orders * (random.NextDouble() - 0.5))))]);

    public static double[] Values(int count, Func<int, double> value) => [.. Enumerable.Range(0, count).Select(value)];

    public static bool[] Where(int count, Func<int, bool> holds) => [.. Enumerable.Range(0, count).Select(holds)];

    /// <summary>The reward at a time and up to it from state 0, by the Taylor series and squaring of the generator bordered with the reward.</summary>
    public static (double At, double Accumulated) Dense(SparseChain chain, double[] reward, double time, bool[]? stops = null)
    {
        int n = chain.Count;
        Matrix<double> generator = Matrix<double>.Build.Dense(n + 1, n + 1);
        for (int state = 0; state < n; state++)
        {
            generator[state, n] = reward[state];
            SparseRow row = chain.Rows[state];
            for (int entry = 0; entry < row.Length && stops?[state] != true; entry++)
            {
                generator[state, row.Targets[entry]] += chain.Rates[row.Label(entry)];
                generator[state, state] -= chain.Rates[row.Label(entry)];
            }
        }

        int squarings = Math.Max(0, Math.ILogB((generator.InfinityNorm() * time) + 1e-9) + 1);
        Matrix<double> term = Matrix<double>.Build.DenseIdentity(n + 1), sum = term;
        for (int power = 1; power < 30; power++)
        {
            term = term * generator * (Math.ScaleB(time, -squarings) / power);
            sum += term;
        }

        for (int i = 0; i < squarings; i++)
        {
            sum *= sum;
        }

        return (Enumerable.Range(0, n).Sum(state => sum[0, state] * reward[state]), sum[0, n]);
    }

    /// <summary>A chain that shows only its step, and its moves if allowed.</summary>
    public sealed class Operator(SparseChain chain, bool expands = false) : IChainOperator
    {
        public int Count => chain.Count;

        public double Rate { get; } = 1.02 * Enumerable.Range(0, chain.Count).Max(state => Exit(chain, state));

        public void Step(double[] from, double[] to, Work work)
        {
            Array.Clear(to);
            for (int state = 0; state < Count; state++)
            {
                SparseRow row = chain.Rows[state];
                to[state] += from[state] * (1 - (Exit(chain, state) / Rate));
                for (int entry = 0; entry < row.Length; entry++)
                {
                    to[row.Targets[entry]] += from[state] * chain.Rates[row.Label(entry)] / Rate;
                }
            }
        }

        public SparseChain? ToSparse(Work work) => expands ? chain : null;

        private static double Exit(SparseChain chain, int state)
        {
            SparseRow row = chain.Rows[state];
            double sum = 0;
            for (int entry = 0; entry < row.Length; entry++)
            {
                sum += chain.Rates[row.Label(entry)];
            }

            return sum;
        }
    }
}
