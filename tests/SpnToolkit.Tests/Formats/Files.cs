using System.Text;
using SpnToolkit.Distributions;
using SpnToolkit.Formats;
using SpnToolkit.Language;

namespace SpnToolkit.Tests.Formats;

/// <summary>Small files of other tools, and conversions that touch no disk.</summary>
internal static class Files
{
    /// <summary>Two machines that fail at the rate 1 each, and one repair at the rate 4 that fails again one time in five.</summary>
    public const string Pipe = """
        <?xml version="1.0" encoding="iso-8859-1"?>
        <pnml><net id="Net-One" type="P/T net">
        <token id="Default" enabled="true"/>
        <definition id="mu" name="mu" expression="4.0"/>
        <place id="1"><name><value>up and running</value></name><initialMarking><value>Default,2</value></initialMarking></place>
        <place id="2"><name><value>défaut</value></name><initialMarking><value></value></initialMarking><capacity><value>0</value></capacity></place>
        <place id="3"><name><value>in</value></name><initialMarking><value>0</value></initialMarking></place>
        <transition id="fail"><rate><value>1.0</value></rate><timed><value>true</value></timed><infiniteServer><value>true</value></infiniteServer></transition>
        <transition id="fix"><rate><value>9</value></rate><timed><value>true</value></timed><toolspecific tool="PIPE" rateDefinition="mu"/></transition>
        <transition id="good"><rate><value>2*floor(2.5) + #(3) - 1</value></rate><timed><value>false</value></timed><priority><value>2</value></priority></transition>
        <transition id="bad"><rate><value>1</value></rate><timed><value>false</value></timed><priority><value>2</value></priority></transition>
        <transition id="never"><rate><value>50</value></rate><timed><value>false</value></timed><priority><value>1</value></priority></transition>
        <arc id="a" source="1" target="fail"><inscription><value>Default,1</value></inscription><arcpath id="0"/><arcpath id="1"/><type value="normal"/></arc>
        <arc id="b" source="fail" target="2"/><arc id="c" source="2" target="fix"/><arc id="d" source="fix" target="3"/>
        <arc id="e" source="3" target="good"/><arc id="f" source="good" target="1"/><arc id="g" source="3" target="bad"/><arc id="h" source="bad" target="2"/>
        <arc id="i" source="3" target="never"/>
        </net></pnml>
        """;

    /// <summary>Three tokens that move between two places, in nested pages.</summary>
    public const string Pnml = """
        <pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml">
        <net id="n" type="http://www.pnml.org/version-2009/grammar/ptnet"><page id="outer">
          <place id="a"><name><text>left</text></name><initialMarking><text> 3 </text></initialMarking></place>
          <transition id="go"/><arc id="1" source="a" target="go"><inscription><text>2</text></inscription></arc>
          <page id="inner">
            <place id="right"/><referencePlace id="r" ref="a"/><transition id="back"/>
            <arc id="2" source="go" target="right"><inscription><text>2</text></inscription></arc>
            <arc id="3" source="right" target="back"/><arc id="4" source="back" target="r"/>
            <arc id="5" source="right" target="go"><type value="inhibitor"/></arc>
          </page>
        </page></net></pnml>
        """;

    public const string Pnpro = """
        <project name="p" version="121"><gspn name="shop"><nodes>
          <constant name="N" consttype="INTEGER" value="7/2"/><constant name="mu" consttype="REAL" value="0.5"/>
          <place name="idle" marking="N"/><place name="busy"/><place name="off"/>
          <transition name="start" type="EXP" delay="mu" guard="#off == 0 &amp;&amp; !(#busy &gt;= N) -&gt; True"/>
          <transition name="stop" type="GEN" delay="0.5 * I[1] + Fract[1,4] * R[1, 2] + 0.25 * Exp[-1 * x] * Pow[x, 1]"/>
          <transition name="drop" type="IMM" weight="when #busy &gt; 1 : 2; ever Max[1, Mod[#busy, 2]];" priority="2"/>
        </nodes><edges>
          <arc kind="INPUT" tail="idle" head="start"/><arc kind="OUTPUT" tail="start" head="busy"/>
          <arc kind="INPUT" tail="busy" head="stop"/><arc kind="OUTPUT" tail="stop" head="off" mult="If[#busy == 1, 1, #busy / #busy]"/>
          <arc kind="INPUT" tail="off" head="drop"/><arc kind="OUTPUT" tail="drop" head="idle"/><arc kind="INHIBITOR" tail="off" head="stop" mult="N"/>
        </edges></gspn>
        <measures gspn-name="shop"><formulas><formula language="PERFORMANCE_INDEX" expr="2 P{#busy &gt; 0} - E{#idle / #busy == 1} + X{stop}"/></formulas></measures>
        </project>
        """;

    public static string Sample(string name) => Support.Repository.PathOf($"tests/SpnToolkit.Tests/Formats/Samples/{name}");

    public static Model Read(string text, params (string Name, string Value)[] settings) => Read(Encoding.UTF8.GetBytes(text), settings);

    public static Model Read(byte[] bytes, params (string Name, string Value)[] settings) =>
        ModelReader.Read(bytes, "net.xml", new ReadOptions(null), new BindSettings(TimingRegistry.Default, [.. settings], null), CancellationToken.None);

    public static Diagnostic Fault(string text) => Assert.Throws<ModelException>(() => Read(text))!.Diagnostics[0];

    public static string Write(Model model, ModelFormat format, int file = 0)
    {
        using var writer = new StringWriter { NewLine = "\n" };
        ModelFile.Prepare(model, "net", format, new SolveOptions { Threads = 1 }).Files[file].Write(writer);
        return writer.ToString();
    }

    /// <summary>The text with one part replaced, which must be there.</summary>
    public static string With(this string text, string part, string replacement)
    {
        Assert.That(text, Does.Contain(part));
        return text.Replace(part, replacement, StringComparison.Ordinal);
    }

    /// <summary>What the caret stands under.</summary>
    public static string Underlined(this Diagnostic diagnostic) => diagnostic.Location!.LineText.Substring(diagnostic.Location.Column - 1, diagnostic.Location.Length);

    public static double Value(this Model model, string measure) => model.WithMeasures($"m={measure}").Solve(new SolveOptions { Threads = 1 })["m"].Value;

    public static int States(Model model) => SpnToolkit.StateSpaces.Explorer.Explore(model.Net, null, Work.Default with { Threads = 1 }).Count;

    public static string Doubts(this Model model) => string.Join('\n', model.Warnings.Select(warning => warning.Message));
}
