using SpnToolkit.Formats;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Formats;

public class PrismReaderTests
{
    // It leaves 0 for 1 at the rate 1 and for 2 at the rate 3, and goes on from 1 to 2 at the rate 2.
    private const string Fork = """
        ctmc
        module m
          x : [0..2];
          [] x=0 -> 1 : (x'=1) + 3 : (x'=2);
          [on] x=1 -> 2 : (x'=2);
        endmodule
        rewards "r" x=0 : 4; [on] true : 6; endrewards
        """;

    private const string ByHand = """
        place d[2], worn, spare = 1
        for i in 0..1 {
          transition fail[i] ~ exp((2 - #d[i]) / 2) : -> d[i]
          transition fix[i] ~ exp(1.5) : d[i] -> inhibit worn
          transition wear[i] ~ exp(0.5) : d[i] -> worn inhibit worn
        }
        transition swap ~ exp(4) : worn + spare ->
        transition buy ~ exp(1) : -> spare inhibit spare
        let w = if(#d[1] > 1, 0, 2^#d[0])
        measure idle_share = steady(#d == 0), soon = reached_by(2, #d == 4), twice = 2 * soon + at(1, 3 * #d)
        measure property3 = accumulated(2, 3 * #d) + 10 * (firings(2, fix[0]) + firings(2, wear[0])) + firings(2, fix[1], w) + firings(2, wear[1], w)
        measure property5 = 1 - reached_by(1, #worn > 0)
        """;

    [Test]
    public void Read_SynchronisationRenamingAndRewardsGiveTheNetWrittenByHand()
    {
        Model model = ModelFile.LoadPrism(Files.Sample("repair.sm"), Files.Sample("repair.csl"));
        (Solution read, Solution written) = (model.Solve(), Model.Parse(ByHand).Solve());
        Assert.That(read.Measures.Keys, Is.EquivalentTo(written.Measures.Keys));
        Assert.That(written.Measures.Keys.Select(name => read[name].Value - written[name].Value), Is.All.EqualTo(0).Within(1e-7));
        Assert.That(model.Doubts(), Does.Contain("is left out, since its filter").And.Contain("with a bound: property5").And.Not.Contain("ranges"));
        Assert.That(Files.Write(model, ModelFormat.Spn), Does.Contain("let busy_shop2 = #down2 > 0").And.Contain(": worn + spare ->\n"));
    }

    [TestCase("P=? [ F x=1 ]", 0.25)]
    [TestCase("P=? [ G x!=1 ]", 0.75)]
    [TestCase("P=? [ x=0 U x=2 ]", 0.75)]
    [TestCase("P=? [ x=0 U<=0.25 x=2 ]", 0.75 * (1 - (1 / Math.E)))]
    [TestCase("P=? [ x=0 W<=0.25 x=2 ]", 1 - (0.25 * (1 - (1 / Math.E))))]
    [TestCase("P=? [ x=1 R x<2 ]", 0.25)]
    [TestCase("R=? [ C ]", 2.5)]
    [TestCase("P=? [ F[0.25,0.25] x=0 ]", 1 / Math.E)]
    [TestCase("P=? [ true U<=0.25 x>0 ]", 1 - (1 / Math.E))]
    [TestCase("P=? [ x=0 U>=0.25 !(x=0) ]", 1 / Math.E)]
    [TestCase("P=? [ F<0.25 !\"init\" ]", 1 - (1 / Math.E))]
    [TestCase("S=? [ \"deadlock\" ]", 1)]
    [TestCase("R=? [ F x=2 ]", 2.5)]
    [TestCase("R=? [ F x=1 ]", double.PositiveInfinity)]
    [TestCase("R{\"r\"}=? [ I=0.25 ]", 4 / Math.E)]
    [TestCase("T=? [ F x=2 ]", 0.375)]
    public void Properties_HaveTheirValues(string property, double value) =>
        Assert.That(Load(Fork, $"\"m\": {property}").Solve()["m"].Value, Is.EqualTo(value).Within(1e-8));

    [TestCase("P=? [ F[1,2] x=1 ]", "starts after 0")]
    [TestCase("P=? [ F P>0.5 [ F x=2 ] ]", "nests")]
    [TestCase("filter(max, P=? [ F x=2 ], x<2)", "other states")]
    [TestCase("E [ F x=2 ]", "no measure function")]
    [TestCase("const double T; P=? [ F<=T x=2 ]", "'T' has no value")]
    public void Properties_ThatCannotBeExpressedAreNamed(string property, string cause)
    {
        Model model = Load(Fork, $"{property}\n\"kept\": S=? [ x=2 ]");
        Assert.That(model.Measures.Single(), Is.EqualTo("kept"));
        Assert.That(model.Doubts(), Does.Contain(cause));
    }

    [TestCase("", 6)]
    [TestCase("system a || b endsystem", 6)]
    [TestCase("system a ||| b endsystem", 2)]
    [TestCase("system a/{go} |[go]| b endsystem", 2)]
    [TestCase("system a{go<-on} || b{go<-on} endsystem", 6)]
    public void Read_SystemDecidesWhatSynchronises(string system, double rate) => Assert.That(
        Files.Read($"ctmc module a x : bool; [go] !x -> 2 : (x'=true); endmodule module b y : bool; [go] !y -> 3 : (y'=true); endmodule {system}").Value("mean_time_to(#x)"),
        Is.EqualTo(1 / rate).Within(1e-12));

    [Test]
    public void Read_NegativeRangeAndInitBlock()
    {
        Model model = Files.Read("ctmc module m x : [-2..1]; b : bool; [] x<1 -> (x'=x+1); [] x=1 -> (x'=round(-2.5)); endmodule init x=-1 & b endinit");
        Assert.That(model.Value("steady(x)"), Is.EqualTo(-0.5).Within(1e-12));
        Assert.That(model.Value("at(0, x * #b)"), Is.EqualTo(-1));
    }

    [Test]
    public void With_ConstantThatMakesARangeNegativeIsRefused() => Assert.That(
        () => Files.Read("ctmc const K = 0; module m x : [-K..K] init 0; [] x > -K -> (x'=x-1); endmodule").With("K", 2), Throws.TypeOf<ModelException>());

    [TestCase("x'=x+1")]
    [TestCase("x'=x-1")]
    public void Solve_UpdateThatLeavesItsRangeIsAnError(string update)
    {
        Model model = Files.Read($"ctmc module m x : [0..3] init 1; [] true -> ({update}); endmodule");
        Assert.That(model.Doubts(), Does.Contain("ranges"));
        Assert.That(() => model.Solve(), Throws.TypeOf<ModelException>().With.Message.Contain("-1"));
    }

    [TestCase("ctmc", "dtmc", "type dtmc", "dtmc")]
    [TestCase("ctmc", "ctmc const int K;", "'K' has no value", "K")]
    [TestCase("ctmc", "ctmc formula a = b; formula b = a;", "by itself", "a")]
    [TestCase("[on] x=1", "[on] y=1", "unknown name 'y'", "y")]
    [TestCase("2 : (x'=2);", "2 : (x'=2) & (x'=1);", "twice", "x")]
    [TestCase("2 : (x'=2);", "0,5 : (x'=2);", "decimal comma", ",")]
    [TestCase("[0..2];", "[0..2] init 3;", "outside its range", "3")]
    [TestCase("endmodule", "endmodule module n [] true -> (x'=0); endmodule", "only the module 'm'", "x")]
    [TestCase("endmodule", "endmodule module n = m [on=off] endmodule", "must rename", "n")]
    [TestCase("endmodule", "endmodule init x<2 endinit", "one initial marking", "x<2")]
    public void Read_FaultIsShownInTheModel(string part, string replacement, string cause, string underlined)
    {
        Diagnostic fault = Files.Fault(Fork.With(part, replacement));
        Assert.That(fault.Message, Does.Contain(cause));
        Assert.That(fault.Underlined(), Is.EqualTo(underlined));
    }

    [Test]
    public void Read_DeepOrMultiplyingInputIsRefused()
    {
        Assert.That(Files.Fault(Fork.With("x=1 ->", new string('(', 5000))).Message, Does.Contain("nested too deeply"));
        Assert.That(Files.Fault(Fork.With("x=1 ->", string.Concat(Enumerable.Repeat("x*", 5000)) + "1=1 ->")).Message, Does.Contain("too long"));
        string copies = string.Concat(Enumerable.Range(1, 60).Select(i => $" module m{i} = m0 [x0=x{i}] endmodule"));
        Assert.That(Files.Fault("ctmc module m0 x0 : bool; [a] true -> 1 : (x0'=true) + 1 : (x0'=false); endmodule" + copies).Message, Does.Contain("too many transitions"));
    }

    [Test]
    public void Read_ModelOfOurOwnMayStartWithAModule() =>
        Assert.That(Files.Read("module M { place endmodule = 1 } part a = M").Net.Places.Single().Name, Is.EqualTo("a.endmodule"));

    [Test]
    public void Commands_TakeProperties()
    {
        Assert.That(Spn.Json("solve", Files.Sample("repair.sm"), "--properties", Files.Sample("repair.csl"), "--set", "T=0", "--measure", "soon").At("measures.soon.value").GetDouble(), Is.Zero);
        Assert.That(Spn.Run("check", Files.Sample("shop.pnpro"), "--properties", Files.Sample("repair.csl")).Error, Does.Contain("leave out --properties"));
    }

    [Test]
    public void Sweep_GivesAValueToAnOpenConstantOfTheProperties()
    {
        using var folder = new TemporaryFolder();
        Outcome outcome = Spn.Run("sweep", folder.Write("m.sm", Fork), "--properties", folder.Write("m.csl", "const double T; P=? [ F<=T x>0 ]"), "--vary", "T=0,0.25", "--format", "csv");
        Assert.That(outcome.Out, Does.Contain("0.63212"), outcome.Error);
    }

    // The walk below applies the commands as PRISM defines them, with no arcs, inhibitors or intervals.
    [Test]
    public void Read_RandomCommandsReachTheStatesThatTheirDefinitionGives()
    {
        (string Text, Func<int, int, bool> Holds)[] guards =
        [
            ("true", (_, _) => true), ("x>0", (x, _) => x > 0), ("x>=2", (x, _) => x >= 2), ("x<3", (x, _) => x < 3), ("x<=1", (x, _) => x <= 1), ("x=0", (x, _) => x == 0),
            ("x=3", (x, _) => x == 3), ("x=2", (x, _) => x == 2), ("x!=3", (x, _) => x != 3), ("x<y", (x, y) => x < y), ("x+y<3", (x, y) => x + y < 3),
            ("(x=1|y=2)", (x, y) => x == 1 || y == 2), ("!(x<1)", (x, _) => x >= 1),
        ];
        (string Text, Func<int, int, int> Value)[] updates =
        [
            ("x+1", (x, _) => x + 1), ("x-1", (x, _) => x - 1), ("x-2", (x, _) => x - 2), ("0", (_, _) => 0), ("2", (_, _) => 2), ("y", (_, y) => y), ("x+y", (x, y) => x + y),
            ("min(x+2,3)", (x, _) => Math.Min(x + 2, 3)), ("mod(x+1,4)", (x, _) => (x + 1) % 4), ("x>0?x-1:3", (x, _) => x > 0 ? x - 1 : 3),
        ];
        var random = new Random(16);
        for (int trial = 0; trial < 150; trial++)
        {
            var commands = Enumerable.Range(0, 3).Select(_ => (Guards: random.GetItems(guards, 2), Update: random.GetItems(updates, 1)[0])).ToList();
            string text = $"ctmc module a x : [0..3] init 1; {string.Concat(commands.Select(c => $"[] {c.Guards[0].Text} & {c.Guards[1].Text} -> (x'={c.Update.Text}); "))}"
                + "endmodule module b = a [x=y, y=x] endmodule";
            List<(int X, int Y)> reached = [(1, 1)];
            for (int i = 0; i < reached.Count && reached.TrueForAll(IsInRange); i++)
            {
                (int x, int y) = reached[i];
                reached = [.. reached.Union(Next(x, y).Select(next => (next, y))).Union(Next(y, x).Select(next => (x, next)))];
            }

            Assert.That(() => Files.States(Files.Read(text)), reached.TrueForAll(IsInRange) ? Is.EqualTo(reached.Count) : Throws.TypeOf<ModelException>(), text);

            IEnumerable<int> Next(int own, int other) => commands.Where(c => c.Guards.All(guard => guard.Holds(own, other))).Select(c => c.Update.Value(own, other));
        }

        static bool IsInRange((int X, int Y) state) => state is ( >= 0 and <= 3, >= 0 and <= 3);
    }

    private static Model Load(string model, string properties)
    {
        using var folder = new TemporaryFolder();
        return ModelFile.LoadPrism(folder.Write("m.sm", model), folder.Write("m.csl", properties));
    }
}
