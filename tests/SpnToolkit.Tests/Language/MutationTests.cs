using System.Text.RegularExpressions;
using SpnToolkit.Nets;

namespace SpnToolkit.Tests.Language;

public class MutationTests
{
    private const string Timings = """
        param d = [0.25, 0.75], r = [1, 2], on = 1
        place p[2] = [1, 0], q
        let level = sum(i in 0..#q, d[i]) + #p[#q], pair = [#q + 1, 2]
        transition a ~ hyperexp(d, r) : p[0] -> level*p[1] when on && #q < 2 memory repeat
        transition b ~ cdf(t => 1 - exp(-t * (#q + 1))) : p[1] -> q inhibit 2*q, p[0] resets a
        transition c ~ erlang(2, mean = 3, phases = 4) : all q -> p[0] when !on
        transition e ~ hypoexp(pair) : q ->
        measure m = firings(1, a, level) / accumulated_until(enabled(b), 2) + reached_by(inf, #q) + mean_time_to(#q) * lowest(2, 1)
        """;

    private static readonly string[] Pieces =
    [
        .. "( ) [ ] { } , : ~ -> => = == # .. . * / ^ - ! && || \" /* // ; 0 1 -1 0.5 1e308 inf true [] [1] \"x\" i t p q N d m".Split(' '),
        .. "param place let transition measure include for in when inhibit resets memory all if sum steady enabled exp det".Split(' '),
        "\0", "\uD800", "\u00A0", "\u0301", "\n", "0/0",
    ];

    [TestCase(1, BindingTests.Server, TestName = "Parse_MutatedServerGivesADiagnosticOrANet")]
    [TestCase(2, BindingTests.Ring, TestName = "Parse_MutatedRingGivesADiagnosticOrANet")]
    [TestCase(3, Timings, TestName = "Parse_MutatedTimingsGiveADiagnosticOrANet")]
    public void Parse_MutantGivesADiagnosticOrANet(int seed, string model)
    {
        var random = new Random(seed);
        string[] words = [.. Regex.Matches(model, @"\w+\s*|->\s*|\.\.|\W\s*").Select(match => match.Value)];
        (int loaded, int refused) = (0, 0);
        for (int trial = 0; trial < 800; trial++)
        {
            string text = Mutate(words, random);
            try
            {
                Use(Model.Parse(text));
                loaded++;
            }
            catch (ModelException failure)
            {
                Assert.That(failure.Diagnostics[0].Location, Is.Not.Null, text);
                refused++;
            }
            catch (Exception failure)
            {
                Assert.Fail($"{failure}\n{text}");
            }
        }

        Assert.That(Math.Min(loaded, refused), Is.GreaterThan(20));
    }

    private static string Mutate(string[] original, Random random)
    {
        List<string> words = [.. original];
        for (int edits = random.Next(1, 3); edits > 0; edits--)
        {
            int at = random.Next(words.Count);
            string piece = random.Next(2) == 0 ? Pieces[random.Next(Pieces.Length)] + " " : original[random.Next(original.Length)];

            // A word for a word mostly keeps the syntax, and so reaches the binder.
            bool isAlike = char.IsLetterOrDigit(piece[0]) == char.IsLetterOrDigit(words[at].FirstOrDefault());
            words[at] = isAlike ? piece : random.Next(3) switch { 0 => "", 1 => words[at] + piece, _ => words[at][..random.Next(words[at].Length + 1)] };
        }

        return string.Concat(words);
    }

    // What loads must be fit for the rest of the toolkit.
    private static void Use(Model model)
    {
        Assert.That(BindingTests.Describe(model), Is.Not.Empty);
        int[] marking = model.Net.InitialMarking();
        Assert.That(marking.All(tokens => tokens >= 0));
        Assert.That(model.Net.Measures.All(measure => !measure.Value.ReadsMarking()));
        foreach (Transition transition in model.Net.Transitions)
        {
            transition.EnablingCondition().Fold().Evaluate(marking);
        }
    }
}
