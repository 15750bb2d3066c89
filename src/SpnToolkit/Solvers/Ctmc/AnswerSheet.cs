using SpnToolkit.Nets;

namespace SpnToolkit.Solvers.Ctmc;

/// <summary>The answers to a net's queries, which separate computations fill in group by group.</summary>
internal sealed class AnswerSheet(MeasureSet measures, double tolerance)
{
    // How much better than the tolerance a query is answered when the rest of its measure is not yet known.
    private const double Margin = 0.01;

    private readonly Estimate[] answers = new Estimate[measures.Queries.Count];
    private readonly bool[] known = new bool[measures.Queries.Count];
    private readonly List<string> details = [];

    public double Tolerance => tolerance;

    public string Details => details.Count > 0 ? string.Join("; ", details.Distinct()) : "no measure depends on the process";

    public Query this[int query] => measures.Queries[query];

    /// <summary>The indices of the queries of some kind.</summary>
    public int[] Find(Func<Query, bool> isWanted) => [.. Enumerable.Range(0, answers.Length).Where(query => isWanted(this[query]))];

    /// <summary>By what factor trial answers to a group of queries fall short of what their measures need.</summary>
    public double Shortfall(int[] group, IReadOnlyList<Estimate> trial)
    {
        Write(group, trial);
        double worst = 0;
        for (int measure = 0; measure < measures.Count; measure++)
        {
            int[] used = [.. measures.QueriesOf(measure)];
            if (used.Any(group.Contains))
            {
                worst = Math.Max(worst, used.All(query => known[query] || group.Contains(query))
                    ? measures.Shortfall(measure, answers, tolerance)
                    : used.Intersect(group).Max(query => MeasureSet.Shortfall(answers[query], Margin * tolerance)));
            }
        }

        return worst;
    }

    /// <summary>Keeps the final answers to a group of queries, and how they were found.</summary>
    public void Record(int[] group, IReadOnlyList<Estimate> final, string how)
    {
        Write(group, final);
        Array.ForEach(group, query => known[query] = true);
        details.Add(how);
    }

    /// <inheritdoc cref="MeasureSet.Require"/>
    public Estimate[] Require(string advice) => Array.IndexOf(known, false) is >= 0 and int open
        ? throw new InvalidOperationException($"No part of the solver answers a query of kind {this[open].GetType().Name}.")
        : measures.Require(answers, tolerance, advice);

    private void Write(int[] group, IReadOnlyList<Estimate> values)
    {
        for (int i = 0; i < group.Length; i++)
        {
            answers[group[i]] = values[i];
        }
    }
}
