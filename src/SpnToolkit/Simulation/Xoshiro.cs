using System.Numerics;
using System.Runtime.CompilerServices;

namespace SpnToolkit.Simulation;

/// <summary>The generator xoshiro256++ (Blackman and Vigna, 2021), seeded through SplitMix64.</summary>
internal sealed class Xoshiro : Random
{
    private const ulong GoldenGamma = 0x9E3779B97F4A7C15;

    private readonly double[] widths = Ziggurat.Widths;
    private ulong s0, s1, s2, s3;

    /// <summary>Each pair of a seed and a stream gives an unrelated sequence.</summary>
    public Xoshiro(long seed, long stream)
        : base(0)
    {
        ulong state = Mix(Mix((ulong)seed + GoldenGamma) + (ulong)stream);
        (s0, s1, s2, s3) = (Mix(state += GoldenGamma), Mix(state += GoldenGamma), Mix(state += GoldenGamma), Mix(state + GoldenGamma));
    }

    public Xoshiro Copy() => (Xoshiro)MemberwiseClone();

    /// <summary>Uniform between 0 and 1, and never either.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override double NextDouble() => Uniform(NextBits());

    /// <summary>Exponential with mean 1, and never 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double NextExponential()
    {
        ulong bits = NextBits();
        int strip = (int)(bits % Ziggurat.Strips);
        double x = Uniform(bits) * widths[strip];
        return x < widths[strip + 1] ? x : ExponentialAtEdge(strip, x);
    }

    public override int Next() => Next(int.MaxValue);

    public override int Next(int maxValue) => (int)NextInt64(maxValue);

    public override int Next(int minValue, int maxValue) => (int)NextInt64(minValue, maxValue);

    public override long NextInt64() => NextInt64(long.MaxValue);

    public override long NextInt64(long maxValue) => NextInt64(0, maxValue);

    public override long NextInt64(long minValue, long maxValue)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(minValue, maxValue);
        return minValue + (long)Math.BigMul(NextBits(), (ulong)(maxValue - minValue), out _);
    }

    public override float NextSingle() => (NextBits() >> 40) * (1f / (1 << 24));

    public override void NextBytes(byte[] buffer) => NextBytes(buffer.AsSpan());

    public override void NextBytes(Span<byte> buffer)
    {
        foreach (ref byte item in buffer)
        {
            item = (byte)(NextBits() >> 56);
        }
    }

    protected override double Sample() => NextDouble();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Uniform(ulong bits) => ((long)(bits >> 12) + 0.5) * (1.0 / (1L << 52));

    public static ulong Mix(ulong x)
    {
        x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
        x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
        return x ^ (x >> 31);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double ExponentialAtEdge(int strip, double x) => strip == 0
        ? Ziggurat.Tail - Math.Log(NextDouble())
        : double.Lerp(Math.Exp(-widths[strip]), Math.Exp(-widths[strip + 1]), NextDouble()) < Math.Exp(-x) ? x : NextExponential();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong NextBits()
    {
        ulong a = s0, b = s1, c = s2 ^ a, d = s3 ^ b, result = BitOperations.RotateLeft(a + s3, 23) + a;
        (s0, s1, s2, s3) = (a ^ d, b ^ c, c ^ (b << 17), BitOperations.RotateLeft(d, 45));
        return result;
    }
}
