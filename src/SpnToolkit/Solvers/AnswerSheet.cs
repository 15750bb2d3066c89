using SpnToolkit.Nets;

namespace SpnToolkit.Solvers;

/// <summary>The answers to a problem, which separate computations fill in group by group.</summary>
internal sealed class AnswerSheet(Problem problem)
{
    // How much better than the tolerance a query is answered when the rest of its measure is not yet known.
    private const double Margin = 0.01;

    private readonly bool[] known = new bool[problem.Queries.Count];

    public Estimate[] Answers { get; } = new Estimate[problem.Queries.Count];

    /// <summary>The relative accuracy wanted of the measures of the present group.</summary>
    public required double Tolerance { get; set; }

    public List<WorkRecord> Records { get; } = [];

    public int[] Transient => Find(query => query.IsTransient);

    public int[] SteadyState => Find(query => query is SteadyStateReward);

    /// <summary>The first-passage queries that share each target, the rewards before the probability.</summary>
    public IEnumerable<int[]> Passages => Find(query => query is PassageReward or PassageProbability { IsTransient: false })
        .GroupBy(query => this[query].Target, (_, sharing) => sharing.OrderBy(query => this[query] is PassageProbability).ToArray());

    public Primitive this[int query] => problem.Queries[query];

    /// <summary>By what factor trial answers to a group of queries fall short of what their measures need.</summary>
    public double Shortfall(int[] group, IReadOnlyList<Estimate> trial)
    {
        Write(group, trial);
        MeasureSet measures = problem.Measures;
        HashSet<int> members = [.. group];
        double worst = 0;
        for (int measure = 0; measure < measures.Count; measure++)
        {
            int[] used = measures.QueriesOf(measure);
            if (used.Any(members.Contains))
            {
                worst = Math.Max(worst, used.All(query => known[query] || members.Contains(query))
                    ? measures.Shortfall(measure, Answers, Tolerance)
                    : used.Where(members.Contains).Max(query => MeasureSet.Shortfall(Answers[query], Margin * Tolerance)));
            }
        }

        return worst;
    }

    /// <summary>Keeps the final answers to a group of queries, and how they were found.</summary>
    public void Record(int[] group, IReadOnlyList<Estimate> final, params WorkRecord[] how)
    {
        Write(group, final);
        Array.ForEach(group, query => known[query] = true);
        Records.AddRange(how);
    }

    private int[] Find(Func<Primitive, bool> isWanted) => [.. Enumerable.Range(0, known.Length).Where(query => isWanted(this[query]))];

    private void Write(int[] group, IReadOnlyList<Estimate> values)
    {
        for (int i = 0; i < group.Length; i++)
        {
            Answers[group[i]] = values[i];
        }
    }
}
