using System.Numerics;
using System.Runtime.CompilerServices;

namespace SpnToolkit.Solvers.Simulation;

/// <summary>
/// The rates of the exponential transitions as a binary tree of sums, so that a change and a draw both take logarithmic time.
/// Each sum is computed afresh from its two parts, so rounding never builds up.
/// </summary>
internal sealed class RateTree
{
    private readonly int leaves;
    private readonly double[] sums;

    public RateTree(int count)
    {
        leaves = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(count, 1));
        sums = new double[2 * leaves];
    }

    public double Total => sums[1];

    public double this[int index] => sums[leaves + index];

    public void Clear() => Array.Clear(sums);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int index, double rate)
    {
        double[] tree = sums;
        int node = leaves + index;
        tree[node] = rate;
        while (node > 1)
        {
            rate += tree[node ^ 1];
            node >>= 1;
            tree[node] = rate;
        }
    }

    /// <summary>An index in proportion to its rate, given a uniform number. The total must be above 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Draw(double uniform)
    {
        double[] tree = sums;
        double point = uniform * tree[1];
        int node = 1;
        while (node < leaves)
        {
            // No branch, since none could be predicted. The second test keeps rounding from leading to a rate of 0.
            double left = tree[2 * node];
            int right = (point >= left ? 1 : 0) & (tree[(2 * node) + 1] > 0 ? 1 : 0);
            point -= left * right;
            node = (2 * node) + right;
        }

        return node - leaves;
    }
}
