namespace SpnToolkit.Tests.Symmetry;

/// <summary>The lumped nets against the flat graph, which shares no code with them above the explorer.</summary>
internal sealed class RandomPartsTests
{
    [Test]
    public void LumpingChangesNoAnswer() => Compare(0, 12);

    [Test]
    [Category("Slow")]
    public void LumpingChangesNoAnswerOfManyMoreNets() => Compare(12, 100);

    /// <summary>Returns whether some measure was lumped.</summary>
    internal static bool Agrees(Model model, string seed)
    {
        var options = new SolveOptions { Threads = 1 };
        Solution flat = model.Solve(options with { Reduce = ReductionMode.None }), reduced = model.Solve(options);
        foreach ((string name, Estimate expected) in flat.Measures)
        {
            double allowed = expected.Error + reduced[name].Error + (1e-9 * Math.Abs(expected.Value)) + 1e-13;
            Assert.That(reduced[name].Value, Is.EqualTo(expected.Value).Within(double.IsFinite(allowed) ? allowed : 0), $"{seed}, {name}");
        }

        if (!reduced.Reductions.Contains(Reduction.Independence))
        {
            Assert.That((reduced.Class, reduced.States.Tangible, reduced.States.Regeneration), Is.EqualTo((flat.Class, flat.States.Tangible, flat.States.Regeneration)), seed);
        }

        CheckReport whole = model.Check();
        if (whole.States.Tangible > 1 && model.Check(null, options with { MaxStates = whole.States.Tangible - 1 }) is { States.Lumped: not null } lumped)
        {
            Assert.That((lumped.Class, lumped.States.Tangible, lumped.Deadlocks), Is.EqualTo((whole.Class, whole.States.Tangible, whole.Deadlocks)), seed);
            Assert.That(lumped.Bounds, Is.EqualTo(whole.Bounds), seed);
            Assert.That(lumped.DeadTransitions, Is.EqualTo(whole.DeadTransitions), seed);
        }

        return reduced.Reductions.Contains(Reduction.Symmetry);
    }

    private static void Compare(int first, int count) =>
        Assert.That(Enumerable.Range(first, count).Count(seed => Agrees(Model.Parse(new RandomParts(seed).Text), $"seed {seed}")), Is.GreaterThan(count / 2));
}
