namespace SpnToolkit.Simulation.RareEvents;

/// <summary>
/// Solves (k[i] + Σ q[i,j]) x[i] − Σ q[i,j] x[j] = r[i] for many right-hand sides, by sparse elimination from the last state to the first.
/// No step subtracts (Grassmann, Taksar and Heyman, 1985), so a value of 1e-30 keeps its digits. The eliminations of the numerical methods
/// keep no factors for further solves, and simulation is to share nothing with them.
/// </summary>
internal sealed class Resolvent
{
    private readonly (int State, double Share)[][] above, below;
    private readonly double[] pivots;

    private Resolvent(int count) => (above, below, pivots) = (new (int, double)[count][], new (int, double)[count][], new double[count]);

    /// <summary>The multiplications of the elimination.</summary>
    public long Operations { get; private set; }

    /// <summary>The multiplications of one solve.</summary>
    public long Size { get; private set; }

    /// <summary>Null if it takes more than so many operations.</summary>
    public static Resolvent? Factor(IReadOnlyList<(int State, double Rate)>[] rates, double[] killing, long mostOperations)
    {
        var result = new Resolvent(rates.Length);
        double[] row = new double[rates.Length], killed = new double[rates.Length];
        var entries = new List<(int, double)>();
        for (int state = rates.Length - 1; state >= 0; state--)
        {
            (int low, int high, double kill) = (state, state, killing[state]);
            foreach ((int target, double rate) in rates[state])
            {
                (row[target], low, high) = (row[target] + rate, Math.Min(low, target), Math.Max(high, target));
            }

            for (int other = high; other > state; other--)
            {
                if (row[other] is > 0 and var rate)
                {
                    entries.Add((other, rate));
                    (row[other], kill) = (0, kill + (rate * killed[other]));
                    (int State, double Share)[] onward = result.below[other];
                    foreach ((int target, double share) in onward)
                    {
                        row[target] += rate * share;
                    }

                    (low, result.Operations) = (onward.Length > 0 ? Math.Min(low, onward[0].State) : low, result.Operations + onward.Length);
                }
            }

            (result.above[state], row[state]) = ([.. entries], 0);
            entries.Clear();
            double pivot = kill;
            for (int other = low; other < state; other++)
            {
                if (row[other] > 0)
                {
                    entries.Add((other, row[other]));
                    (pivot, row[other]) = (pivot + row[other], 0);
                }
            }

            result.pivots[state] = pivot = pivot > 0 ? pivot : double.PositiveInfinity;
            (result.below[state], killed[state]) = ([.. entries.Select(((int State, double Rate) entry) => (entry.State, entry.Rate / pivot))], double.IsFinite(pivot) ? kill / pivot : 1);
            entries.Clear();
            result.Size += 1 + result.above[state].Length + result.below[state].Length;
            if ((result.Operations += (high - low) / 2) > mostOperations)
            {
                return null;
            }
        }

        return result;
    }

    /// <summary>Turns the right-hand side into the solution.</summary>
    public double[] Solve(double[] values)
    {
        for (int state = values.Length - 1; state >= 0; state--)
        {
            values[state] = (values[state] + Dot(above[state], values)) / pivots[state];
        }

        for (int state = 0; state < values.Length; state++)
        {
            values[state] += Dot(below[state], values);
        }

        return values;
    }

    private static double Dot((int State, double Share)[] row, double[] values)
    {
        double sum = 0;
        foreach ((int state, double share) in row)
        {
            sum += share * values[state];
        }

        return sum;
    }
}
