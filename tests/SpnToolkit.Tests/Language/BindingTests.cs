using SpnToolkit.Nets;

namespace SpnToolkit.Tests.Language;

public class BindingTests
{
    internal const string Server = """
        // A server that ages, crashes and is restarted on a timer.
        param delta = 1000
        param k = 20, lambda = 0.5, mu = 1

        place up = 1, aged, down, clock = 1, rej, load

        let working = #down == 0 && #rej == 0

        transition age     ~ exp(mean = 240)  : up -> aged              inhibit rej
        transition crash   ~ exp(mean = 2160) : aged -> down            inhibit rej
        transition repair  ~ exp(2)           : down + all load -> up
        transition timeout ~ det(delta)       : clock -> rej            inhibit down
        transition restart ~ exp(6)           : rej + all up + all aged + all load -> up + clock
        transition arrive  ~ exp(lambda)      : -> load                 inhibit k*load
        transition serve   ~ exp(mu)          : load ->                 when working

        measure availability = steady(working)
        measure loss = 1 - throughput(serve) / throughput(arrive)
        """;

    internal const string Ring = """
        param N = 3, rates = [5, 4, 3], first = rates[0] * 2
        place fork[N] = 1, eating[N], grid[2][N]
        let left = sum(i in 0..N-1, #fork[i])
        for i in 0..N-1 {
          transition take[i] ~ immediate(weight = first, priority = i + 1) : fork[i] + fork[mod(i+1, N)] -> eating[i]
          transition put[i] ~ det(rates[i], 2, 3) : eating[i] -> fork[i] + fork[mod(i+1, N)] memory resume resets put[mod(i+1, N)]
          for j in 0..1 { transition move[i][j] ~ exp(1, servers = inf) : grid[j][i] -> grid[1-j][i] }
          measure eats[i] = throughput(put[i])
          measure upTo[i] = eats[i] + if(i > 0, upTo[i-1], 0)
        }
        /* all three */ measure free = at(2, left)
        """;

    /// <summary>The net in the language again, without any trace of how its text was laid out.</summary>
    internal static string Describe(Model model)
    {
        Net net = model.Net;
        var writer = new ExprWriter(net);
        string Arcs(ValueList<Arc> arcs, bool isInput) => string.Join(" + ", arcs.Select(arc => writer.Write(arc, isInput)));
        return string.Join('\n', (IEnumerable<string>)
        [
            .. net.Parameters.Select(p => $"{p.Name} = {string.Join(", ", p.Values.Select(Numbers.Exact))}"),
            net.Describe(net.InitialMarking()),
            .. net.Transitions.Select(t => $"{t.Name} ~ {writer.Write(t.Timing)} : {Arcs(t.Inputs, true)} -> {Arcs(t.Outputs, false)}"
                + (t.Inhibitors.Count > 0 ? $" inhibit {Arcs(t.Inhibitors, false)}" : "") + (t.Guard is null ? "" : $" when {writer.Write(t.Guard)}")),
            .. net.Measures.Select(m => $"{m.Name} = {writer.Write(m.Value)}"),
        ]);
    }

    [Test]
    public void Parse_KeepsWhatWasWritten()
    {
        Model model = Model.Parse(Server);
        Assert.That(Describe(model), Is.EqualTo("""
            delta = 1000
            k = 20
            lambda = 0.5
            mu = 1
            {up, clock}
            age ~ exp(mean = 240) : up -> aged inhibit rej
            crash ~ exp(mean = 2160) : aged -> down inhibit rej
            repair ~ exp(2) : down + all load -> up
            timeout ~ det(delta) : clock -> rej inhibit down
            restart ~ exp(6) : rej + all up + all aged + all load -> up + clock
            arrive ~ exp(lambda) :  -> load inhibit k*load
            serve ~ exp(mu) : load ->  when working
            availability = steady(working)
            loss = 1 - throughput(serve) / throughput(arrive)
            """));
        Assert.That(model.Warnings, Is.Empty);
    }

    [Test]
    public void Parse_UnrollsLoopsAndArrays()
    {
        Model model = Model.Parse(Ring);
        Assert.That(Describe(model), Does.Contain("take[2] ~ immediate(first, priority = 2 + 1) : fork[2] + fork[0] -> eating[2]")
            .And.Contain("put[1] ~ det(rates[1], weight = 2, priority = 3) : eating[1] -> fork[1] + fork[2]")
            .And.Contain("move[2][1] ~ exp(1, servers = inf) : grid[1][2] -> grid[0][2]")
            .And.Contain("upTo[0] = eats[0] + 0"));
        Transition put = model.Net.Transitions.Single(t => t.Name == "put[2]");
        Assert.That((put.Memory, model.Net.Transitions[put.Resets[0]].Name), Is.EqualTo((MemoryPolicy.Resume, "put[0]")));
        Assert.That(model.Net.Parameters.Select(p => (p.IsList, p.IsDerived)), Is.EqualTo(new[] { (false, false), (true, false), (false, true) }));
    }

    [TestCase("-2^2", -4)]
    [TestCase("2^3^2", 512)]
    [TestCase("2^-1", 0.5)]
    [TestCase("7/2*2 - 1 - 1", 5)]
    [TestCase("1 || 0 && 0", 1)]
    [TestCase("!0 + 1", 2)]
    [TestCase("1 + 1 == 2 && 3 >= 3", 1)]
    [TestCase("true + true + false", 2)]
    [TestCase("mod(-1, 3) + mod(1, -3)", 0)]
    [TestCase("min(3, 2, 1) + max(1, 5, 2)", 6)]
    [TestCase("round(2.5) + floor(-0.5) + ceil(0.1) + abs(-1) + sqrt(9) + log(exp(0))", 7)]
    [TestCase("sum(i in 1..3, sum(j in 1..i, i * j))", 25)]
    [TestCase("sum(i in 1..0, d[i + 7])", 0)]
    [TestCase("sum(i in 0..2, if(i > 0, d[i-1], 100))", 109)]
    [TestCase("0 && d[9] || 1 || d[-1]", 1)]
    [TestCase("1e3 + .5 + 2. + 1.e1 + 25E-2", 1012.75)]
    [TestCase("1 / inf", 0)]
    [TestCase("d[0.1 * 30 - 3 + 1]", 4)]
    public void Parse_Constant(string expression, double expected) =>
        Assert.That(Model.Parse($"param x = {expression}, d = [5, 4, 3]").Parameters["x"], Is.EqualTo(expected));

    [TestCase("d[#p[0]]", 3)]
    [TestCase("#p[#p[1]]", 1)]
    [TestCase("sum(i in 0..#p[0], #p[i] * d[i])", 35)]
    [TestCase("sum(i in 1..#p[0], sum(i in 1..i, i))", 4)]
    [TestCase("sum(i in 0..3, if(#p[0] > i, d[i], 0))", 9)]
    [TestCase("enabled(t) + 2 * enabled(u) + 4 * both", 1)]
    [TestCase("counts[1] + counts[#p[1] - 1]", 3)]
    public void Parse_ExpressionOfTheMarking(string expression, double expected)
    {
        Net net = Model.Parse($"""
            param d = [5, 4, 3]  place p[3] = [2, 1, 7]
            let both = enabled(t) && enabled(u), counts = [#p[0], #p[1]]
            transition t ~ exp(1) : p[0] + p[0] ->  transition u ~ exp(mean = inf) : ->
            measure m = steady({expression})
            """).Net;
        Expr value = ((MarkingReward)((LongRun)net.Measures[0].Value).Reward).Value;
        Assert.That(value.Evaluate(net.InitialMarking()), Is.EqualTo(expected));
        Assert.That(ExprCompiler.Compile(value.Fold())(net.InitialMarking()), Is.EqualTo(expected));
    }

    [TestCase("steady(#p)")]
    [TestCase("throughput(t, #p)")]
    [TestCase("at(0, #p > 0)")]
    [TestCase("accumulated(2.5, #p)")]
    [TestCase("firings(3, t) / firings(4, t, 2)")]
    [TestCase("lowest(1, enabled(t))")]
    [TestCase("reached_by(inf, #p == 0)")]
    [TestCase("mean_time_to(!#p)")]
    [TestCase("accumulated_until(#p == 0, 2 * #p)")]
    public void Parse_MeasureFunction(string measure) =>
        Assert.That(Describe(Model.Parse($"place p transition t ~ immediate : p -> measure m = {measure}")), Does.EndWith($"m = {measure}"));

    [Test]
    public void Parse_MeasureNamedAsASharedName()
    {
        Net net = Model.Parse("""
            param x = 2, T = 1  place p  let up = #p > 0
            measure x = x  measure T = 5  measure twice = 2 * up  measure up = steady(up)  measure later = at(T, up)
            """).Net;
        Expr up = new Named("up", new Binary(BinaryOperator.Greater, new Tokens(0), Expr.Zero)), steady = new LongRun(new MarkingReward(up));
        Assert.That(
            net.Measures.Select(measure => measure.Value.Fold()),
            Is.EqualTo(new[] { new Constant(2), new Constant(5), new Binary(BinaryOperator.Multiply, new Constant(2), steady), steady, new At(5, up) }));
    }

    [Test]
    public void Parse_ListUsedBeforeItsPlacesAndTransitionsExist()
    {
        Net net = Model.Parse("""
            let a = [2, #p], b = [1, enabled(t)]  place q[a[0]], p = 5
            transition t ~ exp(a[1] * b[0]) : p -> q[1]  measure m = steady(b[1])
            """).Net;
        Expr enabled = ((MarkingReward)((LongRun)net.Measures[0].Value).Reward).Value;
        Assert.That(new[] { net.Transitions[0].Timing.Strength, enabled }.Select(expr => expr.Evaluate(net.InitialMarking())), Is.EqualTo(new double[] { 5, 1 }));
    }

    [Test]
    public void Parse_FalseGuardExcusesTheRest()
    {
        Net net = Model.Parse("""
            param off = 0  place p[2]
            for i in 0..1 { transition pass[i] ~ exp(1) : p[i] -> p[i+1] when i < 1 }
            transition a ~ exp(1 / off) : p[0] -> when #p[1] > 0 && off > 0
            transition b ~ det(off - 1) : p[0] -> when off > 0
            """).Net;
        Assert.That(net.Transitions.Select(t => t.EnablingCondition().Evaluate([1, 1])), Is.EqualTo(new double[] { 1, 0, 0, 0 }));
    }

    [TestCase("exp(1, servers = 0) : p ->", 0)]
    [TestCase("exp(1, servers = #p) : p ->", 1)]
    [TestCase("exp(1) : d[#p]*p -> when #p < 2", 0)]
    [TestCase("exp(1) : 4*p -> when d[#p - 4]", 0)]
    [TestCase("exp(1) : (#p * 0.1 * 10)*p ->", 1)]
    [TestCase("det(1) : -> inhibit 0*p, 4*p", 1)]
    public void Enabled_FollowsTheRuleOfFiring(string transition, double expected) =>
        Assert.That(Model.Parse($"param d = [1, 1] place p = 3 transition t ~ {transition}").Net.Transitions[0].EnablingCondition().Evaluate([3]), Is.EqualTo(expected));

    [Test]
    public void With_ReplacesParameters()
    {
        Model model = Model.Parse(Ring);
        Assert.That(model.With([("N", "1 + 1")]).Net.Transitions, Has.Count.EqualTo(8));
        Assert.That(model.With([("rates", "[1, 2, 3]")]).Parameters["first"], Is.EqualTo(2));
        Assert.That(model.With([("rates", "[1, 2, 3]"), ("rates[0]", "N")]).Parameters["first"], Is.EqualTo(6));
        Assert.That(model.With("first", 1).With("first", 7).Net.Parameters[2], Is.EqualTo(new Parameter("first", [7], false, false)));
    }

    [Test]
    public void WithMeasures_ChoosesAndDefines()
    {
        Model model = Model.Parse(Ring);
        Assert.That(model.WithMeasures("free", "eats", "eats[N-1]", "x = 2 * free").Measures, Is.EqualTo(new[] { "free", "eats[0]", "eats[1]", "eats[2]", "x" }));
        Assert.That(
            model.WithMeasures("free=-free").Net.Measures[0].Value.Fold(),
            Is.EqualTo(new Unary(UnaryOperator.Negate, model.WithMeasures("free").Net.Measures[0].Value)));
    }
}
