using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace SpnToolkit.StateSpaces.Firing;

/// <summary>Makes the first <see cref="WordTest"/>s of many rules without branches, four rules at a time.</summary>
internal sealed class ArcSieve
{
    /// <summary>How many tests of each rule are made. Most rules that fail have failed by then.</summary>
    public const int Tests = 2;

    private const int Lanes = 4;
    private const int RulesInBlock = 64;

    private readonly Layer[][] blocks;

    public ArcSieve(FiringRule[] rules)
    {
        Count = rules.Length;
        blocks = new Layer[(Count + RulesInBlock - 1) / RulesInBlock][];
        for (int block = 0; block < blocks.Length; block++)
        {
            var layers = new Layer[RulesInBlock * Tests];
            int used = 0;
            for (int bit = 0; bit < Math.Min(RulesInBlock, Count - (block * RulesInBlock)); bit++)
            {
                WordTest[] tests = rules[(block * RulesInBlock) + bit].Tests;
                for (int test = 0; test < Math.Min(Tests, tests.Length); test++)
                {
                    int layer = 0;
                    while (layer < used && !layers[layer].HasRoom(bit, tests[test]))
                    {
                        layer++;
                    }

                    used = Math.Max(used, layer + 1);
                    layers[layer].Put(bit, tests[test]);
                }
            }

            blocks[block] = layers[..used];
        }
    }

    private int Count { get; }

    /// <summary>Writes the indices of the rules that pass, in order, and returns how many there are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Sift(ulong[] words, int[] passed)
    {
        int count = 0;
        for (int block = 0; block < blocks.Length; block++)
        {
            ulong rules = ulong.MaxValue >> Math.Max(0, ((block + 1) * RulesInBlock) - Count);
            foreach (ref Layer layer in blocks[block].AsSpan())
            {
                rules &= ~layer.Failures(words);
            }

            for (; rules != 0; rules &= rules - 1)
            {
                passed[count++] = (block * RulesInBlock) + BitOperations.TrailingZeroCount(rules);
            }
        }

        return count;
    }

    /// <summary>One test on the same word for each of four neighbouring rules. An empty lane passes.</summary>
    private unsafe struct Layer
    {
        private fixed ulong add[Lanes], carries[Lanes], expected[Lanes];
        private int word, firstBit;

        public readonly bool HasRoom(int bit, WordTest test) => word == test.Word && firstBit == (bit & -Lanes) && carries[bit % Lanes] == 0;

        public void Put(int bit, WordTest test)
        {
            (word, firstBit) = (test.Word, bit & -Lanes);
            (add[bit % Lanes], carries[bit % Lanes], expected[bit % Lanes]) = (test.Add, test.Carries, test.Expected);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public ulong Failures(ulong[] words)
        {
            Vector256<ulong> found = (Vector256.Create(words[word]) + Vector256.LoadUnsafe(ref add[0])) & Vector256.LoadUnsafe(ref carries[0]);
            return (ulong)(Vector256.Equals(found, Vector256.LoadUnsafe(ref expected[0])).ExtractMostSignificantBits() ^ 0xF) << firstBit;
        }
    }
}
