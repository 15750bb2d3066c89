using SpnToolkit.Solvers.Phase;

namespace SpnToolkit.Solvers;

/// <summary>A method, what it found, and why it was taken.</summary>
internal sealed record Attempt(ISolver Solver, SolverResult Result, string Reason);

/// <summary>Gives the rough measures of a result to another numerical method. Each keeps the more accurate of its two answers.</summary>
internal static class SecondOpinion
{
    public static Attempt On(Attempt first, Problem problem, IEnumerable<ISolver> others)
    {
        int[] rough = [.. Enumerable.Range(0, problem.Measures.Count).Where(index => Misses(first.Result.Measures[index], Refinement.DefaultAim))];
        if (rough.Length == 0)
        {
            return first;
        }

        Problem part = problem.Revisit(rough);
        foreach (ISolver other in others.Where(other => other.Method != Method.Simulate))
        {
            try
            {
                if (other.Obstacle(part) is null)
                {
                    return Merge(first, other, other.Solve(part), rough, problem.WantsDistribution);
                }
            }
            catch (LimitException)
            {
                // The rough answer stands.
            }
        }

        return first;
    }

    /// <summary>The more accurate of two answers. If they contradict each other, either error may be too small, so the first gets one that covers both.</summary>
    public static Estimate Better(Estimate first, Estimate second, Method source)
    {
        double gap = Math.Abs(first.Value - second.Value);
        return gap > first.Error + second.Error ? first with { Error = gap + second.Error, Note = $"the {Names.Of(source)} method gives {second}, and the error covers both" }
            : second.Error < first.Error && !double.IsNaN(gap) ? second
            : first;
    }

    private static Attempt Merge(Attempt first, ISolver other, SolverResult second, int[] rough, bool wantsDistribution)
    {
        Estimate[] measures = [.. first.Result.Measures];
        int taken = 0;
        foreach ((int index, Estimate answer) in rough.Zip(second.Measures))
        {
            measures[index] = Better(measures[index], answer, other.Method);
            if (measures[index].Error < first.Result.Measures[index].Error)
            {
                string source = $"by the {Names.Of(other.Method)} method, which came out more accurate";
                measures[index] = answer with { Note = answer.Note is null ? source : $"{source}; {answer.Note}" };
                taken++;
            }
        }

        if (taken == measures.Length && !wantsDistribution)
        {
            return new Attempt(other, second, $"it came out more accurate than {Names.Of(first.Solver.Method)}");
        }

        return first with
        {
            Result = first.Result with
            {
                Measures = measures,
                Warnings = measures.Any(measure => Misses(measure, Refinement.ThreeDigits)) ? first.Result.Warnings : [],

                // No one method's resolution would give a study a mixture again.
                Resolution = taken == 0 ? first.Result.Resolution : null,
            },
        };
    }

    private static bool Misses(Estimate measure, double accuracy) => double.IsFinite(measure.Value) && MeasureSet.Shortfall(measure, accuracy) > 1;
}
