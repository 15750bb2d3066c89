namespace SpnToolkit.Numerics.Transient;

/// <summary>
/// Rewards and first passage of a continuous-time Markov chain up to finite times. All rewards and times share one pass,
/// and each distinct target has one more.
/// </summary>
/// <remarks>
/// The initial distribution adds up to 1. The tolerance is relative to each answer, or to its <see cref="Estimate.Magnitude"/>.
/// Where rounding puts it out of reach, the best answers come back with their errors, for the caller to judge.
/// </remarks>
internal static class TransientAnalysis
{
    /// <exception cref="LimitException">No method would finish.</exception>
    public static TransientResult Solve(SparseChain chain, StateProbability[] initial, IReadOnlyList<TransientQuery> queries, double tolerance, Work work) =>
        Solve(initial, queries, tolerance, work, (batch, stops) => MethodChoice.Solve(new OpenChain(chain, initial, stops, batch.Rewards, work), batch, work));

    /// <exception cref="LimitException">No method would finish.</exception>
    public static TransientResult Solve(IChainOperator chain, StateProbability[] initial, IReadOnlyList<TransientQuery> queries, double tolerance, Work work) =>
        chain.Rate == 0
            ? Solve(Motionless(chain.Count), initial, queries, tolerance, work)
            : Solve(initial, queries, tolerance, work, (batch, stops) => MethodChoice.Solve(chain, initial, stops, batch, work));

    private static SparseChain Motionless(int count)
    {
        var builder = new SparseChainBuilder();
        for (int state = 0; state < count; state++)
        {
            builder.EndRow();
        }

        return builder.Build();
    }

    private static TransientResult Solve(
        StateProbability[] initial, IReadOnlyList<TransientQuery> queries, double tolerance, Work work, Func<QueryBatch, bool[]?, TransientResult> pass)
    {
        var answers = new Estimate[queries.Count];
        var records = new List<WorkRecord>();
        foreach (IGrouping<bool[]?, int> group in Enumerable.Range(0, queries.Count).GroupBy(i => queries[i].Target))
        {
            var batch = new QueryBatch([.. group.Select(i => queries[i])], initial, tolerance, work);
            TransientResult result = batch.Horizon == 0 ? new TransientResult(batch.Answer(null, 0)) : pass(batch, group.Key);
            foreach (var (query, answer) in group.Zip(result.Answers))
            {
                answers[query] = answer;
            }

            records.AddRange(result.Records);
        }

        return new TransientResult(answers, records.For(WorkNames.Transient));
    }
}
