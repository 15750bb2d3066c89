using SpnToolkit.Nets;
using SpnToolkit.Reductions.Independence;

namespace SpnToolkit.Analysis.Independence;

/// <summary>
/// The mean time to the first of independent causes: the integral of the product of their survival functions. What lies beyond the horizon is
/// bounded by the mean times of single parts, which their methods give exactly, so a long tail cannot be missed.
/// </summary>
internal sealed class MeanPassageTime
{
    private const int MostHorizons = 40;
    private const int MostIntegrals = 3;
    private const double Growth = 3;

    private readonly Risk[] risks;

    public MeanPassageTime(Cause[] causes, RewardPlanner rewards, PartSystem system) =>
        risks = Array.ConvertAll(causes, cause => cause.Diagram is { } diagram ? new LastingRisk(diagram, rewards, system) : (Risk)new PassageRisk(cause.Model!, cause.Condition!));

    /// <param name="rate">The factor on the result.</param>
    public Plan Plan(double rate) => new([.. risks.SelectMany(risk => risk.Untimed)], IsTimed: true, solver =>
        Solve(solver) is not { } mean ? null : double.IsFinite(mean.Value) ? Expectation.Sum([(rate, mean)]) : mean);

    private static Estimate Complement(Estimate probability) => probability with { Value = Math.Max(0, 1 - probability.Value), Error = probability.Error + 1.2e-16, Magnitude = 0 };

    private static double Upper(Estimate estimate) => estimate.Value + estimate.Error;

    private Estimate? Solve(PartSolver solver)
    {
        solver.Ask([.. risks.SelectMany(risk => risk.Untimed)]);
        if (Array.TrueForAll(risks, risk => risk.MayNeverHold(solver)))
        {
            return Estimate.Bounded(double.PositiveInfinity) with { Note = "the condition may never hold" };
        }

        double horizon = 1 / risks.SelectMany(risk => risk.Means(solver)).Sum(mean => 1 / mean), least = 0;
        Question[] questions = [.. risks.SelectMany(risk => risk.Timed)];

        // A mean of 0 is that of a cause that holds from the start.
        Estimate? best = horizon == 0 ? Estimate.Bounded(0) : null;
        for (int step = 0, integrals = 0; step < MostHorizons && integrals < MostIntegrals && horizon is > 0 and < double.PositiveInfinity; step++, horizon *= Growth)
        {
            Estimate[] survivals = Survivals(solver.Ask(Array.ConvertAll(questions, question => question with { Value = ((Query)question.Value).AtTime(horizon) })));
            Estimate survival = survivals.Aggregate(Expectation.Product);
            double tolerance = questions.Max(question => solver.CurveToleranceOf(question.Model));
            least = Math.Max(least, horizon * survival.Value);
            if (horizon * (survival.Value - survival.Error) > 0.1 * tolerance * least)
            {
                continue;
            }

            if (JointCurve.Fit(questions, horizon, isUniform: false, solver) is not { } fitted || JointCurve.Of(
                Array.ConvertAll(questions, question => JointCurve.CurveOf(question, fitted)),
                values => Survivals(values).Aggregate(Expectation.Product),
                risks.Sum(risk => risk.Cost),
                fitted.Values.SelectMany(own => own.Starts),
                horizon,
                solver.Work)?.Integral() is not { } head)
            {
                break;
            }

            double tail = TailBeyond(horizon, survivals, fitted, solver);
            (best, integrals) = (double.IsFinite(tail) && !(best?.Error <= head.Error + tail) ? head with { Error = head.Error + tail } : best, integrals + 1);
            if (tail <= head.Error + (tolerance * head.Value))
            {
                break;
            }
        }

        return best;
    }

    // The others' survival does not rise after the horizon, and any one risk may stand for the rest of the time.
    private double TailBeyond(double horizon, Estimate[] survivals, IReadOnlyDictionary<LocalModel, PartCurves> fitted, PartSolver solver)
    {
        double[] after = new double[risks.Length];
        after[^1] = 1;
        for (int index = risks.Length - 1; index > 0; index--)
        {
            after[index - 1] = after[index] * Upper(survivals[index]);
        }

        (double tail, double before) = (double.PositiveInfinity, 1);
        for (int index = 0; index < risks.Length; before *= Upper(survivals[index++]))
        {
            double own = risks[index].TailBeyond(horizon, Upper(survivals[index]), fitted, solver);
            tail = double.IsFinite(own) ? Math.Min(tail, before * after[index] * own) : tail;
        }

        return tail;
    }

    private Estimate[] Survivals(IReadOnlyList<Estimate> answers)
    {
        (Estimate[] all, int next) = (answers as Estimate[] ?? [.. answers], 0);
        return Array.ConvertAll(risks, risk => risk.Survival(new ArraySegment<Estimate>(all, (next += risk.Timed.Length) - risk.Timed.Length, risk.Timed.Length)));
    }

    private abstract class Risk
    {
        public Question[] Untimed { get; protected init; } = [];

        /// <summary>The questions, at time 0, from which its survival at a time follows.</summary>
        public Question[] Timed { get; protected init; } = [];

        public long Cost { get; protected init; } = 1;

        public abstract Estimate Survival(IReadOnlyList<Estimate> timed);

        public abstract bool MayNeverHold(PartSolver solver);

        /// <summary>The mean times of its parts, which say where to start looking for a horizon.</summary>
        public abstract IEnumerable<double> Means(PartSolver solver);

        /// <summary>A bound on the integral of its survival from the horizon on.</summary>
        public abstract double TailBeyond(double horizon, double survival, IReadOnlyDictionary<LocalModel, PartCurves> fitted, PartSolver solver);
    }

    private sealed class PassageRisk : Risk
    {
        public PassageRisk(LocalModel model, Expr condition) => (Untimed, Timed) =
            ([new(model, new AccumulatedUntil(condition, Expr.One)), new(model, new ReachedBy(double.PositiveInfinity, condition))], [new(model, new ReachedBy(0, condition))]);

        public override Estimate Survival(IReadOnlyList<Estimate> timed) => Complement(timed[0]);

        public override bool MayNeverHold(PartSolver solver) => Upper(solver.Ask(Untimed)[1]) < 1;

        public override IEnumerable<double> Means(PartSolver solver) => [solver.Ask(Untimed)[0].Value];

        public override double TailBeyond(double horizon, double survival, IReadOnlyDictionary<LocalModel, PartCurves> fitted, PartSolver solver)
        {
            (PartCurves curves, double mean) = (fitted[Timed[0].Model], Upper(solver.Ask(Untimed)[0]));
            Estimate reached = curves.IntegralOf(curves.Queries.Span.IndexOf((Query)Timed[0].Value));

            // The curves may reach further than the horizon.
            return Math.Min(mean, Math.Max(0, mean - curves.To + Upper(reached)) + ((curves.To - horizon) * survival));
        }
    }

    /// <summary>A condition that lasts. It holds at the latest when every part has settled in an outcome that it cannot leave, or else never.</summary>
    private sealed class LastingRisk : Risk
    {
        private readonly Expectation survival;
        private readonly Plan? never;
        private readonly List<(LocalModel Model, Expr IsSettled, Expr[] Unsettled)> parts = [];

        public LastingRisk(OutcomeDiagram diagram, RewardPlanner rewards, PartSystem system)
        {
            survival = Expectation.Of(diagram, value => value == 0 ? 1 : 0);
            never = rewards.MeanAt(double.PositiveInfinity, survival);
            foreach ((int part, LocalOutcomes outcomes) in diagram.Parts.Zip(diagram.Outcomes).Where(each => each.Second.Steps!.Length > 0))
            {
                HashSet<int> open = [.. outcomes.Steps!.Select(step => step.From)];
                parts.Add((system.Parts[part].Model, outcomes.AnyOf(outcome => !open.Contains(outcome)), [.. open.Select(outcome => outcomes.Indicators[outcome])]));
            }

            Untimed = [.. parts.Select(part => new Question(part.Model, new AccumulatedUntil(part.IsSettled, Expr.One))), .. never?.Questions ?? []];
            (Timed, Cost) = (rewards.QuestionsOf(survival, value => new At(0, value)), survival.Cost);
        }

        public override Estimate Survival(IReadOnlyList<Estimate> timed) => survival.Evaluate(timed);

        public override bool MayNeverHold(PartSolver solver) => never?.Evaluate(solver) is { } chance && chance.Value > chance.Error;

        // A part that is settled from the start says nothing of the time.
        public override IEnumerable<double> Means(PartSolver solver) => solver.Ask(Untimed).Take(parts.Count).Select(mean => mean.Value).Where(mean => mean > 0);

        // Given a part's outcome, the chance of survival is at most that of survival over that of the outcome.
        public override double TailBeyond(double horizon, double survival, IReadOnlyDictionary<LocalModel, PartCurves> fitted, PartSolver solver)
        {
            if (never?.Evaluate(solver) is not { Value: 0 })
            {
                return double.PositiveInfinity;
            }

            Question[][] asked = [.. parts.Select(part => (Question[])
                [new(part.Model, new Accumulated(horizon, new MarkingReward(new Unary(UnaryOperator.Not, part.IsSettled)))), .. part.Unsettled.Select(outcome => new Question(part.Model, new At(horizon, outcome)))])];
            solver.Ask([.. asked.SelectMany(own => own)]);
            return asked.Select(solver.Ask).Zip(solver.Ask(Untimed), (own, mean) => Math.Max(0, Upper(mean) - own[0].Value + own[0].Error)
                * own.Skip(1).Max(chance => Upper(chance) == 0 ? 0 : chance.Value - chance.Error > survival ? survival / (chance.Value - chance.Error) : 1)).Sum();
        }
    }
}
