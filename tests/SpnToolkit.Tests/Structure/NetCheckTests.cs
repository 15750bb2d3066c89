using SpnToolkit.Nets;
using SpnToolkit.Numerics;
using SpnToolkit.Structure;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Structure;

internal sealed class NetCheckTests
{
    [Test]
    public void Invariants_Kanban_AreThePublishedOnes()
    {
        // One for each cell and two across the cells that move in step; a rework loop for each cell and the way of a part.
        NetStructure structure = Check(Repository.Model("classic/kanban").With("t", 1)).Structure;
        Assert.That(structure.PlaceInvariants.Solutions.Select(weights => weights.Length), Is.EqualTo(Enumerable.Repeat(4, 6)));
        Assert.That(structure.TransitionInvariants.Solutions.Select(weights => weights.Length), Is.EquivalentTo(new[] { 2, 2, 2, 2, 8 }));
    }

    [Test]
    public void Semiflows_RandomMatrices_AreTheMinimalSupportsFoundByRank([Range(1, 25)] int seed)
    {
        const int Rows = 7, Columns = 3;
        var random = new Random(seed);
        var matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.Dense(Rows, Columns, (_, _) => random.Next(-2, 3));
        Term[][] sparse = [.. matrix.EnumerateRows().Select(row => row.Select((value, column) => new Term(column, (long)value)).Where(term => term.Value != 0).ToArray())];
        IEnumerable<int> expected = Enumerable.Range(1, (1 << Rows) - 1).Where(support =>
        {
            var chosen = matrix.EnumerateRows().Where((_, row) => ((support >> row) & 1) != 0);
            var kernel = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.DenseOfColumnVectors(chosen).Kernel();
            return kernel is [var only] && (only.All(x => x > 1e-9) || only.All(x => x < -1e-9));
        });
        Term[][] solutions = Semiflows.Of(sparse, Work.Default).Solutions;
        Assert.That(solutions.Select(weights => weights.Sum(term => 1 << term.Index)), Is.EquivalentTo(expected));
        Assert.That(solutions.Select(weights => weights.Select(term => term.Value * matrix.Row(term.Index)).Aggregate((x, y) => x + y).L1Norm()), Is.All.Zero);
    }

    [Test]
    public void Invariants_ExponentiallyMany_StopAtTheLimit()
    {
        NetCheck check = Check(Model.Parse("""
            place a[40] = 0, b[40] = 0
            for i in 0..39 { transition t[i] ~ exp(1) : a[i] + b[i] -> a[mod(i + 1, 40)] + b[mod(i + 1, 40)] }
            """));
        Assert.That(check.Structure.PlaceInvariants.IsComplete, Is.False);
        Assert.That(check.States!.Tangible, Is.EqualTo(1));
    }

    [Test]
    public void Bounds_GraphTooLarge_ComeFromTheStructure()
    {
        NetCheck check = Check(Repository.Model("classic/fms").With("n", 1000), maxStates: 1000);
        Assert.That(check.Limit, Is.Not.Null);
        Assert.That(check.Structure.Bounds, Is.All.InRange(1, 1000));
        Assert.That(check.Structure.Bounds[^3..], Is.EqualTo(new[] { 3, 1, 2 }));
    }

    [Test]
    public void Bounds_InhibitorsGuardsAndLosses_AreFound()
    {
        NetCheck check = Check(Model.Parse("""
            place capped, guarded, stock = 9, used, open
            transition a ~ exp(1) : -> 2*capped inhibit 5*capped
            transition b ~ exp(1) : -> guarded when #open >= 0 && #guarded <= 3
            transition c ~ exp(1) : 2*stock -> used
            transition d ~ exp(1) : used ->
            transition e ~ exp(1) : -> open
            """), maxStates: 100);
        Assert.That(check.Structure.Bounds, Is.EqualTo(new long?[] { 6, 4, 9, 4, null }));
    }

    [Test]
    public void Survey_Philosophers_FindsTheDeadlockAndTheDeadTransition()
    {
        NetCheck check = Check(Model.Parse("""
            place fork[3] = 1, waiting[3], eating[3]
            for i in 0..2 {
                transition left[i] ~ exp(1) : fork[i] -> waiting[i]
                transition right[i] ~ exp(1) : waiting[i] + fork[mod(i + 1, 3)] -> eating[i]
                transition done[i] ~ exp(1) : eating[i] -> fork[i] + fork[mod(i + 1, 3)]
            }
            transition feast ~ immediate : eating[0] + eating[1] ->
            """));
        Assert.That(check.Survey!.Deadlocks, Is.EqualTo(1));
        Assert.That(check.Deadlock!.Firings, Is.EquivalentTo(new[] { "left[0]", "left[1]", "left[2]" }));
        Assert.That(check.Survey.DeadTransitions.Select(transition => transition.Name), Is.EqualTo(new[] { "feast" }));
    }

    [Test]
    public void Survey_FiringThatChangesNothing_IsNeitherDeadNorADeadlock()
    {
        Survey survey = Check(Model.Parse("place p = 1\ntransition tick ~ exp(1) : p -> p")).Survey!;
        Assert.That((survey.Deadlocks, survey.DeadTransitions.Count), Is.EqualTo((0, 0)));
    }

    [TestCase("transition x ~ immediate : a -> c\ntransition y ~ immediate : a -> d", 1)]
    [TestCase("transition x ~ immediate(2) : a -> c\ntransition y ~ immediate : a -> c", 1)]
    [TestCase("transition x ~ immediate : a -> c\ntransition y ~ immediate : b -> d inhibit c", 1)]
    [TestCase("transition x ~ immediate : a -> c\ntransition y ~ immediate : b -> d", 0)]
    [TestCase("transition x ~ immediate : b -> \ntransition y ~ immediate(1) : a -> c\ntransition z ~ immediate(4) : a -> d", 0)]
    [TestCase("transition x ~ immediate(1) : a -> c\ntransition y ~ immediate(1) : a -> d", 0)]
    [TestCase("transition x ~ immediate(priority = 2) : a -> c\ntransition y ~ immediate : a -> d", 0)]
    public void Survey_DefaultWeights_WarnOnlyWhereTheyDecide(string transitions, int warnings) =>
        Assert.That(Check(Model.Parse($"place a = 1, b = 1, c, d\n{transitions}")).Survey!.Warnings, Has.Count.EqualTo(warnings));

    [Test]
    public void Find_UnboundedNet_GivesAShortestSequence()
    {
        Net net = Model.Parse("place q, r\ntransition one ~ exp(1) : -> q\ntransition five ~ exp(1) : -> r\ntransition add ~ immediate : r -> 5*q").Net;
        var check = new NetCheck(net, new Binary(BinaryOperator.Equal, new Tokens(0), new Constant(11)), 1000, Work.Default);
        Assert.That(check.Found!.Firings, Is.EquivalentTo(new[] { "one", "five", "add", "five", "add" }));
    }

    private static NetCheck Check(Model model, long? maxStates = null) => new(model.Net, null, maxStates, Work.Default);
}
