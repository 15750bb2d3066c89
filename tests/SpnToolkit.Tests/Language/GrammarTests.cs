using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using SpnToolkit.Distributions;
using SpnToolkit.Language.Binding;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Language;

public class GrammarTests
{
    [TestCase("SpnLexer.cs")]
    [TestCase("SpnParser.cs")]
    public void Generated_IsFreshAndNeedsNoPrediction(string file)
    {
        string hash = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(Read("grammar/Spn.g4"))));
        string code = Read($"src/SpnToolkit/Language/Generated/{file}");
        Assert.That(code[..code.IndexOf('\n')], Does.EndWith(hash), "run grammar/generate.sh");
        Assert.That(code.Contains("AdaptivePredict"), Is.False);
    }

    [Test]
    public void Highlighting_KnowsEveryKeywordAndMeasureFunction()
    {
        using JsonDocument grammar = JsonDocument.Parse(Read("grammar/vscode/spn.tmLanguage.json"));
        string[] patterns = [.. grammar.RootElement.GetProperty("patterns").EnumerateArray()
            .Select(rule => rule.TryGetProperty("match", out JsonElement match) ? match.GetString()! : "").Where(pattern => !pattern.Contains(@"\p{L}"))];
        IEnumerable<string> keywords = Regex.Matches(Read("grammar/Spn.g4"), @"(?m)^[A-Z]+ *: '([a-z]+)'").Select(match => match.Groups[1].Value);
        Assert.That(keywords.Count(), Is.EqualTo(16));
        foreach (string word in keywords.Concat(QueryBinder.Functions))
        {
            Assert.That(patterns.Any(pattern => Regex.Match(word + "(", pattern).Value == word), word);
        }
    }

    [Test]
    public void Manual_ExamplesLoadAndEveryTimingIsListed()
    {
        string manual = Read("docs/language.md");
        MatchCollection examples = Regex.Matches(manual, "(?s)```spn\n(.*?)```");
        Assert.That(examples, Has.Count.GreaterThan(3));
        Assert.That(examples.SelectMany(example => Model.Parse(example.Groups[1].Value).Warnings), Is.Empty);
        Assert.That(TimingRegistry.Default.Timings.Select(timing => timing.Name).Where(name => !manual.Contains($"`{name}(")), Is.Empty);
    }

    private static string Read(string path) => File.ReadAllText(Repository.PathOf(path)).ReplaceLineEndings("\n");
}
