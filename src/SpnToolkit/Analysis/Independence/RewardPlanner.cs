using SpnToolkit.Nets;
using SpnToolkit.Reductions.Independence;

namespace SpnToolkit.Analysis.Independence;

/// <summary>How a query follows from questions about smaller nets.</summary>
/// <param name="Questions">What it asks first, at least one of each model that it needs; these are solved together with those of other plans.</param>
/// <param name="IsTimed">Whether it rests on answers about finite times.</param>
/// <param name="Evaluate">Gives the answer; null if it turns out that the parts do not combine.</param>
internal sealed record Plan(Question[] Questions, bool IsTimed, Func<PartSolver, Estimate?> Evaluate)
{
    public static Plan Of(Question[] questions, Func<Estimate[], Estimate?> rule) =>
        new(questions, questions.Any(question => ((Query)question.Value).TimeOrNull() < double.PositiveInfinity), solver => rule(solver.Ask(questions)));

    public static Plan Of(Question question) => Of([question], answers => answers[0]);

    public static Plan Exact(double value) => new([], false, _ => Estimate.Bounded(value));
}

/// <summary>Plans the queries about rewards that read several parts.</summary>
internal sealed class RewardPlanner(PartSystem system, SolveContext context)
{
    // Hundreds of samples by an approximate method cost more than a joint net this small.
    private const int MostJointMarkings = 1000, MostJointClocks = 2;

    private readonly Dictionary<(Expr, bool, int), Expectation?> expectations = [];

    /// <summary>The measure being planned, which faults and warnings name.</summary>
    public Measure? Origin { get; set; }

    public List<Diagnostic> Warnings { get; } = [];

    private Components Components => system.Components;

    /// <summary>Null if no part of the query can be combined.</summary>
    public Plan? PlanOf(BasicQuery query)
    {
        if (query is Lowest lowest)
        {
            return (ExpectationOf(lowest.Value, keepsComplements: true) ?? ExpectationOf(lowest.Value, keepsComplements: false)) is { } expectation ? LowestOf(expectation, lowest) : null;
        }

        // Each term is a query of its own, so that periods matter only within a term, and a term that does not combine needs only its own parts.
        Expr value = query.Expressions[0];
        var plans = new List<(double Factor, Plan Plan)>();
        bool isReduced = false;
        foreach ((double factor, Expr addend) in Components.Addends(value, keepsComplements: true))
        {
            if (TermOf(With(addend), keepsComplements: true) is { } whole)
            {
                plans.Add((factor, whole));
                isReduced = true;
                continue;
            }

            foreach ((double inner, Expr term) in Components.Addends(addend, keepsComplements: false))
            {
                Plan? plan = TermOf(With(term), keepsComplements: false);
                isReduced |= plan is not null || Components.PartsOf(With(term)).Count() < Components.PartsOf(query).Count();
                if (plan is null && Components.PartsOf(With(term)).Count() == Components.PartsOf(query).Count())
                {
                    return null;
                }

                plans.Add((factor * inner, plan ?? Joint(With(term))));
            }
        }

        return !isReduced ? null : plans is [(1, var only)] ? only : new Plan([.. plans.SelectMany(each => each.Plan.Questions)], plans.Exists(each => each.Plan.IsTimed), solver =>
        {
            Estimate[] terms = [.. plans.Select(each => each.Plan.Evaluate(solver)).TakeWhile(term => term is not null).Select(term => term!.Value)];
            return terms.Length < plans.Count ? null : Expectation.Sum(plans.Zip(terms, (each, term) => (each.Factor, term)));
        });

        BasicQuery With(Expr term) => (BasicQuery)query.Map(_ => term);
    }

    /// <summary>The query on the joint net of the parts that it reads.</summary>
    public Plan Joint(BasicQuery query) => Plan.Of(system.JointOf(Components.PartsOf(query)).Ask(query));

    /// <summary>The mean at a time, or in the long run if that is infinite.</summary>
    public Plan? MeanAt(double time, Expectation expectation)
    {
        Question[] questions = QuestionsOf(expectation, value => double.IsFinite(time) ? new At(time, value) : new LongRun(new MarkingReward(value)));
        return double.IsFinite(time) || CountPeriodic(expectation) <= 1 ? Plan.Of(questions, means => expectation.Evaluate(means))
            : IsWorthSampling(expectation.Terms.Select(term => term.Part)) ? PeriodicMean.Of(expectation, questions)
            : null;
    }

    public Question[] QuestionsOf(Expectation expectation, Func<Expr, Query> query) => [.. expectation.Terms.Select(term => new Question(system.Parts[term.Part].Model, query(term.Value)))];

    /// <summary>Whether curves of these parts are a better way than their joint net.</summary>
    public bool IsWorthSampling(IEnumerable<int> parts)
    {
        int[] distinct = [.. parts.Distinct()];
        bool isExact = context.Options.Method <= Method.Mrgp && distinct.All(part => system.Parts[part].Model.Space?.Classification is not ({ Class: NetClass.NonMarkovian } or { VaryingClock: not null }));
        return isExact || system.SizeOf(distinct) is { Markings: > MostJointMarkings } or { Clocked: > MostJointClocks };
    }

    /// <summary>A condition that never holds may be one about vanishing markings, which deserves the warning that the joint net would give.</summary>
    public void WarnIfNeverTrue(OutcomeDiagram diagram)
    {
        foreach ((int part, LocalOutcomes outcomes) in diagram.Values.All(value => value == 0) ? diagram.Parts.Zip(diagram.Outcomes) : [])
        {
            LocalModel model = system.Parts[part].Model;
            Measure other = Origin! with { Value = new At(0, new Unary(UnaryOperator.Not, outcomes.AnyOf(_ => true))) };
            Warnings.AddRange(Warnings.Exists(warning => warning.Location == Origin!.Location) ? [] : model.Space?.VanishingConditions(model.Net with { Measures = [other] }) ?? []);
        }
    }

    private int CountPeriodic(Expectation expectation, int also = -1) =>
        expectation.Terms.Select(term => term.Part).Append(also).Distinct().Count(part => part >= 0 && !system.Parts[part].Model.IsAperiodic);

    private Expectation? ExpectationOf(Expr value, bool keepsComplements, int vanishingPart = -1, bool isEverywhere = true)
    {
        if (!expectations.TryGetValue((value, keepsComplements, vanishingPart), out Expectation? found))
        {
            found = expectations[(value, keepsComplements, vanishingPart)] = Expectation.Of(value, system.Views(vanishingPart), keepsComplements, context.Work);
        }

        foreach (OutcomeDiagram diagram in found?.Diagrams ?? [])
        {
            if (diagram.Values.Where(result => !double.IsFinite(result)).Take(1).ToArray() is [var bad])
            {
                // All combinations of the parts' markings occur, so it is a fault of the measure if it is read in all.
                return isEverywhere && diagram.Outcomes.All(own => own.Steps is not null)
                    ? throw new ModelException($"measure '{Origin!.Name}': its expression is {(double.IsNaN(bad) ? "not a number" : "infinite")} in some marking", Origin.Location)
                    : null;
            }

            if (isEverywhere && Traps.IsCondition(value))
            {
                WarnIfNeverTrue(diagram);
            }
        }

        return found;
    }

    private Plan? TermOf(BasicQuery query, bool keepsComplements, bool isEverywhere = true)
    {
        Expr value = query.Expressions[0];
        if (query.RewardOrNull() is MarkingReward && value is Constant { Value: var constant } && double.IsFinite(constant))
        {
            return Plan.Exact(query is Accumulated over ? over.Time * constant : constant);
        }

        if (!Components.PartsOf(query).Skip(1).Any())
        {
            return Joint(query);
        }

        if (query.RewardOrNull() is FiringReward firing)
        {
            return (query is LongRun ? ThroughputOf(firing, keepsComplements) : null) ?? (AsRate(firing) is { } rate
                ? TermOf(query is Accumulated counted ? counted with { Reward = rate } : new LongRun(rate), keepsComplements, isEverywhere: false)
                : null);
        }

        return ExpectationOf(value, keepsComplements, isEverywhere: isEverywhere) is not { } expectation ? null
            : query is Accumulated accumulated ? IntegralOf(expectation, accumulated.Time)
            : MeanAt(query.TimeOrNull() ?? double.PositiveInfinity, expectation);
    }

    private MarkingReward? AsRate(FiringReward firing)
    {
        Transition transition = Components.Net.Transitions[firing.Transition];
        return transition.Timing is ExponentialTiming timing && !timing.Rate.ReadsTime()
            ? new MarkingReward(Components.Settle(new Binary(BinaryOperator.Multiply, Service.RateOf(transition), firing.Weight)))
            : null;
    }

    // A firing sees the other parts in their long run, unless two keep step, and its own part as the firings see it.
    private Plan? ThroughputOf(FiringReward firing, bool keepsComplements)
    {
        int part = Components.PartOfTransition(firing.Transition);
        bool isImmediate = Components.Net.Transitions[firing.Transition].Timing is ImmediateTiming;
        if (ExpectationOf(firing.Weight, keepsComplements, isImmediate ? part : -1, isEverywhere: false) is not { } expectation || CountPeriodic(expectation, part) > 1)
        {
            return null;
        }

        (Subsystem own, var terms) = (system.Parts[part], expectation.Terms);
        Question Firings(Expr weight) => new(own.Model, new LongRun(new FiringReward(own.Subnet.LocalTransition(firing.Transition), weight)));
        Question[] questions = [.. QuestionsOf(expectation, value => new LongRun(new MarkingReward(value))).Select((question, index) => terms[index].Part == part ? Firings(terms[index].Value) : question)];
        return Plan.Of([.. questions, Firings(Expr.One)], answers =>
        {
            Estimate all = answers[^1];
            if (!(all.Value > 2 * all.Error))
            {
                return all is { Value: 0, Error: 0 } ? all : null;
            }

            var inverse = all with { Value = 1 / all.Value, Error = all.Error / all.Value / (all.Value - all.Error), Magnitude = 0 };
            return Expectation.Product(all, expectation.Evaluate([.. answers[..^1].Select((answer, index) => terms[index].Part == part ? Expectation.Product(answer, inverse) : answer)]));
        });
    }

    private Plan? IntegralOf(Expectation expectation, double horizon) => horizon == 0 ? Plan.Exact(0) : OverTime(expectation, horizon, isUniform: false, (curve, _) => curve.Integral());

    private Plan? LowestOf(Expectation expectation, Lowest query)
    {
        Question[][] ends = [QuestionsOf(expectation, value => new At(0, value)), QuestionsOf(expectation, value => new At(query.Time, value))];
        double least = query.Value.Size < 1 << 20 && (query.Value.Dependence & Dependence.ValidIndex) == 0 ? Interval.Of(query.Value, _ => new Interval(0, int.MaxValue)).Low : double.NegativeInfinity;
        return query.Time == 0 ? MeanAt(0, expectation)
            : OverTime(expectation, query.Time, isUniform: true, (curve, solver) => curve.Lowest(Array.ConvertAll(ends, end => expectation.Evaluate(solver.Ask(end))), least));
    }

    private Plan? OverTime(Expectation expectation, double horizon, bool isUniform, Func<JointCurve, PartSolver, Estimate> answer)
    {
        Question[] questions = QuestionsOf(expectation, value => new At(0, value));
        return !double.IsFinite(horizon) || !IsWorthSampling(expectation.Terms.Select(term => term.Part)) ? null : new Plan(questions, IsTimed: true, solver =>
            JointCurve.Fit(questions, horizon, isUniform, solver) is { } fitted && JointCurve.Of(
                Array.ConvertAll(questions, question => JointCurve.CurveOf(question, fitted)), expectation.Evaluate, expectation.Cost, fitted.Values.SelectMany(own => own.Starts), horizon, solver.Work) is { } curve
                ? answer(curve, solver)
                : null);
    }
}
