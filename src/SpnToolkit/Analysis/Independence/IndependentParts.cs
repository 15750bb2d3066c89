using System.Runtime.ExceptionServices;
using SpnToolkit.Nets;
using SpnToolkit.Reductions.Independence;
using SpnToolkit.Solvers;

namespace SpnToolkit.Analysis.Independence;

/// <summary>
/// The stage that solves a net of independent parts part by part. A measure of one part is solved in that part's net, and one that does not
/// combine in the joint net of the parts that it reads. The others are put together from answers about single parts, and judged here.
/// </summary>
internal sealed class IndependentParts
{
    // Up to these sizes the whole graph is as quick as the parts, and solved by as exact a method.
    private const int SmallChain = 1024, SmallWithClocks = 256;

    // An approximate method that was asked for takes the whole graph up to this many parts with clocks.
    private const int FewClocks = 3;

    // A measure that its parts fail to give is tried in their joint net up to this size.
    private const double MostMarkingsRetried = 1 << 22;

    private const int MostRefinements = 2;

    private readonly PartSystem system;
    private readonly SolveContext context;
    private readonly ValueList<Measure> measures;
    private readonly MeasureSet set;
    private readonly RewardPlanner rewards;
    private readonly PassagePlanner passages;
    private readonly PartSolver solver;
    private readonly Dictionary<int, Plan?> plans = [];
    private readonly List<Diagnostic> warnings = [];
    private (double Tolerance, bool IsRequired) aim = (0, true);

    private IndependentParts(Net net, PartSystem system, SolveContext context)
    {
        Func<Expr, Expr> settle = ExprTree.Replacer(node => (node as Query)?.Map(system.Components.Settle));
        (this.system, this.context, measures) = (system, context, [.. net.Measures.Select(measure => measure with { Value = settle(measure.Value.Fold()) })]);
        (set, rewards, solver) = (new MeasureSet(measures, context.Scale), new RewardPlanner(system, context), new PartSolver(context) { Origin = measures[0] });
        passages = new PassagePlanner(system, rewards, context.Work);
    }

    /// <exception cref="NotApplicableException">No method that the options allow applies.</exception>
    /// <exception cref="LimitException">A limit was reached, or the accuracy was not.</exception>
    public static AnalysisResult Solve(Net net, Components components, SolveContext context)
    {
        SolveOptions options = context.Options;
        if (net.Measures.Count == 0 || options.Resolution is { Parts: null })
        {
            return BasicAnalysis.SolveJointly(net, context);
        }

        var system = new PartSystem(components, context);
        (double markings, int clocked) = system.SizeOf(Enumerable.Range(0, components.Count));
        bool isApproximate = options.Method > Method.Mrgp || options.Step is not null || options.Phases is not null;
        bool isExact = clocked <= 1 && Array.TrueForAll(system.Models, model => model.Space?.Classification is { Class: <= NetClass.Mrgp, VaryingClock: null });
        if (options.Resolution is null && markings <= Math.Min(clocked == 0 ? SmallChain : SmallWithClocks, options.MaxStates ?? long.MaxValue) && (isExact || (isApproximate && clocked <= FewClocks)))
        {
            try
            {
                return BasicAnalysis.SolveJointly(net, context);
            }
            catch (Exception failure) when (failure is NotApplicableException or LimitException { Kind: not LimitKind.Time })
            {
                if (Attempt(() => new IndependentParts(net, system, context).Solve(null), out _) is { } result)
                {
                    return result;
                }

                throw;
            }
        }

        // If a simulation has to answer, or one point of a shared pass fails, the graphs have been built all the same.
        if (Array.TrueForAll(system.Models, model => model.Space is not null))
        {
            context.Remember(net, result => PartSummary.Describe(system, result));
        }

        return new IndependentParts(net, system, context).Solve(net)!;
    }

    private static T? Attempt<T>(Func<T?> action, out Exception? failure)
    {
        try
        {
            failure = null;
            return action();
        }
        catch (Exception caught) when (caught is NotApplicableException or LimitException { Kind: not LimitKind.Time })
        {
            failure = caught;
            return default;
        }
    }

    /// <param name="whole">The net, to be solved as it is if nothing is gained; null if that was tried.</param>
    private AnalysisResult? Solve(Net? whole)
    {
        var results = new Estimate?[measures.Count];
        Combine([.. Enumerable.Range(0, measures.Count).Where(IsCombined)], results);

        var direct = Enumerable.Range(0, measures.Count).Where(measure => results[measure] is null).Select(measure => (Index: measure, Joint: system.JointOf(PartsOf(measure)))).ToList();
        if (direct.Count == measures.Count && direct.TrueForAll(each => each.Joint.Subnet.Parts.Count == system.Parts.Length))
        {
            return whole is null ? null : BasicAnalysis.SolveJointly(whole, context);
        }

        Estimate[] found = solver.SolveWhole(direct.ConvertAll(each =>
            (each.Joint.Model, measures[each.Index] with { Value = measures[each.Index].Value.Replace(node => node is Query query ? each.Joint.Subnet.Local(query) : null) })));
        direct.Zip(found).ToList().ForEach(pair => results[pair.First.Index] = pair.Second);

        LocalModel[] solved = [.. direct.Select(each => each.Joint.Model).Concat(plans.Values.SelectMany(plan => plan?.Questions ?? []).Select(question => question.Model)).Distinct()];
        AnalysisResult summary = PartSummary.Of(system, solved, solver, Array.ConvertAll(results, result => result!.Value));
        return summary with
        {
            Warnings = [.. summary.Warnings, .. rewards.Warnings, .. warnings],
            Aim = (Math.Max(aim.Tolerance, summary.Aim.Tolerance), aim.IsRequired && summary.Aim.IsRequired),
        };
    }

    private IEnumerable<int> PartsOf(int measure) => set.QueriesOf(measure).SelectMany(PartsOfQuery).Distinct();

    private IEnumerable<int> PartsOfQuery(int query) => system.Components.PartsOf((BasicQuery)set.Queries[query]);

    // Plans the queries of a measure, and says whether they need less than the joint net of all that it reads.
    private bool IsCombined(int measure)
    {
        int all = PartsOf(measure).Count();
        rewards.Origin = measures[measure];
        foreach (int index in set.QueriesOf(measure).Where(index => all > 1 && !plans.ContainsKey(index)))
        {
            var query = (BasicQuery)set.Queries[index];
            int own = PartsOfQuery(index).Count();
            plans[index] = (own <= 1 ? null : query.ConditionOrNull() is null ? rewards.PlanOf(query) : passages.PlanOf(query)) ?? (own < all ? rewards.Joint(query) : null);
        }

        return all > 1 && set.QueriesOf(measure).All(query => plans[query] is not null);
    }

    // Leaves null the measures that are to be solved in a joint net after all.
    private void Combine(int[] open, Estimate?[] results)
    {
        var (answers, failures) = (new Estimate?[set.Queries.Count], new Dictionary<int, Exception>());
        (PartSolver current, double sharpening, int[] rough) = (solver, 1, open);
        for (int round = 0; round <= MostRefinements && rough.Length > 0; round++)
        {
            Estimate?[] before = [.. answers];
            Evaluate(rough, current, answers, failures);
            Estimate[] known = Array.ConvertAll(answers, answer => answer ?? default);
            var shortfalls = rough.Where(measure => set.QueriesOf(measure).All(query => answers[query] is not null) && AimOf(measure).IsRequired)
                .Where(measure => set.QueriesOf(measure).Any(query => !(before[query]?.Error < 2 * known[query].Error)))
                .Select(measure => (Measure: measure, By: set.Shortfall(measure, known, AimOf(measure).Tolerance))).Where(each => each.By > 1).ToList();

            // The parts are often far more accurate than they were asked to be, so a small step would change nothing.
            sharpening /= Math.Clamp(8 * shortfalls.Select(each => each.By).DefaultIfEmpty().Max(), 30, 1e4);
            (current, rough) = (new PartSolver(context, solver, sharpening) { Origin = measures[0] }, [.. shortfalls.Select(each => each.Measure)]);
        }

        Estimate[] final = Array.ConvertAll(answers, answer => answer ?? default);
        foreach (int measure in open)
        {
            int[] missing = Array.FindAll(set.QueriesOf(measure), query => answers[query] is null);
            Exception? failure = missing.Select(failures.GetValueOrDefault).FirstOrDefault(found => found is not null);
            results[measure] = missing.Length > 0 ? null : Attempt(() => Judge(measure, final), out failure);
            if (failure is not null && system.SizeOf(PartsOf(measure)).Markings > MostMarkingsRetried)
            {
                ExceptionDispatchInfo.Throw(failure);
            }
        }
    }

    private void Evaluate(int[] open, PartSolver current, Estimate?[] answers, Dictionary<int, Exception> failures)
    {
        // The longest times first, whose curves serve the shorter ones.
        var queries = open.SelectMany(measure => set.QueriesOf(measure).Select(query => (Query: query, Measure: measure))).DistinctBy(each => each.Query)
            .OrderByDescending(each => set.Queries[each.Query].TimeOrNull()).ToList();
        current.Origin = measures[open[0]];
        try
        {
            Attempt(() => open.Length == 1 ? null : current.Ask([.. queries.SelectMany(each => plans[each.Query]!.Questions)]), out _);
        }
        catch (ModelException)
        {
            // It comes again below, with the name of the measure that it belongs to.
        }

        foreach (var own in queries.GroupBy(each => each.Measure, each => each.Query))
        {
            current.Origin = measures[own.Key];
            Attempt(() => current.Ask([.. own.SelectMany(query => plans[query]!.Questions)]), out Exception? failure);
            foreach (int query in own)
            {
                Estimate? answer = failure is null ? Attempt(() => plans[query]!.Evaluate(current), out failure) : null;
                answers[query] = answer is null || answers[query]?.Error <= answer.Value.Error ? answers[query] : answer;
                _ = failure is not null && failures.TryAdd(query, failure);
            }
        }
    }

    private (double Tolerance, bool IsRequired) AimOf(int measure)
    {
        Plan[] own = [.. set.QueriesOf(measure).Select(query => plans[query]!)];
        Method method = own.SelectMany(plan => plan.Questions).Select(question => question.Model).Distinct()
            .SelectMany(model => solver.ResultsOf(model).Select(result => result is { Method: Method.Mrgp, Class: NetClass.Ctmc } ? Method.Ctmc : result.Method)).DefaultIfEmpty(Method.Ctmc).Max();
        return (solver.ToleranceOf(method, own.Any(plan => plan.IsTimed)), method <= Method.Mrgp || context.Options.Tolerance is not null);
    }

    // Null if the joint net is exact and can do better.
    private Estimate? Judge(int measure, Estimate[] answers)
    {
        (Estimate result, (double tolerance, bool isRequired)) = (set.Combine(measure, answers), AimOf(measure));
        aim = (Math.Max(aim.Tolerance, tolerance), aim.IsRequired && isRequired);
        if (context.AcceptsAnyError)
        {
            return result;
        }

        if (set.QueriesOf(measure).Any(query => double.IsPositiveInfinity(answers[query].Error)))
        {
            throw new LimitException($"the error of measure '{set.NameOf(measure)}' cannot be told");
        }

        if (isRequired && (context.Options.Tolerance is not null || set.QueriesOf(measure).All(query => MeasureSet.Shortfall(answers[query], tolerance) <= 1)))
        {
            return Acceptance.Require(set, measure, answers, tolerance);
        }

        if (isRequired && set.OwnShortfall(result, tolerance) > 1 && system.SizeOf(PartsOf(measure)) is { Markings: <= MostMarkingsRetried, Clocked: <= 1 })
        {
            return null;
        }

        // No other way is as exact, so an error above the usual one is stated and not refused.
        if (set.Shortfall(measure, answers, DefaultAccuracy.ThreeDigits) > 1)
        {
            warnings.Add(new Diagnostic($"fewer than three digits of measure '{set.NameOf(measure)}' are assured", IsWarning: true));
        }

        return result;
    }
}
