namespace SpnToolkit.Solvers.Mrgp.Renewal;

/// <summary>
/// The transient queries. Each round solves the renewal equations more closely for those that still need it, and takes the change as the error.
/// </summary>
internal sealed class RenewalAnalysis
{
    // Times further apart than this factor get passes of their own, since a pass resolves only a share of its horizon.
    private const double WidestSpread = 1e4;

    // An answer below this share of its reward's range is pursued only while that is cheap.
    private const double Faint = 1e-9;

    private readonly AnswerSheet sheet;
    private readonly int[] group;
    private readonly RenewalRuns runs;
    private readonly SteadyStateDetection? steadyState;
    private readonly Primitive[] queries;
    private readonly TimedAnswer[] latest;
    private readonly Estimate[] answers;
    private readonly bool[] isFinal;

    public RenewalAnalysis(Problem problem, AnswerSheet sheet, int[] group)
    {
        (this.sheet, this.group) = (sheet, group);
        (runs, queries) = (new RenewalRuns(problem, sheet.Tolerance), Array.ConvertAll(group, query => sheet[query]));
        steadyState = SteadyStateDetection.Find(problem, queries, runs);
        queries = Array.ConvertAll(queries, query => steadyState?.Covers(query) == true ? steadyState.Shorten(query) : query);
        (latest, answers, isFinal) = (new TimedAnswer[group.Length], new Estimate[group.Length], new bool[group.Length]);
    }

    public void Answer()
    {
        int[] open = [.. Enumerable.Range(0, group.Length)];
        int round = 0;
        for (double target = sheet.Tolerance; round < PassBudget.Rounds && open.Length > 0; round++)
        {
            Refine(open, round);
            if (round > 0)
            {
                // A measure whose terms cancel needs them to be better than the tolerance.
                double shortfall = sheet.Shortfall(group, answers), worst = answers.Max(RelativeError);
                target = worst <= target ? worst / (2 * shortfall) : target;
                open = shortfall <= 1 ? [] : [.. Enumerable.Range(0, group.Length).Where(query => !isFinal[query] && RelativeError(answers[query]) > target)];
            }
        }

        sheet.Record(group, answers, new WorkRecord(WorkNames.RenewalEquations) { Problem = WorkNames.Transient, Iterations = round, Steps = runs.MostCells, SettledAt = steadyState?.Time });
    }

    private static double RelativeError(Estimate answer) => answer.Error <= 1e-290 ? 0 : answer.Error / Math.Max(Math.Abs(answer.Value), answer.Magnitude);

    private double TimeOf(int query) => queries[query].Time;

    private bool IsBelow(int query, double share) => Math.Abs(answers[query].Value) + answers[query].Error <= share * latest[query].Scale;

    private void Refine(int[] open, int round)
    {
        foreach (var alike in open.GroupBy(query => (round >= 2 && IsBelow(query, Faint), queries[query].Target)))
        {
            List<int> left = [.. alike.OrderBy(TimeOf)];
            while (left.Count > 0)
            {
                double horizon = TimeOf(left[^1]);
                int first = left.FindIndex(query => TimeOf(query) * (round < 2 ? WidestSpread : 10) >= horizon);
                Pass([.. left[first..]], round);
                left.RemoveRange(first, left.Count - first);
            }
        }
    }

    private PassAccuracy AccuracyOf(int[] members, int round)
    {
        double floor = 1e-3;
        bool seeksTraces = false;
        foreach (TimedAnswer last in round == 0 ? [] : members.Select(query => latest[query]))
        {
            double size = Math.Max(Math.Abs(last.Value), last.Magnitude);
            seeksTraces |= size == 0 && last.Noise > 0;

            // A 0 that the traces did not settle is an answer too small for the last mesh.
            if (last.Scale > 0 && (size > 0 || (round > 1 && last.Noise > 0)))
            {
                floor = Math.Clamp(size / last.Scale, round == 1 ? Faint * Faint : PassBudget.LeastFloor, floor);
            }
        }

        return new PassAccuracy(round, floor, seeksTraces, IsOptional: round >= 2 && IsBelow(members[0], Faint));
    }

    private void Pass(int[] members, int round)
    {
        PassAccuracy accuracy = AccuracyOf(members, round);
        TimedAnswer[] found;
        try
        {
            found = runs.Run(queries[members[0]].Target, Array.ConvertAll(members, query => queries[query]), accuracy);
        }
        catch (LimitException) when (accuracy.IsOptional)
        {
            Array.ForEach(members, Abandon);
            return;
        }

        foreach (var (query, answer) in members.Zip(found))
        {
            double error = answer.Noise + (2 * Math.Abs(answer.Value - latest[query].Value));
            Estimate own = queries[query] is MinimumReward && answer.Value == 0 && error > 0
                ? TimedAnswer.Bound(error, answer.Magnitude)
                : new Estimate(answer.Value, error) { Magnitude = answer.Magnitude };
            (latest[query], answers[query]) = (answer, steadyState?.Covers(sheet[group[query]]) == true ? steadyState.Extend(sheet[group[query]], own) : own);

            // No later round has less rounding, nor resolves what is below every floor or is 0 but for rounding.
            bool isStuck = round == PassBudget.Rounds - 1 || (round >= 2 && answer.Value == 0) || IsBelow(query, PassBudget.LeastFloor);
            isFinal[query] = answer.Rounding > 2 * sheet.Tolerance;
            if (round > 0 && isStuck && IsBelow(query, Faint) && RelativeError(answers[query]) > sheet.Tolerance)
            {
                Abandon(query);
            }
        }
    }

    private void Abandon(int query)
    {
        Estimate last = answers[query];
        isFinal[query] = true;
        answers[query] = RelativeError(last) <= sheet.Tolerance ? last
            : last.Error < Math.Abs(last.Value) / 10 ? last with { Magnitude = latest[query].Scale, Note = "too small for more digits" }
            : TimedAnswer.Bound(Math.Abs(last.Value) + last.Error, latest[query].Scale);
    }
}
