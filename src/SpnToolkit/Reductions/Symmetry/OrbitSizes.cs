using System.Numerics;
using SpnToolkit.Nets;

namespace SpnToolkit.Reductions.Symmetry;

/// <summary>
/// Counts the markings in some orbits exactly: each has the order of the group over that of its stabiliser, which are products of factorials.
/// The sum may have thousands of digits, so it is found modulo several primes and put together by the Chinese remainder theorem.
/// </summary>
/// <param name="places">The leaf of each place of the lumped net.</param>
/// <param name="counted">The families that its counters stand for.</param>
/// <param name="symmetry">Those that are sorted.</param>
internal sealed class OrbitSizes(Leaf[] places, IReadOnlyList<CountedFamily> counted, MarkingSymmetry? symmetry)
{
    private const int End = -1;

    private readonly Dictionary<Factor, int> numbers = [];
    private readonly List<Factor> factors = [];

    // The factors of each stabiliser's order, each list followed by End.
    private readonly List<int> stabilisers = [];

    public BigInteger Sum(IEnumerable<int[]> markings, Work work)
    {
        int[] counters = [.. Enumerable.Range(0, places.Length).Where(place => places[place].IsCounter)], slots = new int[symmetry?.Slots.Count ?? 0];
        HashSet<ValueList<int>> seen = [];
        foreach (int[] marking in markings)
        {
            work.Check();
            if (symmetry is null || AddSorted(symmetry, marking, slots, seen))
            {
                foreach (int place in counters)
                {
                    Add(place, marking[place]);
                }

                stabilisers.Add(End);
            }
        }

        List<Factor> group = [.. counted.Select(family => new Factor(Factor.Factorial, family.Blocks.Length)), .. (symmetry?.Families ?? []).SelectMany(OrderOf)];
        int largest = group.Max(factor => factor.Number);
        (BigInteger sum, BigInteger modulus) = (0, 1);
        for (int prime = int.MaxValue, bits = Bits(group, largest); modulus.GetBitLength() <= bits + 1; prime -= 2)
        {
            work.Check();
            if (IsPrime(prime))
            {
                ulong residue = Residue(group, largest, (ulong)prime), step = (residue + (ulong)prime - (ulong)(sum % prime)) % (ulong)prime;
                (sum, modulus) = (sum + (modulus * (step * Inverse((ulong)(modulus % prime), (ulong)prime) % (ulong)prime)), modulus * prime);
            }
        }

        return sum;
    }

    private static IEnumerable<Factor> OrderOf(LikeBlocks family) => family.Listed.Count > 0
        ? [new Factor(Factor.Plain, family.Listed.Count)]
        : Enumerable.Repeat(family.Inner, family.Count).SelectMany(inner => inner.SelectMany(OrderOf)).Append(new Factor(family.IsRing ? Factor.Plain : Factor.Factorial, family.Count));

    private static bool IsPrime(int odd)
    {
        int divisor = 3;
        while ((long)divisor * divisor <= odd && odd % divisor != 0)
        {
            divisor += 2;
        }

        return (long)divisor * divisor > odd;
    }

    private static ulong Inverse(ulong value, ulong prime) => Power(value, (int)prime - 2, prime);

    private static ulong Power(ulong value, int exponent, ulong prime)
    {
        ulong result = 1;
        for (; exponent > 0; exponent >>= 1, value = value * value % prime)
        {
            result = (exponent & 1) == 1 ? result * value % prime : result;
        }

        return result;
    }

    // Where clocks keep parts from moving, an orbit may have several states, and only the first counts.
    private bool AddSorted(MarkingSymmetry group, int[] marking, int[] slots, HashSet<ValueList<int>> seen)
    {
        for (int slot = 0; slot < slots.Length; slot++)
        {
            slots[slot] = group.Slots[slot] < 0 ? 0 : marking[group.Slots[slot]];
        }

        if (group.MovesClocks)
        {
            group.Sort(slots);
            int[] canonical = [.. marking];
            group.Slots.Zip(slots).Where(slot => slot.First >= 0).ToList().ForEach(slot => canonical[slot.First] = slot.Second);
            if (!seen.Add(new ValueList<int>(canonical)))
            {
                return false;
            }
        }

        foreach (LikeBlocks family in group.Families)
        {
            AddStabiliser(family, slots);
        }

        return true;
    }

    private void AddStabiliser(LikeBlocks family, Span<int> holder)
    {
        if (family.Listed.Count > 0)
        {
            int[] slots = [.. family.Block(holder, 0)];
            Add(Factor.Plain, family.Listed.Count(images => LikeBlocks.Compare(slots, images.Span, family.Listed[0].Span) == 0));
            return;
        }

        for (int block = 0, run = 1; block < family.Count; block++, run++)
        {
            foreach (LikeBlocks inner in family.Inner)
            {
                AddStabiliser(inner, family.Block(holder, block));
            }

            if (!family.IsRing && (block + 1 == family.Count || !family.Block(holder, block).SequenceEqual(family.Block(holder, block + 1))))
            {
                Add(Factor.Factorial, run);
                run = 0;
            }
        }

        Span<int> ring = holder.Slice(family.Offset, family.Count * family.Size);
        for (int period = 1; family.IsRing && period < family.Count; period++)
        {
            if (family.Count % period == 0 && ring[(period * family.Size)..].SequenceEqual(ring[..^(period * family.Size)]))
            {
                Add(Factor.Plain, family.Count / period);
                return;
            }
        }
    }

    private void Add(int place, int number)
    {
        if (number > (place < 0 ? 1 : 0))
        {
            var factor = new Factor(place, number);
            if (numbers.TryAdd(factor, factors.Count))
            {
                factors.Add(factor);
            }

            stabilisers.Add(numbers[factor]);
        }
    }

    // At least the bits of the sum.
    private int Bits(List<Factor> group, int largest)
    {
        double[] factorials = new double[largest + 1];
        for (int n = 2; n <= largest; n++)
        {
            factorials[n] = factorials[n - 1] + Math.Log(n);
        }

        double Log(Factor factor) => factor.Place == Factor.Plain
            ? Math.Log(factor.Number)
            : factorials[factor.Number] + (factor.Place < 0 ? 0 : factor.Number * places[factor.Place].InnerCounts.Sum(count => factorials[count]));
        double[] logs = Array.ConvertAll(factors.ToArray(), Log);
        (double least, double current) = (group.Sum(Log), 0);
        foreach (int factor in stabilisers)
        {
            (least, current) = factor == End ? (Math.Min(least, current), 0) : (least, current + logs[factor]);
        }

        return (int)((group.Sum(Log) - least + Math.Log(stabilisers.Count + 1)) / Math.Log(2)) + 2;
    }

    // The fractions are added over a common denominator, which takes one inverse in all.
    private ulong Residue(List<Factor> group, int largest, ulong prime)
    {
        ulong[] factorials = new ulong[largest + 1];
        for (int n = 0; n <= largest; n++)
        {
            factorials[n] = n == 0 ? 1 : factorials[n - 1] * (ulong)n % prime;
        }

        ulong[] bases = Array.ConvertAll(places, place => place.InnerCounts.Aggregate(1UL, (product, count) => product * factorials[count] % prime));
        ulong Value(Factor factor) => factor.Place == Factor.Plain ? (ulong)factor.Number
            : factor.Place < 0 || bases[factor.Place] == 1 ? factorials[factor.Number]
            : factorials[factor.Number] * Power(bases[factor.Place], factor.Number, prime) % prime;
        ulong[] values = Array.ConvertAll(factors.ToArray(), Value);
        (ulong numerator, ulong denominator, ulong order) = (0, 1, 1);
        foreach (int factor in stabilisers)
        {
            (numerator, denominator, order) = factor == End
                ? (((numerator * order) + denominator) % prime, denominator * order % prime, 1)
                : (numerator, denominator, order * values[factor] % prime);
        }

        return group.Aggregate(numerator * Inverse(denominator, prime) % prime, (product, factor) => product * Value(factor) % prime);
    }

    /// <summary>A number, its factorial, or the order of what permutes that many parts of a counter among and within themselves.</summary>
    private sealed record Factor(int Place, int Number)
    {
        public const int Factorial = -1, Plain = -2;
    }
}
