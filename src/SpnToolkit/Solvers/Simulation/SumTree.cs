using System.Numerics;
using System.Runtime.CompilerServices;

namespace SpnToolkit.Solvers.Simulation;

/// <summary>
/// Numbers, such as the rates of the transitions, as a binary tree of sums, so that a change and a draw both take logarithmic time.
/// Each sum is computed afresh from its two parts, so rounding never builds up.
/// </summary>
internal sealed class SumTree
{
    private readonly int leaves;
    private readonly double[] sums;

    public SumTree(int count)
    {
        leaves = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(count, 1));
        sums = new double[2 * leaves];
    }

    public double Total => sums[1];

    public double this[int index] => sums[leaves + index];

    public void Clear() => Array.Clear(sums);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int index, double value)
    {
        double[] tree = sums;
        int node = leaves + index;
        tree[node] = value;
        while (node > 1)
        {
            value += tree[node ^ 1];
            node >>= 1;
            tree[node] = value;
        }
    }

    /// <summary>An index in proportion to its value, given a uniform number. No value may be negative, nor all 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Draw(double uniform)
    {
        double[] tree = sums;
        double point = uniform * tree[1];
        int node = 1;
        while (node < leaves)
        {
            // No branch, since none could be predicted. The second test keeps rounding from leading to a value of 0.
            double left = tree[2 * node];
            int right = (point >= left ? 1 : 0) & (tree[(2 * node) + 1] > 0 ? 1 : 0);
            point -= left * right;
            node = (2 * node) + right;
        }

        return node - leaves;
    }
}
