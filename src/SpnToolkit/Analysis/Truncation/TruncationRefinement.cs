using SpnToolkit.Nets;
using SpnToolkit.Solvers;
using SpnToolkit.StateSpaces.Truncation;
using SpnToolkit.Structure;

namespace SpnToolkit.Analysis.Truncation;

/// <summary>
/// Solves measures on growing truncations until the cut no longer matters. It pursues the usual accuracy for some seconds, and three digits or
/// the tolerance that was asked for while that looks within reach. Its costs are counted, in about nanoseconds, and never timed.
/// </summary>
internal sealed class TruncationRefinement
{
    private const double UsualEffort = 4e9, MostEffort = 2.5e10;
    private const double CostOfEdge = 100, CostOfKeptEdge = 500, CostOfState = 2000;
    private const double LeastGrowth = 2.5, MostGrowth = 4;
    private const int FirstRows = 100, MostSets = 4;

    // So many states are kept before a set that was never met is taken for empty.
    private const int RowsBeforeEmpty = 20_000;

    private readonly Net net;
    private readonly SolveContext context;
    private readonly MeasureSet set;
    private readonly double horizon;
    private readonly long mostRows;
    private readonly PartialGraph source;
    private readonly LongRunGuard? guard;
    private readonly Dictionary<(Expr, bool), RareSet> sets = [];
    private readonly RareSet?[] supports;
    private readonly double[] bounds;
    private readonly List<Round> rounds = [];
    private bool isCleared, staysAway;
    private double spent;

    /// <param name="net">The net with its measures, whose queries are all about a finite time or all not, and share their target.</param>
    /// <param name="context">The context.</param>
    /// <param name="escapes">Whether the process can drift away before it meets the target, so that what crosses the cut is taken never to meet it.</param>
    private TruncationRefinement(Net net, SolveContext context, bool escapes)
    {
        (this.net, this.context, set) = (net, context with { Neighbour = null }, new MeasureSet(net.Measures, context.Scale));
        Expr? stop = ((BasicQuery)set.Queries[0]).ConditionOrNull();
        (horizon, mostRows) = (escapes ? 1e100 : set.Queries.Max(query => query.TimeOrNull() ?? double.PositiveInfinity), context.Options.MaxStates ?? int.MaxValue);
        source = new PartialGraph(net, stop, Work);
        guard = double.IsFinite(horizon) ? null : new LongRunGuard(source, stop, mostRows, Work);
        supports = new RareSet?[set.Queries.Count];
        var structure = new Lazy<NetStructure>(() => new NetStructure(net, Work));
        bounds =
        [
            .. set.Queries.Select(query => ((BasicQuery)query).RewardOrNull() is { } reward
                ? CutError.BoundOn(reward, net, place => guard is null && net.Symmetry is null ? structure.Value.Bounds[place] : null)
                : 1),
        ];
    }

    private Work Work => context.Work;

    private long MostBytes => Math.Min(Work.MemoryBytes / 2, 8L << 30);

    private double Aim => AimOf(rounds[^1].Step);

    private double Required => context.Options.Tolerance ?? DefaultAccuracy.ThreeDigits;

    /// <returns>The result; null if neither the ctmc nor the mrgp method may solve the net.</returns>
    /// <exception cref="LimitException">The accuracy is out of reach, or the net has no long run that can be told.</exception>
    public static AnalysisResult? Solve(Net net, SolveContext context)
    {
        var refinement = new TruncationRefinement(net, context, escapes: false);
        try
        {
            return refinement.Refine();
        }
        catch (LimitException) when (refinement.guard is { HasFoundDrift: true } && refinement.set.Queries.All(IsTimeOrChance))
        {
            return new TruncationRefinement(net, context, escapes: true).Refine();
        }

        static bool IsTimeOrChance(Query query) => query is ReachedBy || (query is AccumulatedUntil until && !until.Value.ReadsMarking());
    }

    private AnalysisResult? Refine()
    {
        source.ExpandWhere(source.Initial.Select(start => start.State), _ => true, Math.Min(FirstRows, Math.Max(1, mostRows / 8)));
        bool canGrow = true;
        for (double lastCost = 0; ;)
        {
            var all = new KeptSet(source, _ => true, Work);
            KeptSet kept = guard is null ? all : all.WithoutDeadEnds(guard.Anchors);
            Work.Report(() => $"truncating: {Numbers.Count(kept.Count)} markings");
            var step = new TruncationStep(kept, absorbs: guard is null, Work);
            if (!step.IsSolvable || kept.Count > mostRows || (step.Method == Method.Mrgp && context.Options.Method == Method.Ctmc))
            {
                return null;
            }

            double cost = (CostOfEdge * source.EdgeCount) + (CostOfKeptEdge * kept.Chain.Rows.EntryCount) + (CostOfState * kept.Count) + TruncationStep.CostOfClocks(step.Space.Graph);
            if (spent + cost > 2 * MostEffort && context.Options.Tolerance is null)
            {
                return isCleared || guard is null ? Conclude(LimitKind.Work) : throw OutOfReach(LimitKind.Work, null);
            }

            var importance = new StateImportance(kept, horizon, Work);
            (spent, double steepness, lastCost) = (spent + cost, lastCost == 0 ? 1 : Math.Max(1, cost / lastCost / 4), cost);
            rounds.Add(SolveOn(step, importance));
            rounds[^1].Shortfall = set.Shortfall(Answers(isLenient: true), Required);
            double factor = Math.Min(cost < UsualEffort / 50 ? MostGrowth : LeastGrowth, (double)mostRows / source.RowCount);
            LimitKind? limit = factor < 1.2 || !canGrow ? LimitKind.States : source.Bytes * 1.3 > MostBytes ? LimitKind.Memory : null;
            while (IsFinished(limit is not null, spent + (cost * factor * steepness)))
            {
                if (guard is null || isCleared || kept.IsWhole || rounds[^1].Answers.All(answer => answer.IsBound) || !Meets(Answers(isLenient: true), Required))
                {
                    return Conclude(limit ?? LimitKind.Work);
                }

                if (!(isCleared = guard.Clears(importance)))
                {
                    rounds.Clear();
                    break;
                }
            }

            if (rounds.Count > 0)
            {
                LookForDrift(importance);
                int rows = source.RowCount;
                new Growth(importance, MostBytes).Add((int)Math.Min(mostRows - rows - (source.StopRow < 0 ? 1 : 0), rows * (factor - 1)), sets.Values);
                canGrow = source.RowCount > rows;
            }
        }
    }

    private double AimOf(TruncationStep step) => context.Options.Tolerance ?? (guard is null && step.Method == Method.Mrgp ? DefaultAccuracy.Renewal : DefaultAccuracy.Exact);

    private bool IsFinished(bool isAtLimit, double nextCost)
    {
        Round last = rounds[^1];
        bool looksForSet = last.Kept < RowsBeforeEmpty && nextCost < UsualEffort && sets.Values.Any(rare => !rare.IsMet);
        if (isAtLimit || last.IsWhole || (!looksForSet && (Meets(Answers(isLenient: false), Aim) || IsLimitedBySolver())))
        {
            return true;
        }

        return nextCost > UsualEffort && (Meets(Answers(isLenient: true), Required) || !IsWithinReach(nextCost));
    }

    // Whether the best recent gain, repeated for the rounds that the effort allows and one more, makes up the shortfall.
    private bool IsWithinReach(double nextCost)
    {
        double roundsLeft = Math.Floor(1 + (Math.Log((context.Options.Tolerance is null ? 1 : 40) * MostEffort / nextCost) / Math.Log(LeastGrowth)));
        Round[] recent = [.. rounds.TakeLast(3)];
        double gain = recent.Zip(recent.Skip(1), (before, after) => double.IsFinite(before.Shortfall + after.Shortfall)
            ? before.Shortfall / after.Shortfall
            : before.Answers.Zip(after.Answers).Max(pair => pair.First.Loss / pair.Second.Loss) * Inflation(before) / Inflation(after)).DefaultIfEmpty(double.PositiveInfinity).Max();
        return roundsLeft >= 1 && (double.IsFinite(rounds[^1].Shortfall) ? Math.Pow(gain, roundsLeft + 1) >= rounds[^1].Shortfall : gain > LeastGrowth);
    }

    private bool IsLimitedBySolver() => Answers(isLenient: false).Zip(rounds[^1].Answers).All(pair => pair.First.Error <= 1.25 * pair.Second.Answer.Error);

    private bool Meets(Estimate[] answers, double tolerance) => Enumerable.Range(0, set.Count).All(measure => Meets(measure, answers, tolerance));

    // No accuracy is relative to 0, so what was never earned in a large truncation stands with its absolute error.
    private bool Meets(int measure, Estimate[] answers, double tolerance) => set.Shortfall(measure, answers, tolerance) <= 1
        || set.Shortfall(measure, [.. answers.Select(answer => IsNeverEarned(answer) ? answer with { Error = 0 } : answer)], tolerance) <= 1;

    private bool IsNeverEarned(Estimate answer) => answer is { Value: 0, Magnitude: 0, Error: > 0 and < 1e-12 } && rounds[^1].Kept >= RowsBeforeEmpty;

    private Round SolveOn(TruncationStep step, StateImportance importance)
    {
        FindSets(importance);
        (TruncatedAnswer[] answers, SolverResult result) = step.Solve(net, importance, bounds, context with { Options = context.Options with { Tolerance = AimOf(step) / 2 } });
        double[] losses = new double[net.Transitions.Count];
        RareSet[] rare = [.. supports.OfType<RareSet>().Where(support => support is { IsMet: true, IsRare: true }).Distinct()];
        double[] relevant = new double[rare.Length];
        importance.ForEachCutEdge((_, marking, transition, loss) =>
        {
            losses[transition] += loss;
            for (int index = 0; index < rare.Length; index++)
            {
                relevant[index] += loss * Math.Exp(rare[index].LogChance(marking));
            }
        });
        double total = Math.Max(double.Epsilon, losses.Sum());
        answers = [.. answers.Select((answer, query) => Array.IndexOf(rare, supports[query]) is >= 0 and int index ? answer with { Relevance = relevant[index] / total } : answer)];
        int depth = importance.Slopes.Select(tail => importance.Extents[tail.Place]).DefaultIfEmpty(1).Max();
        return new Round(step, answers, Array.ConvertAll(losses, loss => loss / total), depth, result.Records, importance.Kept.Count, importance.Kept.IsWhole);
    }

    // The sets are those that the most probable marking is not in: where a reward is earned at all, and where a condition within it changes.
    private void FindSets(StateImportance importance)
    {
        int[] usual = importance.Kept.MarkingOf(Enumerable.Range(0, importance.Kept.Count).MaxBy(state => state == importance.Kept.StopState ? -1 : importance.Weights[state]));
        foreach ((int index, Query query) in set.Queries.Index())
        {
            var basic = (BasicQuery)query;
            Expr? earns = basic.ConditionOrNull() ?? basic.RewardOrNull() switch
            {
                MarkingReward reward => reward.Value,
                FiringReward firings when net.Transitions[firings.Transition].Timing is not ImmediateTiming =>
                    new Binary(BinaryOperator.And, net.Transitions[firings.Transition].EnablingCondition(), firings.Weight),
                _ => null,
            };
            supports[index] = earns is not null && earns.ReadsMarking() && !Holds(earns) ? SetOf(earns, true) : null;
            Expr[] inner = earns is null || basic.ConditionOrNull() is not null || basic.RewardOrNull() is FiringReward ? [] : Traps.IsCondition(earns) ? [earns] : [.. ConditionDistance.ConditionsIn([earns])];
            Array.ForEach(inner.Length <= MostSets ? inner : [], condition => SetOf(condition, !Holds(condition)));
        }

        sets.Values.ToList().ForEach(rare => rare.Update(importance));

        bool Holds(Expr condition) => new MarkingFunction(condition).OrNaN(usual) != 0;

        RareSet? SetOf(Expr condition, bool truth) => sets.TryGetValue((condition.Fold(), truth), out RareSet? known) ? known
            : sets.Count < 4 * MostSets ? sets[(condition.Fold(), truth)] = new RareSet(source, condition, truth)
            : null;
    }

    // A crossing stands for as many firings as the process then stays away, and in a long tail for about as many as the tail is deep.
    private double Inflation(Round round) => guard is null ? 1 : Math.Max(1, round.Shares.Select((share, transition) => share * Math.Max(round.Depth, guard.ExcursionAfter(transition))).Sum());

    /// <param name="isLenient">Whether crossings that lead away from a query's rare set may be discounted, where it has no three digits without that.</param>
    private Estimate[] Answers(bool isLenient) => [.. Enumerable.Range(0, set.Queries.Count).Select(query =>
    {
        TruncatedAnswer[] series = [.. rounds.Select(round => round.Answers[query])];
        double LossOf(int index) => series[index].Loss * (series[index].IsBound ? 1 : Inflation(rounds[index]));
        Estimate strict = rounds[^1].IsWhole ? series[^1].Answer : CutError.Include(series, LossOf, series[^1].IsBound);
        return isLenient && MeasureSet.Shortfall(strict, Required / 10) > 1 && series[^1].Relevance < 1
            && CutError.Include(series, index => LossOf(index) * series[index].Relevance, isBound: false) is var steered
            && steered.Error < strict.Error ? steered : strict;
    })];

    private void LookForDrift(StateImportance importance)
    {
        if (guard is not null && !staysAway && rounds[^1].Depth >= ReturnWalk.Large && rounds[^1].Shortfall > 1
            && (rounds.Count < 2 || rounds[^1].Answers[0].Loss > 0.5 * rounds[^2].Answers[0].Loss))
        {
            // A walk that stays away is costly, and would say the same again.
            staysAway = !guard.ComesBack(importance);
        }
    }

    private AnalysisResult Conclude(LimitKind limit)
    {
        Estimate[] answers = rounds.Count == 0 ? throw OutOfReach(limit, null) : Answers(isLenient: true);

        // A plan may take a rough answer, but none from a region that was not cleared.
        if (Enumerable.Range(0, set.Count).FirstOrDefault(measure => !Meets(measure, answers, Required), -1) is >= 0 and int failed && !(context.AcceptsAnyError && guard is null))
        {
            throw OutOfReach(limit, (set.NameOf(failed), set.Combine(failed, answers)));
        }

        Round last = rounds[^1];
        answers = Array.ConvertAll(answers, answer => IsNeverEarned(answer) ? answer with { Note = "it is 0 in every marking that was kept" } : answer);
        string reason = context.Options.Method == Method.Auto ? "it is the most exact method that applies" : "it was asked for";
        AnalysisResult result = new AnalysisResult(set.Combine(answers), context.Options.Method == Method.Auto ? last.Step.Method : context.Options.Method, reason, WorkText.Of(last.Records))
        {
            Work = last.Records,
            Warnings = last.Step.Space.VanishingConditions(net),
            WasShortOfMemory = limit == LimitKind.Memory,
            Aim = (Aim, context.Options.Tolerance is not null),
        }.On(last.Step.Space);
        return result.Using(Reduction.Truncation, guard?.Anchors.Count > 0 ? "by probability, with a second mode" : "by probability") with { States = new StateCounts { Kept = last.Kept } };
    }

    private LimitException OutOfReach(LimitKind kind, (string Name, Estimate Value)? measure) => new(
        kind,
        measure is var (name, value) && set.OwnShortfall(value, 1) is < 0.5 and double reached
            ? $"a truncation to {Numbers.Count(source.RowCount)} markings gives measure '{name}' only to the relative accuracy {Numbers.Short(reached, 2)}"
            : $"a truncation to {Numbers.Count(source.RowCount)} markings does not settle",
        measure is var (_, rough) && set.OwnShortfall(rough, 1) < 0.5 ? [Remedy.Raise(nameof(SolveOptions.Tolerance))] : []);

    /// <param name="Step">The truncation.</param>
    /// <param name="Answers">One for each query.</param>
    /// <param name="Shares">Each transition's share in the crossings.</param>
    /// <param name="Depth">The greatest count in a place with a tail; else 1.</param>
    /// <param name="Records">What the solver did.</param>
    /// <param name="Kept">The states.</param>
    /// <param name="IsWhole">Whether nothing was cut.</param>
    private sealed record Round(TruncationStep Step, TruncatedAnswer[] Answers, double[] Shares, int Depth, IReadOnlyList<WorkRecord> Records, int Kept, bool IsWhole)
    {
        /// <summary>By what factor the worst measure missed the accuracy that is required.</summary>
        public double Shortfall { get; set; }
    }
}
