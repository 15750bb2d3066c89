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

    [TestCase("module Rack { part a[2] = M } require up > 0.9", "module Rack|part|require")]
    [TestCase("place module, part, require, q  let x = #part + require * module", "")]
    public void Highlighting_TakesTheUnreservedWordsOnlyAsKeywords(string line, string expected)
    {
        using JsonDocument grammar = JsonDocument.Parse(Read("grammar/vscode/spn.tmLanguage.json"));
        IEnumerable<string> patterns = grammar.RootElement.GetProperty("patterns").EnumerateArray()
            .Select(rule => rule.TryGetProperty("match", out JsonElement match) ? match.GetString()! : "").Where(pattern => Regex.IsMatch(pattern, "module|part|require"));
        Assert.That(string.Join('|', patterns.SelectMany(pattern => Regex.Matches(line, pattern))), Is.EqualTo(expected));
    }

    [Test]
    public void Manual_ModulesLoadAndTheRetryHasItsClosedForm()
    {
        Model[] models = [.. Regex.Matches(Read("docs/modules.md"), "(?s)```spn\n(.*?)```").Select(example => Model.Parse(example.Groups[1].Value))];
        Assert.That(models.SelectMany(model => model.Warnings), Is.Empty);
        Solution retry = models[^1].Solve();
        Assert.That((retry["loss"].Value, retry["wait"].Value), Is.EqualTo((Math.Exp(-1.5), (1 - Math.Exp(-1.5)) / 0.5)).Within(1e-8));
        Assert.That(models[^1].With("call.tries", 5).Solve()["loss"].Value, Is.EqualTo(Math.Exp(-2.5)).Within(1e-8));
    }

    private static string Read(string path) => File.ReadAllText(Repository.PathOf(path)).ReplaceLineEndings("\n");
}
