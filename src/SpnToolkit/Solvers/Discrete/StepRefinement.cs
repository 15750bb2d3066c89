using SpnToolkit.Nets;

namespace SpnToolkit.Solvers.Discrete;

/// <summary>Richardson extrapolation over halved steps, for each query until it is accurate enough or the next step would take more than the effort allowed.</summary>
internal sealed class StepRefinement
{
    // Efforts are counted, in about nanoseconds for one chain, so that results do not depend on the machine.
    private const double FreeEffort = 1e7;
    private const double DefaultEffort = 1.5e9;
    private const double LastResortEffort = 6e9;
    private const double FullEffort = 6e10;
    private const double EffortForGivenStep = 1e12;

    // The cost of a step is not known until two are solved, so those are tried with this much, and again with several times more.
    private const double TrialEffort = 6e7, TrialGrowth = 6;

    // A neighbourhood that holds up more firings than this is too small for its step.
    private const double MostHeldUp = 0.05;

    private readonly Problem problem;
    private readonly StepPlan plan;
    private readonly QueryGroup[] groups;
    private readonly Dictionary<QueryGroup, List<StepResult>> results;
    private readonly Dictionary<QueryGroup, TailCheck> tails;
    private readonly HashSet<int> open;
    private readonly Dictionary<QueryGroup, StepResult> given = [];

    public StepRefinement(Problem problem, StepPlan plan)
    {
        (this.problem, this.plan, groups) = (problem, plan, QueryGroup.Of(problem, plan));
        Sequences = [.. problem.Queries.Select((_, index) => new RichardsonSequence(plan.LongestStep(index), plan.Fastest, Negligible))];
        (results, open) = (groups.ToDictionary(group => group, _ => new List<StepResult>()), [.. Enumerable.Range(0, Sequences.Length)]);
        tails = groups.ToDictionary(group => group, _ => new TailCheck(problem, Aim, plan.Lattice.Coarsest));
    }

    /// <summary>About how many nanoseconds all the steps have taken.</summary>
    public double Cost { get; private set; }

    public double Aim => problem.Options.Tolerance ?? DefaultAccuracy.Approximate;

    /// <summary>One for each query.</summary>
    public RichardsonSequence[] Sequences { get; }

    /// <summary>Why the step of a query was not halved again, if it should have been.</summary>
    public Dictionary<int, LimitException> Limits { get; } = [];

    /// <summary>For each chain, what it gave at the step that was given, or else at the finest.</summary>
    public IEnumerable<StepResult> Results => groups.SelectMany(group => given.TryGetValue(group, out StepResult? result) ? [result] : results[group].TakeLast(1));

    private double EffortForAnyError => problem.HasRoughAnswer ? 0 : LastResortEffort;

    private double Negligible => Math.Clamp(Aim * 1e-4, 1e-13, 5e-9);

    /// <summary>Solves at a step that was given. The halving then serves to measure the miss.</summary>
    public void SolveAt(double step)
    {
        Remedy longer = Remedy.Raise(nameof(SolveOptions.Step));
        foreach (QueryGroup group in groups)
        {
            try
            {
                given[group] = group.Solve(group.Members, MeshOf(group, step), BudgetOf(EffortForGivenStep));
            }
            catch (LimitException reached)
            {
                throw reached.With(longer);
            }

            if (given[group].Answers.Count < group.Members.Length)
            {
                throw new LimitException(LimitKind.Work, $"at a step of {Numbers.Short(step)} there are too many steps up to the time asked for", longer);
            }
        }
    }

    /// <inheritdoc cref="Solver.Stages"/>
    public IEnumerable<double> Stages()
    {
        for (List<QueryGroup> active = [.. groups]; active.Count > 0;)
        {
            double share = 1 / Math.Sqrt(active.Count);
            foreach (QueryGroup group in active.ToArray())
            {
                int halvings = results[group].Count;
                double step = Math.ScaleB(plan.Lattice.Coarsest, -halvings);
                foreach (double cost in step > 1e-290 ? Descend(group, step, share).Concat(CheckTails(group, halvings, share)) : [])
                {
                    yield return Cost + cost;
                }

                active.RemoveAll(other => other == group && results[group].Count == halvings);
            }
        }
    }

    private static double Distance(StepResult one, StepResult other) => one.Distribution!.Zip(other.Distribution!, (a, b) => Math.Abs(a - b)).Sum();

    private Mesh MeshOf(QueryGroup group, double step) => new(step, Negligible, tails[group].TailsAt(step));

    private ChainBudget BudgetOf(double cost) => new(problem.Options.MaxStates ?? double.PositiveInfinity, cost);

    /// <summary>Solves a group at the next step, if any of it is left to solve. Before each try it yields the cost.</summary>
    private IEnumerable<double> Descend(QueryGroup group, double step, double share)
    {
        List<StepResult> past = results[group];
        var efforts = group.Members.Where(open.Contains).ToDictionary(index => index, index => EffortFor(index, group, share));
        double effort = efforts.Values.Append(EffortForDistribution(group, share)).Max();
        int[] wanted = [.. efforts.Keys.Where(index => Predicted(past, problem.Queries[index].Time, step) <= efforts[index])];
        bool goesOn = wanted.Length > 0 || (group.GivesDistribution && Predicted(past, double.PositiveInfinity, step) <= EffortForDistribution(group, share));
        var limit = new LimitException(LimitKind.Work, $"a step of {Numbers.Short(step)} would take more than the effort allowed");
        StepResult? result = given.GetValueOrDefault(group) is { } known && !tails[group].IsDeep && Math.Abs((known.Step / step) - 1) < 1e-12 ? known : null;
        double expected = wanted.Select(index => Predicted(past, problem.Queries[index].Time, step)).Append(Predicted(past, double.PositiveInfinity, step)).Max();
        for (double trial = past.Count < 2 ? Math.Max(TrialEffort, TrialGrowth * expected) : 2 * effort; goesOn && result is null; (expected, trial) = (2 * trial, TrialGrowth * trial))
        {
            yield return expected;
            goesOn = trial < effort && problem.Options.Method != Method.Discrete;
            try
            {
                result = group.Solve(wanted, MeshOf(group, step), BudgetOf(goesOn ? trial : 2 * effort));
                Cost += result.Cost + TimedCost(result, result.Answers.Keys);
                result = goesOn && result.Answers.Count < wanted.Length ? null : result;
            }
            catch (LimitException reached) when (past.Count > 0 || tails[group].IsDeep || (goesOn && reached.Kind == LimitKind.Work))
            {
                (limit, goesOn, Cost) = (reached, goesOn && reached.Kind == LimitKind.Work, Cost + Math.Min(trial, 2 * effort));
            }
        }

        past.AddRange(result is null ? [] : [result]);
        foreach (int index in efforts.Keys)
        {
            if (result is not null && result.Answers.TryGetValue(index, out Estimate answer))
            {
                Sequences[index].Add(step, answer, counts: result.HeldUp <= MostHeldUp);
                continue;
            }

            open.Remove(index);
            if (efforts[index] > FreeEffort)
            {
                Limits[index] = limit;
            }
        }
    }

    /// <summary>After a further step, sets the errors of the tails. While the step needs halving anyway, deeper ones are tried two halvings behind, where they cost little.</summary>
    private IEnumerable<double> CheckTails(QueryGroup group, int halvings, double share)
    {
        (List<StepResult> past, TailCheck check) = (results[group], tails[group]);
        while (past.Count > halvings)
        {
            StepResult finest = past[^1];
            int[] asked = [.. finest.Answers.Keys.Where(open.Contains)];
            Array.ForEach(asked, index => Sequences[index].TailError = check.ErrorOf(index, finest));
            int[] doubtful = Array.FindAll(asked, index => check.IsInDoubt(index, finest, Sequences[index].StepLimit.Error));
            int next = check.NextToCompare(past);
            bool mayWait = next > past.Count - 3 && !doubtful.Any(index => MeasureSet.Shortfall(Sequences[index].StepLimit, Aim) <= 1 || Sequences[index].IsFlat);
            if (doubtful.Length == 0 || next < 0 || past.Count < 3 || mayWait)
            {
                yield break;
            }

            (StepResult shallow, StepResult neighbour, StepResult? deep) = (past[next], past[next + 1 < past.Count ? next + 1 : next - 1], null);
            yield return 3 * (shallow.Cost + TimedCost(shallow, doubtful));
            try
            {
                deep = check.Deeper(doubtful, finest, shallow.Step) is { } deeper ? group.Solve(doubtful, new(shallow.Step, Negligible, deeper), BudgetOf(Effort(group, share))) : null;
                Cost += deep is null ? 0 : deep.Cost + TimedCost(deep, doubtful);
            }
            catch (LimitException reached)
            {
                Cost += Effort(group, share);
                Array.ForEach(doubtful, index => Limits[index] = new LimitException(reached.Kind, $"it rests on the far tail of a delay, and {reached.Cause}", reached.Remedies));
            }

            if (deep is null)
            {
                check.Compared = 0;
            }
            else if (check.Compare(deep, shallow, neighbour))
            {
                Array.ForEach(asked, index => Sequences[index].TailError = check.ErrorOf(index, finest));
                Array.ForEach(asked, index => Sequences[index].Restart());
                check.Deepen();
                past.Clear();
            }
        }
    }

    private double Effort(QueryGroup group, double share) => problem.Options.Tolerance is not null
        ? FullEffort
        : Math.Max(DefaultEffort * share, given.GetValueOrDefault(group) is { } known ? 2 * (known.Cost + TimedCost(known, group.Members)) : 0);

    private double TimedCost(StepResult result, IEnumerable<int> queries) =>
        result.CostOfStep * queries.Select(index => problem.Queries[index].Time).Where(double.IsFinite).DefaultIfEmpty().Max() / result.Step;

    // One more step than is needed makes the error surer, and is taken if it costs next to nothing.
    private double EffortFor(int index, QueryGroup group, double share) => Sequences[index] switch
    {
        { LongestStep: 0, Latest: not null } => results[group].Count < 4 ? FreeEffort : -1,
        { IsSettled: false } => Math.Max(Effort(group, share), EffortForAnyError),
        var sequence when !sequence.IsFlat && !IsAccurate(index, group) => Effort(group, share),
        var sequence => sequence.Count < (sequence.IsFlat || problem.Options.Resolution?.Step is not null ? 4 : 5) ? FreeEffort : -1,
    };

    private double EffortForDistribution(QueryGroup group, double share) =>
        !group.GivesDistribution || given.ContainsKey(group) ? -1
        : results[group] is not [.., _, var before, var last] ? Math.Max(Effort(group, share), EffortForAnyError)
        : Distance(before, last) > 4 * Aim ? Effort(group, share)
        : -1;

    private bool IsAccurate(int index, QueryGroup group)
    {
        Estimate[] limits = Array.ConvertAll(Sequences, sequence => tails[group].Compared == 0 ? sequence.StepLimit : sequence.Limit);
        bool meetsAim = Enumerable.Range(0, problem.Measures.Count)
            .All(measure => !problem.Measures.QueriesOf(measure).Contains(index) || problem.Measures.Shortfall(measure, limits, Aim) <= 0.9);
        double finest = results[group][^1].Step;

        // The points of a study go down to the same step, or the nearest that their delays allow.
        if (problem.Options.Resolution?.Step is { } kept && given.Count == 0)
        {
            meetsAim = finest <= Math.Sqrt(2) * kept && (meetsAim || problem.Options.Tolerance is null);
        }

        return given.TryGetValue(group, out StepResult? asked)
            ? limits[index].Error <= 0.5 * Math.Abs(asked.Answers[index].Value - limits[index].Value) || (meetsAim && finest <= asked.Step)
            : meetsAim && finest <= (problem.Options.Step ?? double.PositiveInfinity);
    }

    /// <summary>The cost of the next step, if it grows as it did last.</summary>
    private static double Predicted(List<StepResult> past, double time, double step)
    {
        if (past is not [.., var last])
        {
            return 0;
        }

        StepResult before = past[Math.Max(0, past.Count - 2)];
        double walk = double.IsFinite(time) ? last.CostOfStep * Math.Clamp(last.CostOfStep / before.CostOfStep, 1, 16) * time / step : 0;
        return (last.Cost * Math.Clamp(last.Cost / before.Cost, 1.5, 16)) + walk;
    }
}
