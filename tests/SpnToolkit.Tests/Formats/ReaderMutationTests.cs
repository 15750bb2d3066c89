using System.Text.RegularExpressions;
using SpnToolkit.Formats;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Formats;

public partial class ReaderMutationTests
{
    private const int Trials = 250;

    private static readonly string[] Pieces =
    [
        .. "( ) [ ] { } , : ; # / * - ! < > \" ' = 0 -1 0.5 1e999 99999999999 x I R Pow Exp when ever True Infinite All S @ ++ .. | ? module true F U place arc page &amp; &x; <a> </a> <![CDATA[ <!--".Split(' '),
        "\0", "\u00A0", "\u0301", "\u2028", "\r", "😀",
    ];

    [TestCase("pnml")]
    [TestCase("pipe")]
    [TestCase("pnpro", Category = "Slow")]
    [TestCase("own")]
    [TestCase("service.xpn", Category = "Slow")]
    [TestCase("claims.pnml")]
    [TestCase("shop.pnpro")]
    [TestCase("table.pnml")]
    [TestCase("repair.sm")]
    [TestCase("repair.csl")]
    [TestCase("pool.net")]
    [TestCase("pool.def")]
    [TestCase("ring.net")]
    [TestCase("ring.def")]
    public void Read_MutantGivesADiagnosticOrANet(string kind)
    {
        string original = kind switch
        {
            "pnml" => Files.Pnml,
            "pipe" => Files.Pipe,
            "pnpro" => Files.Pnpro,
            "own" => Files.Write(Repository.Model("tutorial/3-rejuvenation"), ModelFormat.Pnml),
            _ => File.ReadAllText(Files.Sample(kind)),
        };
        var random = new Random(original.Length);
        Match[] words = [.. Word().Matches(original).Cast<Match>()];
        Match[] values = original[0] == '<' ? [.. Value().Matches(original).SelectMany(value => Inside(words, value))] : words;
        using var folder = new TemporaryFolder();
        (int loaded, int refused) = (0, 0);
        for (int trial = 0; trial < Trials; trial++)
        {
            // Most edits stay within a value, where they leave the XML well-formed and reach the reader.
            Match at = random.GetItems(trial % 4 == 0 ? words : values, 1)[0];
            string piece = random.Next(3) == 0 ? random.GetItems(Pieces, 1)[0] : random.GetItems(values, 1)[0].Value;
            string text = original[..at.Index] + random.Next(5) switch { 0 => "", 1 => at.Value + piece, _ => piece } + original[(at.Index + at.Length)..];
            try
            {
                Model model = Load(kind, text, folder);
                Assert.That(Model.Parse(Files.Write(model, ModelFormat.Spn)).Net.Transitions, Has.Count.EqualTo(model.Net.Transitions.Count), text);
                loaded++;
            }
            catch (ModelException failure)
            {
                Assert.That(failure.Diagnostics[0].Location?.File, Is.Not.Null, $"{failure.Message}\n{text}");
                refused++;
            }
            catch (Exception failure) when (failure is not AssertionException)
            {
                Assert.Fail($"{failure}\n{text}");
            }
        }

        Assert.That(Math.Min(loaded, refused), Is.GreaterThan(Trials / 50));
    }

    // A format of two files gets the other as it is.
    private static Model Load(string name, string text, TemporaryFolder folder)
    {
        switch (Path.GetExtension(name))
        {
            case ".csl":
                return ModelFile.LoadPrism(Files.Sample(Path.ChangeExtension(name, ".sm")), folder.Write(name, text));
            case ".net" or ".def":
                string other = Path.ChangeExtension(name, name.EndsWith(".net", StringComparison.Ordinal) ? ".def" : ".net");
                folder.Write(other, File.ReadAllText(Files.Sample(other)));
                return ModelFile.Load(Path.ChangeExtension(folder.Write(name, text), ".net"));
            default:
                return Files.Read(text);
        }
    }

    private static IEnumerable<Match> Inside(Match[] words, Match value) => words.Where(word => word.Index >= value.Index && word.Index < value.Index + value.Length);

    [GeneratedRegex(@"&\w+;|\w+|\S")]
    private static partial Regex Word();

    [GeneratedRegex("""(?<==")[^"]+|(?<=>)[^<]+""")]
    private static partial Regex Value();
}
