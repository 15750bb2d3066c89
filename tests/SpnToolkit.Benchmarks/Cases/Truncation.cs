namespace SpnToolkit.Benchmarks.Cases;

/// <summary>Nets whose graphs do not fit, against the closed forms that their case files give.</summary>
internal static class Truncation
{
    public static IEnumerable<Row> BeyondMemory(Bench bench)
    {
        Run crew = bench.Solve(Case("one-crew"), "--measure", "down", "--measure", "two");
        Bench.RequireAgreement(crew.Json("measures.down.value"), 0.0502008878625818, 5e-4);
        Bench.RequireAgreement(crew.Json("measures.two.value"), 0.00223436812796529, 5e-4);
        yield return new Row("44 unlike components with one crew, to three digits; seconds", crew, "", crew.Seconds) { AtMost = 10 };

        Run queue = bench.Solve(Case("abandonment"));
        Bench.RequireAgreement(queue.Json("measures.waiting.value"), 16.3736378193891, 1e-8);
        yield return new Row("M/M/100 with abandonment, to eight digits; seconds", queue, "", queue.Seconds) { AtMost = 1 };

        string Case(string name) => bench.PathOf($"tests/SpnToolkit.Tests/Cases/large/{name}.spn");
    }
}
