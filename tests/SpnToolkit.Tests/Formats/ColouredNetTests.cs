using SpnToolkit.Formats;

namespace SpnToolkit.Tests.Formats;

public class ColouredNetTests
{
    private const string PipeColours = """
        <pnml><net><token id="Default"/><token id="Red"/>
        <place id="in"><initialMarking><value>Default,2,Red,1</value></initialMarking></place>
        <place id="out"><initialMarking><value>Default,0</value></initialMarking><capacity><value>2</value></capacity></place>
        <transition id="a"><rate><value>#(in, Default)</value></rate><timed><value>true</value></timed></transition>
        <transition id="b"><rate><value>2</value></rate><timed><value>true</value></timed></transition>
        <arc source="in" target="a"><inscription><value>Default,1,Red,0</value></inscription></arc><arc source="a" target="out"><inscription><value>Default,1</value></inscription></arc>
        <arc source="in" target="b"><inscription><value>Red,1</value></inscription></arc><arc source="b" target="out"><inscription><value>Red,1</value></inscription></arc>
        </net></pnml>
        """;

    private static string Shop => File.ReadAllText(Files.Sample("shop.pnpro"));

    private static string Table => File.ReadAllText(Files.Sample("table.pnml"));

    // A product form: each client at the quick desk weighs 1/4, and at the slow one 1/2.
    [TestCase(3, 13)]
    [TestCase(5, 31)]
    public void GreatSpn_UnfoldsForEachSizeOfAClass(int clients, int states)
    {
        Model model = Files.Read(Shop).With("N", clients);
        double one = clients * 0.75, two = clients * (clients - 1) / 8.0;
        Assert.That(Files.States(model), Is.EqualTo(states));
        Assert.That(model.Value("steady(#served)"), Is.EqualTo((one + (2 * two)) / (1 + one + two)).Within(1e-10));
        Assert.That(model.Value("throughput(come)"), Is.EqualTo(model.Value("throughput(leave)")).Within(1e-10));
    }

    [Test]
    public void GreatSpn_ConvertsToArraysAndLoops() => Assert.That(
        Files.Write(Files.Read(Shop), ModelFormat.Spn),
        Does.Contain("place away[N] = 1, free[Desk] = [1, 1, 0], served[N][Desk]\n").And.Contain("for x in 0..N - 1 { for y in 0..Desk - 1 {\n").And.Contain("away[x] + free[y] -> served[x][y]"));

    // One firing, with x = c1, of a class c1..c4 in the subclasses A and B of two colours each.
    [TestCase("<x++> + 2<x-->", "0102")]
    [TestCase("<All - x> - <c2> - <c2>", "0011")]
    [TestCase("<x + A>", "1100")]
    [TestCase("K[x in A]<B> + [x != c1]<All>", "0033")]
    [TestCase("<All>[@ != x++ && CN[@[0]] > 1]", "0011")]
    [TestCase("Card[<A> + #p]<Subclass[x--]>", "0033")]
    [TestCase("#p + (<x>)", "2000")]
    public void GreatSpn_ArcMovesItsMultiset(string arc, string tokens)
    {
        Model model = Files.Read(OneFiring("circular c{1..2} is A + c{3..4} is B", arc));
        Assert.That(string.Concat(Enumerable.Range(0, 4).Select(colour => Numbers.Exact(model.Value($"steady(#q[{colour}])")))), Is.EqualTo(tokens));
    }

    [Test]
    public void GreatSpn_StepPastTheEndOfAnEnumerationRemovesTheInstance() =>
        Assert.That(Files.Read(OneFiring("enum c{1..4}", "<x-->")).Value("steady(#p)"), Is.EqualTo(1));

    [TestCase("c{1..4}", "<x, x>", "tokens of the colours 'C'")]
    [TestCase("c{1..4}", "<c5>", "no colour or variable")]
    [TestCase("c{1..4}", "1", "tokens of the colours 'C'")]
    [TestCase("c{1..9999999}", "<x>", "a class has from 1 to")]
    [TestCase("c{1..2000}", "<y>", "unfolds into more than")]
    public void GreatSpn_FaultIsRefused(string definition, string arc, string cause) => Assert.That(Files.Fault(OneFiring(definition, arc)).Message, Does.Contain(cause));

    // Every state has the same weight: none eats, one of 4 eats one of 2 dishes, or one of 2 pairs does.
    [Test]
    public void Pnml_SymmetricNetUnfolds()
    {
        Model model = Files.Read(Table);
        Assert.That(Files.States(model), Is.EqualTo(17));
        Assert.That(model.Value("steady(#eating)"), Is.EqualTo(24 / 17.0).Within(1e-10));
        Assert.That(model.Value("steady(#eating[east])"), Is.EqualTo(6 / 17.0).Within(1e-10));
    }

    [TestCase("<useroperator declaration='ends'/>", "[1, 0, 1, 0]")]
    [TestCase("<subtract><subterm><all><usersort declaration='seat'/></all></subterm><subterm><useroperator declaration='e'/></subterm></subtract>", "[1, 0, 1, 1]")]
    [TestCase("<scalarproduct><subterm><numberconstant value='3'/></subterm><subterm><predecessor><subterm><useroperator declaration='n'/></subterm></predecessor></subterm></scalarproduct>", "[0, 0, 0, 3]")]
    public void Pnml_MarkingHasItsTokens(string marking, string tokens) =>
        Assert.That(Files.Write(Files.Read(Table.With("<all><usersort declaration=\"seat\"/></all>", marking)), ModelFormat.Spn), Does.Contain($"fork[Seat] = {tokens}"));

    [TestCase("<finiteintrange start=\"1\" end=\"3\"/></namedsort>", "<integer/></namedsort>", "<integer> cannot")]
    [TestCase("<all><usersort declaration=\"seat\"/>", "<all><usersort declaration=\"dish\"/>", "but its place holds 'Seat'")]
    [TestCase("<productsort><usersort declaration=\"seat\"/>", "<productsort><usersort declaration=\"meal\"/>", "by itself")]
    [TestCase("successor>", "cardinality>", "<cardinality> cannot")]
    public void Pnml_FaultIsRefused(string part, string replacement, string cause) => Assert.That(Files.Fault(Table.With(part, replacement)).Message, Does.Contain(cause));

    // The red token misses the place only if both others come first: 2/4 * 1/3.
    [Test]
    public void Pipe_ColoursShareTheCapacityOfAPlace()
    {
        Model model = Files.Read(PipeColours);
        Assert.That(model.Value("steady(#out[Red])"), Is.EqualTo(5 / 6.0).Within(1e-12));
        Assert.That(model.Value("steady(#out)"), Is.EqualTo(2).Within(1e-12));
    }

    private static string OneFiring(string definition, string arc) => $"""
        <project><gspn name='n'><nodes>
          <constant name='K' consttype='INTEGER' value='3'/><color-class name='C' definition='{definition}'/><color-var name='x' domain='C'/><color-var name='y' domain='C'/>
          <place name='p' domain='C' marking='&lt;c1>'/><place name='q' domain='C'/><transition name='t' type='EXP'/>
        </nodes><edges><arc kind='INPUT' tail='p' head='t' mult='&lt;x>'/><arc kind='OUTPUT' tail='t' head='q' mult='{System.Security.SecurityElement.Escape(arc)}'/></edges></gspn></project>
        """;
}
