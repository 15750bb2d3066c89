using SpnToolkit.Nets;

namespace SpnToolkit.Tests.Language;

public class SharedExpressionTests
{
    private const string Crews = """
        param n = 10
        place up[n] = 1, down[n]
        let broken = sum(i in 0..n-1, #down[i])
        for i in 0..n-1 { transition fix[i] ~ exp(min(1, 2 / broken) / 4) : down[i] -> up[i] }
        """;

    [Test]
    public void Rates_ShareTheirSumAfterFoldingAndReplacing()
    {
        const int Parts = 3000;
        Expr[] rates = Rates(Parts);
        Func<Expr, Expr> shift = ExprTree.Replacer(node => node is Tokens count ? new Tokens(count.Place + 1) : null);
        Assert.That(rates[0].Size, Is.GreaterThan(Parts));
        Assert.That(ExprTree.AllNodes(rates.Select(ExprTree.Fold)).Count(), Is.LessThan(12 * Parts));
        Assert.That(ExprTree.AllNodes(rates.Select(shift)).Count(), Is.LessThan(12 * Parts));
        Assert.That(ExprTree.AllPlacesRead(rates), Is.EquivalentTo(Enumerable.Range(Parts, Parts)));
    }

    [Test]
    public void Operations_TakeTheDistinctNodesOfAnExpressionThatIsHugeWrittenOut()
    {
        Expr huge = Doubled(0);
        Assert.That((huge == Doubled(0), huge == Doubled(1), huge.GetHashCode() == Doubled(0).GetHashCode()), Is.EqualTo((true, false, true)));
        Assert.That(huge.Fold().Evaluate([3]), Is.EqualTo(Math.ScaleB(3, 100)));
        Assert.That(ExprCompiler.Compile(huge.Fold())([3]), Is.EqualTo(Math.ScaleB(3, 100)));
        Assert.That(huge.Replace(node => node is Tokens ? Expr.One : null).Fold(), Is.EqualTo(new Constant(Math.ScaleB(1, 100))));
        Assert.That(huge.PlacesRead(), Is.EqualTo(new[] { 0 }));

        static Expr Doubled(int place) =>
            Enumerable.Range(0, 100).Aggregate<int, Expr>(new Tokens(place), (x, i) => new Named($"x{i}", new Binary(BinaryOperator.Add, x, x)));
    }

    [Test]
    public void Erfc_HasItsTabulatedValueInterpretedAndCompiled()
    {
        Expr rate = Model.Parse("place p  transition t ~ exp(erfc(#p)) : p ->").Net.Transitions[0].Timing.Strength;
        Assert.That(new[] { rate.Evaluate([1]), ExprCompiler.Compile(rate)([1]) }, Is.All.EqualTo(0.157299207050285).Within(1e-14));
    }

    [Test]
    public void Copy_RemembersNothingOfItsOriginal()
    {
        var sum = new Binary(BinaryOperator.Add, new Tokens(0), Expr.One);
        _ = (sum.Fold(), sum.GetHashCode(), sum.Size);
        Binary copy = sum with { Left = Expr.One };
        Assert.That((copy.Fold(), copy.ReadsMarking(), copy == new Binary(BinaryOperator.Add, Expr.One, Expr.One)), Is.EqualTo((new Constant(2), false, true)));
    }

    [Test]
    public void Update_AgreesWithPlainEvaluationToTheBit([Range(1, 10)] int seed)
    {
        const int Places = 12;
        var random = new Random(seed);
        List<Expr> pool = [.. Enumerable.Range(0, Places).Select(place => new Tokens(place)), new Constant(0.1)];
        for (int i = 0; i < 70; i++)
        {
            pool.Add(random.Next(8) switch
            {
                0 => new Conditional(Any(), Any(), Any()),
                1 when i > 45 => new Conditional(new Binary(BinaryOperator.Less, pool[0], new Constant(2)), new Item("d", [Any(), Any()], pool[0], null), Any()),
                2 => new Binary((BinaryOperator)random.Next(16), Any(), Any()),
                _ => new Binary(BinaryOperator.Add, Any(), Any()),
            });
        }

        var values = new SharedValues(Places, pool);
        Expr[] rewritten = [.. pool.Select(values.Rewrite)];
        Func<int[], double> compiled = ExprCompiler.Compile(rewritten[^1]);
        int[] marking = new int[values.Length];
        values.Fill(marking);
        Assert.That(values.Count, Is.Positive);
        for (int step = 0; step < 30; step++)
        {
            List<int> changed = [random.Next(Places), random.Next(Places)];
            changed.ForEach(place => marking[place] = random.Next(4));
            values.Update(marking, changed, new());
            Assert.That(rewritten.Select(expr => expr.Evaluate(marking)), Is.EqualTo(pool.Select(expr => expr.Evaluate(marking))));
            Assert.That(compiled(marking), Is.EqualTo(pool[^1].Evaluate(marking)));
        }

        Expr Any() => pool[random.Next(Math.Max(0, pool.Count - 20), pool.Count)];
    }

    [Test]
    public void Update_TouchesFewValuesOfALongSum()
    {
        const int Parts = 4096;
        Expr[] rates = Rates(Parts);
        var values = new SharedValues(2 * Parts, rates);
        int[] marking = new int[values.Length];
        values.Fill(marking);
        List<int> changed = [Parts + 77];
        marking[Parts + 77] = 8;
        values.Update(marking, changed, new());
        Assert.That(changed, Has.Count.LessThan(8));
        Assert.That(values.Rewrite(rates[5]).Size, Is.LessThan(10));
        Assert.That(values.Rewrite(rates[5]).Evaluate(marking), Is.EqualTo(2.0 / 8 / 4));
    }

    private static Expr[] Rates(int parts) => [.. Model.Parse(Crews).With("n", parts).Net.Transitions.Select(transition => transition.Timing.Strength)];
}
