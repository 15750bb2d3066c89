using SpnToolkit.Nets;

namespace SpnToolkit.Tests.Language;

public class ModuleTests
{
    private const string Racks = """
        module Server(mttf, crews = 1) {
          param mttr = 4
          place up = 1, down
          let ok = #up > 0
          transition fail ~ exp(mean = mttf)                    : up -> down
          transition fix  ~ exp(min(1, crews / broken) / mttr)  : down -> up
        }

        module Rack {
          part switch = Server(9000), server[3] = Server(mttf = 700)
          let failed  = #switch.down + sum(s in server, #s.down)
          let serving = switch.ok * count(s in server, s.ok)
        }

        param n = 2
        part rack[n] = Rack
        let broken = sum(r in rack, r.failed)

        transition blackout ~ exp(1e-5) : sum(r in rack, all r.switch.up) -> sum(r in rack, #r.switch.up * r.switch.down)

        measure short   = steady(sum(r in rack, r.serving) < 5)
        measure repairs = sum(r in rack, throughput(r.switch.fix))
        """;

    private const string Units = """
        module Unit(life) {
          param repair = 1
          place up = 1, down
          transition fail ~ exp(mean = life)   : up -> down
          transition fix  ~ exp(mean = repair) : down -> up
          measure up = steady(#up)
        }
        part m[3] = Unit(9)
        measure every_up = steady(every(x in m, #x.up))
        """;

    private const string Prelude = "module M(rate, to = q) { place up = 1  let ok = #up > 0  transition go ~ exp(rate) : up -> to }  place q  part m[2] = M(1)\n";

    [Test]
    public void Solve_AgreesWithTheSameNetWrittenFlat()
    {
        Solution flat = Model.Parse("""
            place up[2][4] = 1, down[2][4]
            let broken = sum(r in 0..1, sum(s in 0..3, #down[r][s]))
            for r in 0..1 { for s in 0..3 {
              transition fail[r][s] ~ exp(1 / if(s == 0, 9000, 700)) : up[r][s] -> down[r][s]
              transition fix[r][s] ~ exp(1 / broken / 4) : down[r][s] -> up[r][s]
            } }
            transition blackout ~ exp(1e-5) : all up[0][0] + all up[1][0] -> #up[0][0] * down[0][0] + #up[1][0] * down[1][0]
            measure short = steady(sum(r in 0..1, #up[r][0] * (#up[r][1] + #up[r][2] + #up[r][3])) < 5)
            measure repairs = throughput(fix[0][0]) + throughput(fix[1][0])
            """).Solve();
        Solution parts = Model.Parse(Racks).Solve();
        Assert.That(parts["short"].Value, Is.EqualTo(flat["short"].Value).Within(1e-6).Percent);
        Assert.That(parts["repairs"].Value, Is.EqualTo(flat["repairs"].Value).Within(1e-6).Percent);
    }

    // Each part is a cycle of two or three places, which is in the first for a share of time in proportion to its mean stay there.
    [Test]
    public void Solve_RandomNestedPartsHaveTheirProductForm([Range(1, 8)] int seed)
    {
        var random = new Random(seed);
        (int groups, int size, int stages) = (random.Next(1, 3), random.Next(1, 3), random.Next(2, 4));
        (int group, int member, int stay) = (random.Next(groups), random.Next(size), random.Next(2, 9));
        Model model = Model.Parse($$"""
            param stay = 100
            module Cycle(stay, n) {
              place at[n]
              transition boot ~ immediate : -> at[0] when sum(i in 0..n-1, #at[i]) == 0
              for i in 0..n-1 { transition step[i] ~ exp(mean = if(i == 0, stay, 1)) : at[i] -> at[mod(i+1, n)] }
            }
            module Group(base) {
              for i in 1..{{size}} { part c[i-1] = Cycle(base + i, {{stages}}) }
              let whole = every(x in c, #x.at[0])
            }
            for i in 0..{{groups - 1}} { part g[i] = Group(3 * i) }
            measure some = steady(any(x in g, x.whole))
            """).With($"g[{group}].c[{member}].stay", stay);
        double none = Enumerable.Range(0, groups).Aggregate(1.0, (product, g) => product * (1 - Enumerable.Range(0, size)
            .Select(c => (g, c) == (group, member) ? stay : (3.0 * g) + c + 1).Aggregate(1.0, (whole, mean) => whole * mean / (mean + stages - 1))));
        Assert.That(model.Solve()["some"].Value, Is.EqualTo(1 - none).Within(1e-9));
    }

    [Test]
    public void Builder_TakesModules()
    {
        ModelBuilder unit = new ModelBuilder().Place("up", 1).Place("down").Transition("fail", "exp(1 / life)", "up", "down").Transition("fix", "exp(1)", "down", "up");
        Model model = new ModelBuilder().Module("Unit(life)", unit).Part("m[2]", "Unit(9)").Measure("up", "steady(sum(x in m, #x.up))").Require("up > 1").Build();
        Assert.That(model.Solve()["up"].Value, Is.EqualTo(1.8).Within(1e-9));
        Assert.That(model.Net.Requirements.Single().Text, Is.EqualTo("up > 1"));
    }

    [Test]
    public void Net_RecordsItsParts()
    {
        Model model = Model.Parse(Racks);
        Net net = model.Net;
        Part server = net.Parts.Single(part => part.Name == "rack[1].server[2]");
        Assert.That((server.Family, server.Module, net.Parts[server.Parent].Name, net.Parts[server.Parent].Parent), Is.EqualTo(("rack[1].server", "Server", "rack[1]", -1)));
        Assert.That(server.Places.Select(place => net.Places[place].Name), Is.EqualTo(new[] { "rack[1].server[2].up", "rack[1].server[2].down" }));
        Assert.That(server.Transitions.Select(index => net.Transitions[index].Name), Is.EqualTo(new[] { "rack[1].server[2].fail", "rack[1].server[2].fix" }));
        Assert.That(model.Warnings, Is.Empty);
    }

    [TestCase("m[1].life=4", 0.9 * 0.8 * 0.9)]
    [TestCase("m.life=4", 0.8 * 0.8 * 0.8)]
    [TestCase("m.repair=9 m[2].repair=1", 0.5 * 0.5 * 0.9)]
    [TestCase("m[2].repair=1 m.repair=9", 0.5 * 0.5 * 0.5)]
    [TestCase("m[0].life=m[1].life/9", 0.5 * 0.9 * 0.9)]
    public void With_ReplacesTheParameterOfOnePartOrOfAll(string settings, double expected) => Assert.That(
        Model.Parse(Units).With(settings.Split(' ').Select(setting => (setting.Split('=')[0], setting.Split('=')[1]))).Solve()["every_up"].Value,
        Is.EqualTo(expected).Within(1e-9));

    [TestCase("rack.server.mttf", 6)]
    [TestCase("rack[1].server.mttf", 3)]
    [TestCase("rack.server[0].mttf", 2)]
    [TestCase("rack[n-1].switch.mttf", 1)]
    public void With_ReachesNestedParts(string name, int count) =>
        Assert.That(Model.Parse(Racks).With(name, 5).Net.Parameters.Count(parameter => !parameter.IsOfFamily && parameter.Values[0] == 5), Is.EqualTo(count));

    [TestCase("m[3].life", "from 'm[0]' to 'm[2]'")]
    [TestCase("m.lfie", "did you mean 'life'?")]
    [TestCase("life", "did you mean 'm.life'?")]
    [TestCase("m.up", "is a place")]
    [TestCase("k.life", "unknown part 'k'")]
    public void With_RefusesWhatNamesNoParameter(string name, string cause) =>
        Assert.That(DiagnosticTests.Errors(() => Model.Parse(Units).With(name, 1)).Single().Message, Does.Contain(cause));

    [TestCase("m.life", 0.8 * 0.8 * 0.8)]
    [TestCase("m[1].life", 0.9 * 0.8 * 0.9)]
    public void Sweep_VariesTheParameterOfParts(string name, double expected) =>
        Assert.That(Model.Parse(Units).Sweep(new SweepGrid().Vary(name, [4, 9])).First().Solution!["every_up"].Value, Is.EqualTo(expected).Within(1e-9));

    [Test]
    public void Measures_HaveFlatNames()
    {
        Assert.That(Model.Parse(Units).WithMeasures("m.up").Measures, Is.EqualTo(new[] { "m[0].up", "m[1].up", "m[2].up" }));
        Assert.That(Model.Parse(Units).WithMeasures("x = m[1].up + steady(#m[0].down)").Solve()["x"].Value, Is.EqualTo(1).Within(1e-9));
        Solution basic = Model.Parse(Units.Replace("measure", "//")).Solve();
        Assert.That((basic["mean_m[2].up"].Value, basic["throughput_m[0].fix"].Value), Is.EqualTo((0.9, 0.1)).Within(1e-9));
    }

    [TestCase("count(s in web, s.size > 1)", 2)]
    [TestCase("count(s in web, s.size)", 3)]
    [TestCase("any(s in web[2], s.size)", 1)]
    [TestCase("every(s in web, s.size < 3)", 0)]
    [TestCase("min(s in web, s.size) + 10 * max(s in web, s.size)", 31)]
    [TestCase("sum(s in web, sum(t in web, s.size * t.size))", 36)]
    [TestCase("sum(i in 0..2, if(i > 0, web[i-1].size, 0))", 3)]
    [TestCase("every(s in none, false) + any(s in none, true) + (min(i in 1..0, i) == inf)", 2)]
    [TestCase("max(i in 1..4, mod(i, 3))", 2)]
    [TestCase("count(i in 0..#p, i) + 10 * any(i in 0..#p, i > 2) + 100 * every(i in 1..#p, i)", 102)]
    [TestCase("sum(s in web, s.all_sizes)", 1 * 6 + 2 * 6 + 3 * 6)]
    [TestCase("#g + 100 * #g[1]", 710)]
    public void Aggregates_RunOverPartsAndRanges(string expression, double expected) => Assert.That(
        Model.Parse($$"""
            module M(size) { let all_sizes = sum(s in web, size * s.size) }
            for i in 0..2 { part web[i] = M(i + 1) }
            part none[0] = M(1)
            place p = 2, g[2][2] = [[1, 2], [3, 4]]
            transition t ~ exp({{expression}}) : p ->
            """).Net is var net ? net.Transitions[0].Timing.Strength.Evaluate(net.InitialMarking()) : 0,
        Is.EqualTo(expected));

    [Test]
    public void Arguments_MayBePlacesArraysPartsAndTheMarking()
    {
        Net net = Model.Parse("""
            module Cell(next, pool, bins, speed) {
              place full
              part drain = Move(full, bins[1], speed)
              transition pass ~ exp(count(c in pool, #c.full)) : full -> next.full + sum(i in 0..1, (i + 1) * bins[i]) inhibit sum(c in pool, 2 * c.full)
            }
            module Move(from, to, rate) { transition go ~ exp(rate) : from -> to }
            place bin[2][2]
            for i in 0..1 { part cell[i] = Cell(cell[mod(i + 1, 2)], cell, bin[i], speed = 1 + #bin[0][0]) }
            """).Net;
        var writer = new ExprWriter(net);
        Transition go = net.Transitions.Single(transition => transition.Name == "cell[1].drain.go"), pass = net.Transitions[^1];
        Assert.That((writer.Write(go.Inputs.Single()), writer.Write(go.Outputs.Single())), Is.EqualTo(("cell[1].full", "bin[1][1]")));
        Assert.That(writer.Write(go.Timing.Strength.Fold()), Is.EqualTo("1 + #bin[0][0]"));
        Assert.That(pass.Outputs.Select(arc => writer.Write(arc with { Multiplicity = arc.Multiplicity.Fold() })), Is.EqualTo(new[] { "cell[0].full", "bin[1][0]", "2*bin[1][1]" }));
        Assert.That(pass.Inhibitors.Select(arc => writer.Write(arc)), Is.EqualTo(new[] { "2*cell[0].full", "2*cell[1].full" }));
    }

    [Test]
    public void Throughput_OfAFamilyAddsItsMembers() => Assert.That(
        Model.Parse("for i in 1..2 { for j in 1..2 { transition t[i][j] ~ exp(i * j) : -> } }  measure m = throughput(t) + 100 * firings(1, t[2])").Solve()["m"].Value,
        Is.EqualTo(609).Within(1e-6));

    [TestCase("let broken = sum(s in web, #s.down)", "broken", "")]
    [TestCase("", "sum(s in web, #s.down)", "")]
    [TestCase("", "count(s in pool, #s.down)", "pool = web")]
    public void Parse_ManyPartsShareTheirSum(string top, string sum, string argument)
    {
        const int Parts = 3000;
        Net net = Model.Parse($"module M({argument}) {{ place down  transition fix ~ exp(1 / {sum}) : down -> }}  part web[{Parts}] = M  {top}").Net;
        Assert.That(ExprTree.AllNodes(net.Transitions.Select(transition => transition.Timing.Strength)).Count(), Is.InRange(Parts, 12 * Parts));
    }

    // The @ marks where the caret belongs.
    [TestCase("measure x = steady(#@m[0].upp)", "has no place 'upp'; did you mean 'up'?")]
    [TestCase("measure x = steady(@m[0].okk)", "did you mean 'ok'?")]
    [TestCase("measure x = steady(@m[0].upp)", "did you mean '#m[0].up'?")]
    [TestCase("measure x = steady(#@m.up)", "array of parts")]
    [TestCase("measure x = steady(#@m[2].up)", "from 'm[0]' to 'm[1]'")]
    [TestCase("measure x = steady(#m[@#q].up)", "must be a constant")]
    [TestCase("measure x = steady(#@up)", "member of the module 'M'")]
    [TestCase("measure x = steady(#@M.up)", "a module, not a part")]
    [TestCase("let x = sum(s in m, @s)", "is a part")]
    [TestCase("let x = sum(s in @q, 1)", "not a part")]
    [TestCase("module A { part b = B }  module B { for i in 1..0 { part a[i] = @A } }  part a = A", "A -> B -> A")]
    [TestCase("module A { param k = 1  part b = B }  module B { let x = @k }  part a = A", "pass it as an argument")]
    [TestCase("part x = @M", "needs the argument 'rate'")]
    [TestCase("part x = M(@rtae = 1)", "did you mean 'rate'?")]
    [TestCase("part x = @N(1)", "unknown module 'N'")]
    [TestCase("module A(p) { transition t ~ exp(1) : @p -> }  part a = A(3)", "'a' is given '3'")]
    [TestCase("part x[count(y in @x, true)] = M(1)", "cannot depend")]
    [TestCase("part x = M(y.rate), y = M(@x.rate)", "in a cycle")]
    [TestCase("part @x[1e9] = M(1)", "too many parts")]
    [TestCase("module A { part @b[1000] = M(1) }  part a[1000] = A", "too many parts")]
    [TestCase("for i in 0..1 { part @x = M(1) }", "'x[i]'")]
    [TestCase("module @M { }", "already declared")]
    [TestCase("module A { @module B { } }", "inside another")]
    [TestCase("module A { place p@", "inside a module")]
    [TestCase("@modul A { place p }", "did you mean 'module'?")]
    [TestCase("place @m.p", "without dots")]
    [TestCase("part x @M", "a part reads")]
    [TestCase("for s in m @{ }", "runs over a range")]
    [TestCase("transition t ~ exp(1) : q -> sum(s in m, @all s.up)", "only before the place of an input")]
    [TestCase("transition t ~ exp(1) : 2 * @sum(s in m, s.up) ->", "inside it")]
    public void Parse_NamesTheSlipAtItsPlace(string line, string cause)
    {
        Diagnostic error = DiagnosticTests.Errors(() => Model.Parse(Prelude + line.Replace("@", ""))).Single();
        Assert.That(error.Message, Does.Contain(cause));
        Assert.That((error.Location!.Line, error.Location.Column), Is.EqualTo((2, line.IndexOf('@') + 1)));
    }
}
