using SpnToolkit.Numerics.Transient;

namespace SpnToolkit.Solvers.Phase;

/// <summary>The time-dependent queries on one expansion, and their <see cref="CurveRoughness"/> from the same pass.</summary>
internal sealed class TransientRewards(Regions regions, PhaseAxis[] axes, bool findsRoughness)
{
    private readonly Problem problem = regions.Problem;
    private readonly ExpandedOperator chain = new(new Expansion(regions.Whole, axes));
    private readonly Dictionary<object, Array> vectors = [];

    public double Cost { get; private set; }

    public WorkRecord[] Records { get; private set; } = [];

    public (Estimate Answer, double Roughness)[] Answer(Primitive[] queries, double tolerance)
    {
        var asked = new List<TransientQuery>(queries.Select(Translate));
        CurveRoughness? curves = findsRoughness ? new CurveRoughness(problem, axes, Ask) : null;
        var probes = Array.ConvertAll(queries, query => curves?.Probe(query));
        var (answers, details) = TransientAnalysis.Solve(chain, chain.Initial(), asked, tolerance, problem.Work);

        // A stiff method costs about as much as some dense products, or some tens of thousands of steps.
        double allSteps = chain.Rate * asked.Max(query => query.Time) * chain.StepCost;
        Cost = (chain.Steps * (chain.StepCost + 100)) + (chain.WasWrittenOut ? Math.Min(allSteps, Math.Min(Math.Pow(chain.Count, 3), 60_000 * chain.StepCost)) : 0);
        Records = [.. details.Select(record => record with { States = chain.Count })];
        return [.. queries.Select((query, i) => (ChainQueries.WithInitialReward(query, answers[i]), probes[i]?.Invoke(answers[i], answers) ?? 0))];

        int Ask(Primitive query)
        {
            asked.Add(Translate(query));
            return asked.Count - 1;
        }
    }

    private TransientQuery Translate(Primitive query) =>
        ChainQueries.Of(query, () => Shared(query.Reward, () => chain.RatesOf(query.Reward)), () => Shared(query.Target, () => chain.Spread(query.Target.Holds!)));

    private T[] Shared<T>(object key, Func<T[]> make) => (T[])(vectors.TryGetValue(key, out Array? vector) ? vector : vectors[key] = make());
}
