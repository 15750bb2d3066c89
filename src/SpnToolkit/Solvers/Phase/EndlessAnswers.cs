using SpnToolkit.Nets;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Phase;

/// <summary>
/// The long-run and first-passage queries on one expansion. A region with exits is restarted at each exit, which makes first passage a
/// long-run question too: the reward until the exit is the rate of reward over the rate of exits, however rare those are.
/// </summary>
internal sealed class EndlessAnswers(Questions questions, PhaseAxis[] axes, double tolerance)
{
    private readonly Dictionary<Region, RegionUse> solved = [];

    public double Cost { get; private set; }

    public HashSet<string> Details { get; } = [];

    public Estimate Answer(Query query)
    {
        Expr condition = Questions.ConditionIn(query);
        Passage passage = questions.Until(condition);
        if (query is ReachedBy)
        {
            return Outcomes(condition)[^1];
        }

        GraphReward reward = questions.RewardOf(query);
        return query is LongRun
            ? Sum(Outcomes(condition).Take(passage.Traps.Length).Select((chance, trap) => Product(chance, RateIn(condition, trap, reward))))
            : Until(condition, reward);
    }

    /// <summary>The long-run probability of each marking.</summary>
    public double[] Distribution()
    {
        Passage passage = questions.Until(Questions.Never);
        Estimate[] chances = Outcomes(Questions.Never);
        double[] distribution = new double[questions.Graph.Count];
        foreach (var (trap, states) in passage.Reach.Traps.Index())
        {
            double[] times = states.Length == 1 ? [1] : Solve(passage.Traps[trap].Value, Questions.Never).Time;
            double scale = chances[trap].Value / times.Sum();
            foreach (var (state, time) in states.Zip(times))
            {
                distribution[state] = time * scale;
            }
        }

        return distribution;
    }

    private static double Size(Estimate estimate) => Math.Max(Math.Abs(estimate.Value), estimate.Magnitude);

    private static Estimate Product(Estimate one, Estimate other) =>
        new(one.Value * other.Value, (one.Error * Size(other)) + (other.Error * Size(one))) { Magnitude = Size(one) * other.Magnitude };

    private static Estimate Quotient(Estimate part, Estimate whole)
    {
        Estimate quotient = new(part.Value / whole.Value, (part.Error + (whole.Error * Size(part) / whole.Value)) / whole.Value) { Magnitude = part.Magnitude / whole.Value };
        return double.IsFinite(quotient.Value + quotient.Error)
            ? quotient
            : throw new LimitException("an event is too rare for phase expansion to compute with: its probability is below 1e-300");
    }

    private static Estimate Sum(IEnumerable<Estimate> terms)
    {
        var (sum, error, size) = terms.Aggregate((0.0, 0.0, 0.0), (total, term) => (total.Item1 + term.Value, total.Item2 + term.Error, total.Item3 + Size(term)));
        return new Estimate(sum, error) { Magnitude = size > Math.Abs(sum) * (1 + 1e-6) ? size : 0 };
    }

    private Estimate Until(Expr condition, GraphReward reward)
    {
        // A closed class that earns anything earns it for ever.
        Passage passage = questions.Until(condition);
        double endless = 0;
        foreach (var (trap, states) in passage.Reach.Traps.Index())
        {
            int[] signs = [.. states.Select(state => Math.Sign(reward.Rates[state])).Where(sign => sign != 0).Distinct()];
            Estimate rate = signs.Length == 2 ? RateIn(condition, trap, reward) : new Estimate(signs.Sum(), 0);
            endless += signs.Length == 0 ? 0 : Math.Abs(rate.Value) > rate.Error ? rate.Value * double.PositiveInfinity : double.NaN;
        }

        if (endless != 0 || passage.Passing.Value is not { } region)
        {
            return new Estimate(endless, 0);
        }

        RegionUse use = Solve(region, condition);
        return Product(new Estimate(region.Entry.Sum(start => start.Probability), 0), Quotient(use.Earned(reward), Sum(use.Exits(passage))));
    }

    /// <summary>The long-run reward per unit time in a closed class.</summary>
    private Estimate RateIn(Expr condition, int trap, GraphReward reward)
    {
        Passage passage = questions.Until(condition);
        if (passage.Reach.Traps[trap] is [int only] && questions.Graph.Edges[only].Length == 0)
        {
            return new Estimate(reward.Rates[only], 0);
        }

        RegionUse use = Solve(passage.Traps[trap].Value, condition);
        return Quotient(use.Earned(reward), use.Total());
    }

    /// <summary>The probability of ending in each closed class, and last that of meeting the condition first.</summary>
    private Estimate[] Outcomes(Expr condition)
    {
        Passage passage = questions.Until(condition);
        var chances = new Estimate[passage.Traps.Length + 1];
        if (passage.Traps.Length == 0 || (passage.Traps.Length == 1 && condition == Questions.Never))
        {
            chances[0] = new Estimate(1, 0);
            return chances;
        }

        if (passage.Passing.Value is { } region)
        {
            Estimate[] exits = Solve(region, condition).Exits(passage);
            Estimate all = Sum(exits), entry = new(region.Entry.Sum(start => start.Probability), 0);
            chances = [.. exits.Select(exit => Product(entry, Quotient(exit, all)))];
        }

        foreach (var (state, probability) in questions.Graph.Initial.Where(start => Array.BinarySearch(passage.Reach.Passing, start.State) < 0))
        {
            chances[passage.OutcomeOf(state)] = Sum([chances[passage.OutcomeOf(state)], new Estimate(probability, 0)]);
        }

        return chances;
    }

    private RegionUse Solve(Region region, Expr condition)
    {
        if (!solved.TryGetValue(region, out RegionUse? use))
        {
            using var sweep = new Sweep(new Expansion(region, axes), questions.Work);
            var solver = new CutSolver(sweep, questions.Work);
            solved[region] = use = solver.Solve(found => Shortfall(found, condition));
            Cost += solver.Cost;
            Details.Add(solver.Details);
        }

        return use;
    }

    /// <summary>By what factor the worst of the sums that the queries take from a region is too inexact.</summary>
    private double Shortfall(RegionUse use, Expr condition)
    {
        IEnumerable<Estimate> earned = questions.Queries
            .Where(query => query is LongRun or AccumulatedUntil && Questions.ConditionIn(query) == condition)
            .Select(query => use.Earned(questions.RewardOf(query)));
        return earned.Concat(use.Exits(questions.Until(condition))).Append(use.Total())
            .Max(sum => sum.Error == 0 ? 0 : 4 * sum.Error / (tolerance * Size(sum)));
    }
}
