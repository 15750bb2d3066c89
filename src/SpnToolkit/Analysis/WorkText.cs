using static SpnToolkit.WorkNames;

namespace SpnToolkit.Analysis;

/// <summary>Words the work of a numerical method for people.</summary>
internal static class WorkText
{
    private const int MostRecords = 8, MostClocks = 8;

    /// <summary>A line without a full stop.</summary>
    public static string Of(IReadOnlyList<WorkRecord> records)
    {
        string text = "";
        var said = new HashSet<string>();
        WorkRecord? before = null;
        foreach (WorkRecord record in records)
        {
            string phrase = PhraseOf(record);
            if (said.Add(record.Problem + phrase) && said.Count <= MostRecords)
            {
                string heading = record.Problem == before?.Problem ? "" : record.Problem switch { LongRun => "long run: ", FirstPassage => "first passage: ", _ => "in time: " };
                text += (before is null ? "" : before.Algorithm == ClosedClasses && heading == "" ? ": " : "; ") + heading + phrase;
                before = record;
            }
        }

        return said.Count == 0 ? "no measure depends on the process" : said.Count > MostRecords ? text + "; and further passes" : text;
    }

    private static string PhraseOf(WorkRecord record) => record.Algorithm switch
    {
        GraphSearch => "graph search",
        ClosedClasses => record.Parts == 1 ? $"one closed class of {Count(record.States, "state")}" : $"{Numbers.Count(record.Parts ?? 0)} closed classes",
        Elimination => "subtraction-free elimination (GTH)",
        Substitution => "forward substitution",
        GaussSeidel => $"Gauss-Seidel with Anderson acceleration, {Count(record.Iterations, "sweep")}",
        Multilevel => $"multilevel aggregation with Anderson acceleration, {Count(record.Parts, "level")}, {Count(record.Iterations, "cycle")}",
        Uniformisation => $"uniformisation in {Count(record.Steps, "step")}{(record.Variant == EndedEarly ? ", ended early on a bound for the rest" : "")}",
        Squaring => $"matrix exponential in {Count(record.Iterations, "squaring")}",
        ImplicitSteps => $"{Count(record.Steps, "extrapolated implicit step")} by {(record.Variant == Multilevel ? "multilevel aggregation" : "sparse elimination")}",
        RungeKutta => $"{Count(record.Steps, "Runge-Kutta step")}, checked against halved ones",
        EmbeddedChain => $"embedded chain of {Count(record.States, "state")} by {(record.Variant == Squaring ? "scaling and squaring" : "uniformisation")}",
        MatrixFree => $"matrix-free, {Numbers.Count(record.Iterations ?? 0)} passes over the subordinated chains",
        RenewalEquations => $"Markov renewal equations, {Numbers.Count(record.Iterations ?? 0)} passes of up to {Count(record.Steps, "cell")}"
            + (record.SettledAt is { } time ? $", and the long run from time {Numbers.Short(time, 3)} on" : ""),
        PhaseExpansion => record.Phases.Count == 0 ? "phases: none needed"
            : $"phases: {string.Join(", ", record.Phases.Take(MostClocks).Select(clock => $"{clock.Transition} {Numbers.Count(clock.Count)}"))}"
                + (record.Phases.Count > MostClocks ? ", ..." : "") + (record.Variant == Exact ? " (exact)" : ""),
        BlockElimination => $"exact passes between {Count(record.States, "restart point")}",
        BlockGaussSeidel => $"block Gauss-Seidel with {(record.Variant == Aggregation ? "aggregation and " : "")}Anderson iteration, {Count(record.Iterations, "product")}",
        DiscreteTime => record.Variant == Extrapolated ? $"steps down to {Numbers.Short(record.StepLength ?? 0)}, extrapolated"
            : $"step {Numbers.Short(record.StepLength ?? 0)}{(record.Variant == Shortened ? ", which divides the delays" : "")}",
        TimeSteps => Count(record.Steps, "step"),
        _ => record.Algorithm,
    };

    private static string Count(long? count, string noun) => $"{Numbers.Count(count ?? 0)} {noun}{(count == 1 ? "" : "s")}";
}
