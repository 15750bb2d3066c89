using SpnToolkit.Nets;
using SpnToolkit.Solvers;

namespace SpnToolkit.Analysis;

/// <summary>Turns a method's answers into measures, and decides whether those are given, given with a warning, or refused.</summary>
internal static class Acceptance
{
    /// <summary>The measures from a solver that has run all its stages.</summary>
    /// <exception cref="LimitException">A measure misses an accuracy that it must reach, or its error cannot be told.</exception>
    public static AnalysisResult Judge(Problem problem, Solver solver, bool acceptsAnyError)
    {
        (SolverResult found, MeasureSet set) = (solver.Result!, problem.Measures);
        Estimate[] answers = [.. found.Answers.Zip(problem.Queries, (answer, query) => Labelled(answer, query, solver.Method))], measures = set.Combine(answers);
        bool isRequired = solver.IsExact || problem.Options.Tolerance is not null;
        for (int measure = 0; measure < measures.Length && !acceptsAnyError; measure++)
        {
            int[] terms = set.QueriesOf(measure);
            if (terms.Any(query => double.IsPositiveInfinity(answers[query].Error)))
            {
                throw Refusal($"the error of measure '{set.NameOf(measure)}' cannot be told", found.Limit).With(MoreEffort(problem, found));
            }

            double tolerance = terms.Any(query => problem.Queries[query].IsTransient) ? found.TransientTolerance : found.Tolerance;
            measures[measure] = isRequired ? Require(set, measure, answers, tolerance, found.Limit) : measures[measure];
        }

        bool isRough = !isRequired && !acceptsAnyError && found.Limit is not null && (solver.Method != Method.Discrete || !solver.HasGivenResolution)
            && set.Shortfall(answers, DefaultAccuracy.ThreeDigits) > 1;
        return new AnalysisResult(measures, solver.Method, "", WorkText.Of(found.Records))
        {
            Work = found.Records,
            States = new StateCounts { Expanded = found.ExpandedStates },
            Warnings = isRough
                ? [new Diagnostic($"fewer than three digits are assured: {found.Limit!.Cause}", IsWarning: true) { Remedies = [.. found.Limit.Remedies, .. MoreEffort(problem, found)] }]
                : [],
            Probabilities = found.Distribution is { } distribution ? new MarkingProbabilities(problem.Graph, distribution) : null,
            Resolution = found.Resolution,
            WasShortOfMemory = found.Limit?.Kind == LimitKind.Memory,
            Aim = (found.TransientTolerance, isRequired),
        };
    }

    /// <summary>A measure that must reach a tolerance. One that misses it only because accurate terms cancel is given with its error and a note.</summary>
    /// <exception cref="LimitException">It misses the tolerance.</exception>
    public static Estimate Require(MeasureSet set, int measure, IReadOnlyList<Estimate> answers, double tolerance, LimitException? limit = null)
    {
        Estimate result = set.Combine(measure, answers);
        if (double.IsNaN(result.Value) || set.OwnShortfall(result, tolerance) <= 1)
        {
            return result;
        }

        if (set.QueriesOf(measure).All(query => MeasureSet.Shortfall(answers[query], tolerance) <= 1))
        {
            return result with { Note = result.Note ?? "its terms cancel, so it has fewer correct digits than they do" };
        }

        double reached = set.OwnShortfall(result, 1);
        throw Refusal($"measure '{set.NameOf(measure)}' did not reach the relative accuracy {Numbers.Short(tolerance)} (the best was {Numbers.Short(reached, 2)})", limit)
            .With(reached < 0.5 ? [Remedy.Raise(nameof(SolveOptions.Tolerance))] : []);
    }

    private static LimitException Refusal(string cause, LimitException? limit) =>
        limit is null ? new LimitException(cause) : new LimitException(limit.Kind, $"{cause}: {limit.Cause}", limit.Remedies);

    // A tolerance lifts the default limit on the work, and no other.
    private static Remedy[] MoreEffort(Problem problem, SolverResult found) => problem.Options.Tolerance is null && found.Limit?.Kind == LimitKind.Work
        ? [Remedy.Set(nameof(SolveOptions.Tolerance), purpose: "for a greater effort")]
        : [];

    /// <summary>The bound of a chain's solution says nothing of how well that chain stands for a net with clocks.</summary>
    public static Estimate Labelled(Estimate answer, Primitive query, Method method) => answer with
    {
        ErrorKind = method == Method.Ctmc ? answer.ErrorKind : ErrorKind.Estimate,
        Note = answer.Note ?? (query is PassageReward && !double.IsFinite(answer.Value) ? "the condition may never hold" : null),
    };
}
