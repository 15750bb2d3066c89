using System.Security.Cryptography;
using System.Text;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Formats;

public class GeneratedParserTests
{
    [Test]
    public void Generated_IsFresh([Values("Formula", "Prism")] string grammar, [Values("Lexer", "Parser")] string part)
    {
        string text = File.ReadAllText(Repository.PathOf($"grammar/formats/{grammar}.g4")).ReplaceLineEndings("\n");
        Assert.That(
            File.ReadLines(Repository.PathOf($"src/SpnToolkit.Formats/Reading/Generated/{grammar}{part}.cs")).First(),
            Does.EndWith(Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)))),
            "run grammar/generate.sh");
    }
}
