using SpnToolkit.Numerics;
using SpnToolkit.Numerics.Stationary;

namespace SpnToolkit.Tests.Stationary;

public sealed class ConnectivityTests
{
    [Test]
    public void IsPlainlyIrreducible_RandomChainsNumberedAsExplored_AgreesWithTheComponents()
    {
        var random = new Random(1);
        int irreducible = 0;
        for (int trial = 0; trial < 2000; trial++)
        {
            int count = random.Next(2, 16);
            (int, int, double)[] moves =
            [
                .. Enumerable.Range(1, count - 1).Select(state => (random.Next(state), state, 1.0)),
                .. Enumerable.Range(0, random.Next(3 * count)).Select(_ => (random.Next(count), random.Next(count), 1.0)),
            ];
            random.Shuffle(moves);
            SparseRows rows = Chains.Of(count, moves).Rows;
            bool expected = StrongComponents.Of(rows, Work.Default).Count == 1;
            irreducible += expected ? 1 : 0;
            Assert.That(Connectivity.IsPlainlyIrreducible(rows, Work.Default), Is.EqualTo(expected), $"trial {trial}");
        }

        Assert.That(irreducible, Is.InRange(200, 1800));
    }
}
