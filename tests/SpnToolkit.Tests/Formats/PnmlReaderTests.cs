using System.Text;

namespace SpnToolkit.Tests.Formats;

public class PnmlReaderTests
{
    // A birth and death chain with the rates 2 and 1 up, and 4 * 4/5 down.
    private const double MeanDown = ((2 / 3.2) + (2 * 2 / 3.2 / 3.2)) / (1 + (2 / 3.2) + (2 / 3.2 / 3.2));

    [Test]
    public void Read_UntimedNetGetsRateOneAndAWarning()
    {
        // The markings of 'right' form the cycle 0, 2, 1.
        Model model = Files.Read(Files.Pnml);
        Solution solution = model.Solve();
        Assert.That(solution.Measures.Keys, Is.EqualTo(new List<string> { "mean_left", "mean_right", "throughput_go", "throughput_back" }));
        Assert.That(solution["mean_right"].Value, Is.EqualTo(1).Within(1e-12));
        Assert.That(solution["throughput_go"].Value, Is.EqualTo(1 / 3.0).Within(1e-12));
        Assert.That(model.Doubts(), Does.Contain("rate 1").And.Contain("go, back"));
    }

    [Test]
    public void Read_PipeHasServersWeightsPrioritiesAndParameters()
    {
        Model model = Files.Read(Files.Pipe);
        Assert.That(model.Value("steady(#défaut)"), Is.EqualTo(MeanDown).Within(1e-12));
        Assert.That(model.With("mu", 1.25).Value("steady(#up_and_running + #in_2)"), Is.EqualTo(0.8).Within(1e-12));
        Assert.That(model.Doubts(), Does.Contain("'in' to in_2"));
    }

    [Test]
    public void Read_CapacityDisablesWhatWouldOverfillAPlace() => Assert.That(
        Files.Read(Files.Pipe.With("<capacity><value>0<", "<capacity><value>1<")).Value("steady(#défaut)"), Is.EqualTo(2 / 5.2).Within(1e-12));

    [TestCase("read", "steady(#left == 3)", 1)]
    [TestCase("reset", "reached_by(inf, #left + #right < 3)", 1)]
    public void Read_ReadAndResetArcs(string type, string measure, double expected) =>
        Assert.That(Files.Read(Files.Pnml.With("\"inhibitor\"", $"\"{type}\"")).Value(measure), Is.EqualTo(expected).Within(1e-12));

    [Test]
    public void Read_NamesThatCollideStayDistinctAndValidOnesStay()
    {
        string[] labels = ["a b", "a-b", "a_b", "7", "when", "same", "same", "?"];
        string places = string.Concat(labels.Select((label, i) => $"<place id='id{(char)('a' + i)}'><name><text>{label}</text></name></place>"));
        Assert.That(
            string.Join(' ', Files.Read($"<pnml><net id='n'>{places}<transition id='a.b'/></net></pnml>").Net.Places.Select(place => place.Name)),
            Is.EqualTo("a_b_2 a_b_3 a_b p7 when_2 idf idg p"));
    }

    [TestCase("utf-8", true, "défaut")]
    [TestCase("utf-16", true, "défaut")]
    [TestCase("utf-16BE", false, "défaut")]
    [TestCase("iso-8859-1", false, "défaut")]
    [TestCase("windows-1251", false, "отказ")]
    [TestCase("shift_jis", false, "故障")]
    public void Read_FollowsTheMarkOrTheDeclaredEncoding(string name, bool hasMark, string place)
    {
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        string text = "\r\n" + Files.Pipe.With("iso-8859-1", hasMark ? "iso-8859-1" : name).With("défaut", place).ReplaceLineEndings("\r\n");
        Assert.That(Files.Read([.. hasMark ? encoding.GetPreamble() : [], .. encoding.GetBytes(text)]).Net.Places[1].Name, Is.EqualTo(place));
    }

    [TestCase("Default,2", "1,5", "whole", "1,5")]
    [TestCase("Default,2", "Default,2.5", "whole", "2.5")]
    [TestCase("<value>1.0<", "<value>0,5<", "decimal comma", ",")]
    [TestCase("<value>1.0<", "<value>-1.0<", "not negative", "-1.0")]
    [TestCase("#(3)", "#(4)", "unknown place", "#(4)")]
    [TestCase("target=\"never\"", "target=\"nevr\"", "did you mean 'never'", "nevr")]
    [TestCase("target=\"never\"", "target=\"1\"", "two places", "arc")]
    [TestCase("id=\"bad\"", "id=\"good\"", "second node", "good")]
    [TestCase("\"normal\"", "\"stopwatch\"", "'stopwatch'", "stopwatch")]
    [TestCase("<capacity>", "<hlinitialMarking/><capacity>", "coloured", "hlinitialMarking")]
    [TestCase("</net>", "</nett>", "not well-formed", "n")]
    [TestCase("</net>", "</net><net id='Two'/>", "2 nets: 'Net-One', 'Two'", "pnml")]
    public void Read_FaultIsShownInTheXml(string part, string replacement, string cause, string underlined)
    {
        Diagnostic fault = Files.Fault(Files.Pipe.With(part, replacement));
        Assert.That(fault.Message, Does.Contain(cause));
        Assert.That(fault.Underlined(), Is.EqualTo(underlined));
    }

    [TestCase("<transition id=\"go\"><firingTime>3</firingTime></transition>", "<firingTime> in <transition>")]
    [TestCase("<transition id=\"go\" urgent=\"true\"/>", "'urgent' of <transition>")]
    [TestCase("<transition id=\"go\"><toolspecific tool=\"Other\"/></transition>", "'Other'")]
    public void Read_WhatIsIgnoredIsNamed(string transition, string named) =>
        Assert.That(Files.Read(Files.Pnml.With("<transition id=\"go\"/>", transition)).Doubts(), Does.Contain(named));

    [Test]
    public void Read_NoDtdIsReadAndNoEntityExpanded()
    {
        using var folder = new Support.TemporaryFolder();
        string dtd = new Uri(folder.Write("net.dtd", "<!ENTITY three '3'>")).AbsoluteUri, withEntity = Files.Pnml.With(" 3 ", "&three;");
        Assert.That(Files.Read($"<!DOCTYPE pnml SYSTEM '{dtd}'>{Files.Pnml}").Net.Places, Has.Count.EqualTo(2));
        Assert.That(Files.Fault($"<!DOCTYPE pnml SYSTEM '{dtd}'>{withEntity}").Message, Does.Contain("three"));
        Assert.That(Files.Fault($"<!DOCTYPE pnml [<!ENTITY three '3'>]>{withEntity}").Message, Does.Contain("DOCTYPE"));
    }

    [Test]
    public void Read_DeepOrEndlessInputIsRefused()
    {
        Assert.That(Files.Fault("<pnml><net id='n'>" + string.Concat(Enumerable.Repeat("<page>", 100_000))).Message, Does.Contain("levels"));
        Assert.That(Files.Fault(Files.Pipe.With("<value>1.0<", $"<value>{new string('(', 500)}<")).Message, Does.Contain("nested too deeply"));
        Assert.That(Files.Fault(Files.Pipe.With("<value>1.0<", $"<value>{string.Concat(Enumerable.Repeat("1+", 9999))}1<")).Message, Does.Contain("too long"));
        Assert.That(Files.Fault(Files.Pnml.With("ref=\"a\"", "ref=\"r\"")).Message, Does.Contain("never lead"));
    }
}
