using SpnToolkit.Formats;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Formats;

public class ArcKindTests
{
    // With an inhibitor of weight w, the shelf holds 0..w tokens with equal chances.
    [TestCase("<arc {0} type='inhibitor'/>", 0.5)]
    [TestCase("<arc {0} type='tapnInhibitor' inscription='[0,inf)' weight='2' nameOffsetX='0'><arcpath xCoord='1' yCoord='2'/></arc>", 1)]
    [TestCase("<inhibitorArc {0}><inscription><value>2</value></inscription></inhibitorArc>", 1)]
    [TestCase("<arc {0}><arctype><text>inhibitor</text></arctype></arc>", 0.5)]
    [TestCase("<arc {0}><type value='inhibition'/></arc>", 0.5)]
    [TestCase("<arc {0}><type><text>Inhibitor Edge</text></type></arc>", 0.5)]
    [TestCase("<arc {0}><type><inhibitor/></type></arc>", 0.5)]
    [TestCase("<arc {0} type='normal'><inhibitor/></arc>", 0.5)]
    [TestCase("<arc {0} inhibitor='true'/>", 0.5)]
    [TestCase("<arc {0} xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' xsi:type='pn:InhibitorArc'/>", 0.5)]
    [TestCase("<arc {0}><inscription><inhibitor><annotation><value><object type='int'>2</object></value></annotation></inhibitor></inscription></arc>", 1)]
    [TestCase("<arc {0}><toolspecific tool='Other' version='1'><arcType>inhibitor</arcType></toolspecific></arc>", 0.5)]
    [TestCase("<arc {0}><toolspecific tool='Other' version='1'><inhibitor value='true'/></toolspecific></arc>", 0.5)]
    [TestCase("<arc {0}><type value='equal'/><inscription><text>0</text></inscription></arc>", 0.5)]
    public void Read_EachSpellingOfAnInhibitor(string arc, double mean) => Assert.That(Shelf(arc).Value("steady(#shelf)"), Is.EqualTo(mean).Within(1e-12));

    // Filling needs two tokens in stock, so the shelf holds 0..2.
    [TestCase("<arc source='stock' target='fill'><type value='test'/><inscription><text>2</text></inscription></arc>")]
    [TestCase("<arc source='fill' target='stock' type='read' weight='2'/>")]
    [TestCase("<readArc source='stock' target='fill' weight='2'/>")]
    [TestCase("<arc source='stock' target='fill'><type><text>biflow</text></type></arc>")]
    [TestCase("<transportArc source='stock' transition='fill' target='stock' inscription='[0,inf)'/>")]
    [TestCase("<arc source='stock' target='fill' type='transport' inscription='[0,inf):1'/><arc source='fill' target='stock' type='transport' inscription='[0,inf):1'/>")]
    public void Read_EachSpellingOfAnArcThatLeavesItsTokens(string arc) => Assert.That(Shelf(arc).Value("steady(#shelf)"), Is.EqualTo(1).Within(1e-12));

    [TestCase("<arc {0}><arctype><text>reset</text></arctype></arc>")]
    [TestCase("<arc source='fill' target='shelf' type='clear'/>")]
    public void Read_EachSpellingOfAReset(string arc) => Assert.That(Files.Write(Shelf(arc), ModelFormat.Spn), Does.Contain("stock + all shelf -> shelf"));

    [TestCase("<arc {0}><inscription><text>1</text><negated/></inscription></arc>", "<negated> is unknown")]
    [TestCase("<arc {0}><probability>0.5</probability></arc>", "<probability> is unknown")]
    [TestCase("<arc {0} mode='x'/>", "'mode' is unknown")]
    [TestCase("<arc {0}><inscription mode='x'>1</inscription></arc>", "'mode' is unknown")]
    [TestCase("<arc {0}>inhibits</arc>", "'inhibits' is unknown")]
    [TestCase("<arc {0}><type value='stopwatch-inhibitor'/></arc>", "'stopwatch-inhibitor' cannot")]
    [TestCase("<arc {0} type='read'><inhibitor/></arc>", "second kind")]
    [TestCase("<arc {0} weight='2'><inscription><text>3</text></inscription></arc>", "second weight")]
    [TestCase("<arc {0} type='timed' inscription='[2,5]'/>", "timed-arc")]
    [TestCase("<arc {0}><inscription><text>1.5</text></inscription></arc>", "whole")]
    public void Read_WhatIsNotUnderstoodInAnArcIsRefused(string arc, string cause) =>
        Assert.That(() => Shelf(arc), Throws.TypeOf<ModelException>().With.Message.Contain(cause));

    [Test]
    public void Read_UntimedNetOfTapaal()
    {
        const string Net = """
            <pnml><constant name="W" value="2"/><net active="true" id="n" type="P/T net">
            <place id="a" name="a" initialMarking="5" invariant="&lt; inf" positionX="1" positionY="1"/><place id="b" initialMarking="0"/>
            <transition id="t" urgent="false" player="0" angle="0"/>
            <arc source="a" target="t" type="timed" inscription="[0,inf)" weight="W"/><arc source="t" target="b" type="normal" inscription="1" weight="3"/>
            </net></pnml>
            """;
        Assert.That(Files.Read(Net).Value("steady(#b)"), Is.EqualTo(6));
        Assert.That(Files.Read(Net).Warnings, Has.Count.EqualTo(1));
        Assert.That(Files.Fault(Net.With("&lt; inf", "&lt;= 4")).Message, Does.Contain("age"));
    }

    [TestCase("inhibitor-in-inscription.pnml", "steady(#shelf)", 0.5, "untimed")]
    [TestCase("pipe-fraction-weight.xml", "reached_by(inf, #B == 1)", 1, "whole part: T")]
    [TestCase("pipe-infinite-server.xml", "steady(#A)", 0.8, "one server: 'T'")]
    [TestCase("zero-weight.pnpro", "steady(#busy)", 0, "fires it: 'go'")]
    public void Sample_HasItsValueAndWarnsFromSolveAsFromCheck(string file, string measure, double value, string warning)
    {
        Assert.That(ModelFile.Load(Files.Sample(file)).Value(measure), Is.EqualTo(value).Within(1e-12));
        Assert.That(Spn.Run("solve", Files.Sample(file)).Error, Does.Contain(warning));
        Assert.That(Spn.Run("check", Files.Sample(file)).Error, Does.Contain(warning));
    }

    // PIPE wants 2.5 tokens, and takes 2: from 6 it stops at 2.
    [Test]
    public void Read_PipeComparesTheWeightBeforeItCutsIt() => Assert.That(
        Files.Read("""
            <pnml><net><place id="A"><initialMarking><value>Default,6</value></initialMarking></place><transition id="T"/>
            <arc source="A" target="T"><inscription><value>Default,5/2</value></inscription></arc></net></pnml>
            """).Value("steady(#A)"),
        Is.EqualTo(2));

    private static Model Shelf(string arc) => Files.Read($"""
        <pnml><net id='n'><place id='stock'><initialMarking><text>3</text></initialMarking></place><place id='shelf'/>
        <transition id='fill'/><transition id='sell'/>
        <arc source='stock' target='fill'/><arc source='fill' target='shelf'/><arc source='shelf' target='sell'/><arc source='sell' target='stock'/>
        {arc.Replace("{0}", "source='shelf' target='fill'", StringComparison.Ordinal)}
        </net></pnml>
        """);
}
