using System.Text.Json;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Cases;

/// <summary>Runs every case file through the command line, against true values that were found by other means.</summary>
[Parallelizable(ParallelScope.All)]
internal sealed class CaseTests
{
    // True values are written with fifteen digits.
    private const double Rounding = 1e-14;

    private static IEnumerable<TestCaseData> Runs => CaseRun.Under(Repository.PathOf("tests/SpnToolkit.Tests/Cases"))
        .Select(run => new TestCaseData(run).SetArgDisplayNames(run.ToString()).SetCategory(run.IsSlow ? "Slow" : "Cases"));

    [TestCaseSource(nameof(Runs))]
    public void Case(CaseRun run)
    {
        Assert.That(run.Expectations.Count + run.Words.Count + run.Unwanted.Count + run.ExitCode, Is.Positive, "the run asks for nothing");
        Outcome outcome = Spn.Run([.. run.Arguments, "--format", "json"]);
        if (run.Refusals.Contains(outcome.ExitCode))
        {
            Assert.That(outcome.Error, Does.Contain("error: "));
            Assert.That(outcome.Out, Is.Empty, "a refusal prints no number");
            return;
        }

        Assert.That(outcome.ExitCode, Is.EqualTo(run.ExitCode), outcome.Error);
        using (Assert.EnterMultipleScope())
        {
            run.Words.ForEach(words => Assert.That(outcome.Error, Does.Contain(words)));
            run.Unwanted.ForEach(words => Assert.That(outcome.Error + outcome.Out, Does.Not.Contain(words)));
            run.Expectations.ForEach(expected => Check(JsonElement.Parse(outcome.Out), expected));
        }
    }

    private static void Check(JsonElement result, Expectation expected)
    {
        JsonElement found = Find(result, $"measures.{expected.Path}") ?? Find(result, expected.Path) ?? throw new AssertionException($"there is no {expected.Path} in {result}");
        if (found.ValueKind is not (JsonValueKind.Object or JsonValueKind.Number))
        {
            IEnumerable<JsonElement> items = found.ValueKind == JsonValueKind.Array ? found.EnumerateArray() : [found];
            Assert.That(string.Join(", ", items.Select(item => item.ValueKind == JsonValueKind.String ? item.GetString() : item.GetRawText())), Is.EqualTo(expected.Text), expected.Path);
            return;
        }

        bool hasError = found.ValueKind == JsonValueKind.Object;
        double value = Number(hasError ? found.GetProperty("value") : found), miss = value.Equals(expected.Value) ? 0 : Math.Abs(value - expected.Value);
        double doubt = expected.KnownTo + (double.IsFinite(expected.Value) ? Rounding * Math.Abs(expected.Value) : 0);
        string both = $"{expected.Path} is {JsonSerializer.Serialize(found)}, and the truth {expected.Text}";
        Assert.That(miss, Is.LessThanOrEqualTo(expected.Within + doubt), $"too far: {both}");
        if (hasError)
        {
            // One 99% interval in a hundred misses; twice its width all but never does.
            double widening = found.GetProperty("errorKind").GetString() == "confidence" ? 2 : 1;
            Assert.That(miss, Is.LessThanOrEqualTo((widening * Number(found.GetProperty("error"))) + doubt), $"the error does not cover the miss: {both}");
        }
    }

    private static double Number(JsonElement element) => element.ValueKind == JsonValueKind.String ? CaseRun.Number(element.GetString()!) : element.GetDouble();

    // The name of a part's member has dots of its own.
    private static JsonElement? Find(JsonElement element, string path) => element.ValueKind switch
    {
        JsonValueKind.Object => element.EnumerateObject()
            .Select(member => member.Name == path ? member.Value : path.StartsWith($"{member.Name}.", StringComparison.Ordinal) ? Find(member.Value, path[(member.Name.Length + 1)..]) : null)
            .FirstOrDefault(found => found is not null),
        JsonValueKind.Array when path.Split('.', 2) is var steps && int.TryParse(steps[0], out int index) && index < element.GetArrayLength() =>
            steps.Length == 1 ? element[index] : Find(element[index], steps[1]),
        _ => null,
    };
}
