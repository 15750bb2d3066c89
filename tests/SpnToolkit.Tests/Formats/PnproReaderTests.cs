using SpnToolkit.Distributions;
using SpnToolkit.Nets;

namespace SpnToolkit.Tests.Formats;

public class PnproReaderTests
{
    [TestCase("type='EXP'", 3)]
    [TestCase("type='EXP' delay='2.5'", 7.5)]
    [TestCase("type='EXP' delay='2.5' nservers='2'", 5)]
    [TestCase("type='EXP' delay='1/2' nservers='N - 2'", 0.5)]
    [TestCase("type='EXP' delay='r * #p'", 0.75)]
    [TestCase("type='EXP' nservers='1' delay='Factorial[#p] + Binomial[5, #p] + Binomial[1, #p] + Pow[2, N]'", 24)]
    [TestCase("type='EXP' nservers='1' delay='when #p == 1 : 1; when #p == 3 : 7; ever 2;'", 7)]
    [TestCase("type='EXP' guard='#p / 2 == 1 &amp;&amp; #p / 2.0 > 1'", 3)]
    [TestCase("type='EXP' guard='(0 - #p) / 2 == -1 &amp;&amp; Mod[0 - #p, 2] == -1'", 3)]
    [TestCase("type='EXP' guard='!#p == 3 || (True -> False)'", 0)]
    [TestCase("type='GEN' delay='I[r]'", 4)]
    public void Read_TransitionFiresAtGreatSpnsRate(string attributes, double throughput) =>
        Assert.That(Files.Read(Loop(attributes)).Value("throughput(t)"), Is.EqualTo(throughput).Within(1e-9));

    [TestCase("Uniform[1, N]", 2)]
    [TestCase("Erlang[r, 2]", 8)]
    [TestCase("Triangular[2, 6]", 4)]
    [TestCase("Pareto[2, 5]", 2.5)]
    [TestCase("TruncatedExp[1, 2]", 0.8646647167633873)]
    [TestCase("0.3 * I[3] + 0.7 * I[5]", 4.4)]
    [TestCase("R[1, N] / 2", 2)]
    [TestCase("2 * x * R[0, 4] * R[0, 1]", 2 / 3.0)]
    [TestCase("4 * Pow[x, 2] * Exp[-2 * x]", 1.5)]
    [TestCase("0.5 * Triangular[0, 2] + 0.25 * Erlang[2, 3] + Fract[1, 4] * TruncatedExp[1, 2]", 0.875 + (0.8646647167633873 / 4))]
    [TestCase("0.3333333 * R[0, 3]", 1.5)]
    public void Read_DensityHasItsMean(string density, double mean)
    {
        Distribution delay = ((GeneralTiming)Files.Read(Loop($"type='GEN' delay='{density}'")).Net.Transitions[0].Timing).CreateDistribution();
        Assert.That(delay.Mean, Is.EqualTo(mean).Within(1e-8));
    }

    [TestCase("type='GEN' delay='R[1, N]'", "the area under it is 2", "R[1, N]")]
    [TestCase("type='GEN' delay='2.5'", "I[2.5]", "2.5")]
    [TestCase("type='GEN' delay='2 * Sqrt[x]'", "cannot be represented", "Sqrt[x]")]
    [TestCase("type='GEN' delay='Uniform[N, 1]'", "uniform", "Uniform[N, 1]")]
    [TestCase("type='CONT'", "fluid", "transition")]
    [TestCase("type='EXP' delay='Sin[1]'", "'Sin'", "Sin[1]")]
    [TestCase("type='EXP' delay='FromList[\"f\", 1]'", "'FromList'", "FromList[\"f\", 1]")]
    [TestCase("type='EXP' guard='1 &lt; 2 &amp;&amp; #pp &gt; 0'", "did you mean 'p'", "#pp")]
    [TestCase("type='EXP' delay='r - N'", "not negative", "r - N")]
    public void Read_FaultIsShownInTheXml(string attributes, string cause, string underlined)
    {
        Diagnostic fault = Files.Fault(Loop(attributes));
        Assert.That(fault.Message, Does.Contain(cause));
        Assert.That(fault.Underlined(), Is.EqualTo(underlined));
    }

    [TestCase("<place name='q' type='CONTINUOUS'/>", "'q' is a fluid")]
    [TestCase("<place name='q' domain='C'/>", "unknown colour class 'C'")]
    [TestCase("<template name='K' type='INTEGER' last-binding='4'/>", "'K' has no value (GreatSPN last used '4')")]
    public void Read_NodeIsRefusedByName(string node, string cause) =>
        Assert.That(Files.Fault(Loop("type='EXP'").With("<nodes>", "<nodes>" + node)).Message, Does.Contain(cause));

    [Test]
    public void Solve_FaultInAMarkingIsShownInTheXml()
    {
        Model model = Files.Read(Loop("type='EXP' nservers='1' delay='1 - #p'"));
        Assert.That(Assert.Throws<ModelException>(() => model.Solve())!.Diagnostics[0].Location!.LineText, Does.Contain("<transition name='t'"));
    }

    [Test]
    public void Read_TemplateTakesTheValueThatIsSet()
    {
        Model model = Files.Read(Loop("type='EXP'").With("<constant name='N' consttype='INTEGER' value='3'/>", "<template name='N' type='INTEGER'/>"), ("N", "5"));
        Assert.That(model.Value("throughput(t)"), Is.EqualTo(5).Within(1e-12));
        Assert.That(Files.Write(model, SpnToolkit.Formats.ModelFormat.Spn), Does.Contain("param N = 5\n"));
    }

    [Test]
    public void Read_InhibitorOfMultiplicityZeroDisables()
    {
        Model model = Files.Read(Loop("type='EXP'").With("<edges>", "<edges><arc type='INHIBITOR' tail='p' head='t' multiplicity='N - 3'/>"));
        Assert.That(model.Value("throughput(t)"), Is.Zero);
    }

    [Test]
    public void Read_CarriesOverPerformanceIndicesAndWarnsOfTheRest()
    {
        const string Pages = """
            <measures gspn-name='net'><formulas>
              <formula language='PERFORMANCE_INDEX' comment='mix' expr='r P{#p == 3} + 2 E{#p / 2 / #p > 0} - E{#p / #p > 5} + X{t}'/>
              <formula language='CTL' expr='EF deadlock'/><formula language='STAT'/>
            </formulas></measures>
            <measures gspn-name='net'><greatspn sol-time='TRANSIENT' time-T='2'/><formulas><formula language='PERFORMANCE_INDEX' expr='E{#p}'/></formulas></measures>
            <measures gspn-name='other'><formulas><formula language='PERFORMANCE_INDEX' expr='E{#q}'/></formulas></measures>
            """;
        Model model = Files.Read(Loop("type='EXP'").With("</project>", Pages + "</project>"));
        Assert.That(model.Solve()["mix"].Value, Is.EqualTo(0.25 + 2 - 0 + 3).Within(1e-12));
        Assert.That(model.Net.Measures.Skip(1).Select(measure => (measure.Name, ((At)measure.Value).Time)), Is.EqualTo(new List<(string, double)> { ("E_p", 2) }));
        Assert.That(model.Doubts(), Does.Contain("'EF deadlock' (CTL)").And.Not.Contain("STAT"));
    }

    [TestCase("r * #p", "not multiplied by the servers")]
    [TestCase("2 * r", "GreatSPN's solvers use one server")]
    public void Read_WarnsWhereGreatSpnIgnoresTheServers(string rate, string warning) =>
        Assert.That(Files.Read(Loop($"type='EXP' delay='{rate}'")).Doubts(), Does.Contain(warning));

    // One transition that takes one of three tokens and puts it back.
    private static string Loop(string attributes) => $"""
        <project name='p' version='121'><gspn name='net'><nodes>
          <constant name='N' consttype='INTEGER' value='3'/><constant name='r' consttype='REAL' value='0.25'/><place name='p' marking='N'/>
          <transition name='t' {attributes}/>
        </nodes><edges><arc kind='INPUT' tail='p' head='t'/><arc kind='OUTPUT' tail='t' head='p'/></edges></gspn></project>
        """;
}
