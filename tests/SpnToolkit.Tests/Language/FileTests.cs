using System.Text;
using SpnToolkit.Distributions;
using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Language;

public class FileTests
{
    private static readonly string Text = "// Durée en µs\n" + BindingTests.Server.Replace("aged", "âgé");

    private static IEnumerable<TestCaseData> Savings()
    {
        Encoding windows = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
        foreach (Encoding encoding in new[] { Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.UTF32 })
        {
            yield return Case($"{encoding.WebName} with a mark", [.. encoding.GetPreamble(), .. encoding.GetBytes(Text)]);
        }

        yield return Case("utf-16 without a mark", Encoding.Unicode.GetBytes(Text));
        yield return Case("windows-1252", windows.GetBytes(Text.Replace(' ', '\u00A0')));
        yield return Case("a line in a code page", [.. Encoding.UTF8.GetBytes(Text), .. windows.GetBytes("\n// déjà vu")]);
        yield return Edit("crlf", Text.ReplaceLineEndings("\r\n") + "\u001A");
        yield return Edit("cr", Text.ReplaceLineEndings("\r"));
        yield return Edit("other spaces", Text.Replace(" ", "\u202F\u200B\t"));
        yield return Edit("decomposed accents", Text.Replace("âgé,", "a\u0302ge\u0301,"));
        yield return Edit("typography", Text.Replace("->", "\u2192").Replace("-", "\u2212").Replace("k*", "k\u00D7").Replace("0.5", "5e\u22121"));
        yield return Edit("dashes", Text.Replace("-", "\u2013").Replace("~", "\u223C").Replace("&&", "\u2227"));

        static TestCaseData Edit(string name, string text) => Case(name, Encoding.UTF8.GetBytes(text));
        static TestCaseData Case(string name, byte[] bytes) => new TestCaseData(bytes).SetArgDisplayNames(name);
    }

    [TestCaseSource(nameof(Savings))]
    public void Load_SameHoweverSaved(byte[] bytes)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllBytes(folder.PathOf("mon modèle.spn"), bytes);
        Assert.That(BindingTests.Describe(Model.Load(folder.PathOf("mon modèle.spn"))), Is.EqualTo(BindingTests.Describe(Model.Parse(Text))));
    }

    [TestCase("e\u0323\u0302", "\u1EC7")]
    [TestCase("\u0438\u0306\u03B1\u0301", "\u0439\u03AC")]
    [TestCase("\u1112\u1161\u11AB\u304B\u3099", "\uD55C\u304C")]
    [TestCase("\U0001D706_\u2126", "\U0001D706_\u03A9")]
    [TestCase("x\U0001F600", null)]
    public void Normalize_ComposesAccents(string written, string? expected) => Assert.That(Names.Normalize(written), Is.EqualTo(expected));

    [TestCase("place P (init = 1)\nexp T (rate = 2)\narc P to T", "gospn")]
    [TestCase("lambda = 1\nplace P\nexp T\noarc T to P", "gospn")]
    [TestCase("<?xml version=\"1.0\"?><pnml/>", "XML")]
    [TestCase("PK\u0003\u0004\0\0", "not a text file")]
    public void Parse_NamesAnotherFormat(string text, string format) =>
        Assert.That(DiagnosticTests.Errors(() => Model.Parse(text)).Single().Message, Does.Contain(format));

    [Test]
    public void Load_IncludesOnceAndRelative()
    {
        using var folder = new TemporaryFolder();
        folder.Write("parts/a.spn", "include \"b.spn\" include \"../main.spn\" param a = b + 1, spare = 0");
        folder.Write("parts/b.spn", "include \"./a.spn\" param b = base + 1");
        Model model = Model.Load(folder.Write("main.spn", "param base = 1 include \u201Cparts/a.spn\u201D include \"parts\\b.spn\" measure m = a"));
        Assert.That(model.Parameters["a"], Is.EqualTo(3));
        Assert.That(model.Source.Files.Select(file => Path.GetFileName(file.Path)), Is.EqualTo(new[] { "main.spn", "a.spn", "b.spn" }));
        Assert.That(model.Warnings, Is.Empty);
    }

    [Test]
    public void Load_PlacesErrorsInTheirOwnFile()
    {
        using var folder = new TemporaryFolder();
        folder.Write("part.spn", "\nparam =");
        IReadOnlyList<Diagnostic> errors = DiagnosticTests.Errors(() => Model.Load(folder.Write("main.spn", "include \"part.spn\"\ninclude \"prat.spn\"")));
        Assert.That(errors.Select(error => Path.GetFileName(error.Location!.ToString())), Is.EqualTo(new[] { "part.spn:2:7", "main.spn:2:9" }));
        Assert.That(errors[1].Message, Does.Contain("did you mean 'part.spn'?"));
    }

    [Test]
    public void Load_RefusesDeepIncludes()
    {
        using var folder = new TemporaryFolder();
        for (int i = 0; i < 70; i++)
        {
            folder.Write($"{i}.spn", $"include \"{i + 1}.spn\"");
        }

        Assert.That(DiagnosticTests.Errors(() => Model.Load(folder.PathOf("0.spn"))).Single().Message, Does.Contain("nested too deeply"));
    }

    [Test]
    public void Load_FindsADataFileBesideTheIncludedFileAndSeesItChange()
    {
        TimingRegistry timings = TimingRegistry.Default.With(new Timing(
            "stored",
            [new("file", ArgumentKind.File), new("scale", Default: 2)],
            arguments => new Deterministic(arguments.Number("scale") * File.ReadAllText(arguments.Text("file")).Length)));
        using var folder = new TemporaryFolder();
        folder.Write("parts/t.spn", "transition t ~ stored(\"delay.txt\") : ->");
        string main = folder.Write("main.spn", "include \"parts/t.spn\"");
        Assert.That(new[] { MeanWith("abc"), MeanWith("abcd") }, Is.EqualTo(new double[] { 6, 8 }));

        double MeanWith(string data)
        {
            folder.Write("parts/delay.txt", data);
            return ((GeneralTiming)Model.Load(main, timings).Net.Transitions[0].Timing).CreateDistribution().Mean;
        }
    }
}
