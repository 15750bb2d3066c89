using SpnToolkit.Numerics;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Phase;

/// <summary>
/// The long-run and first-passage queries on one expansion. A region with exits is restarted at each exit, which makes first passage a
/// long-run question too: the reward until the exit is the rate of reward over the rate of exits, however rare those are.
/// </summary>
internal sealed class StationaryRewards(Regions regions, PhaseAxis[] axes, double tolerance)
{
    private readonly Problem problem = regions.Problem;
    private readonly Dictionary<Region, Occupation> solved = [];

    public double Cost { get; private set; }

    public List<WorkRecord> Records { get; } = [];

    public Estimate Answer(Primitive query)
    {
        TargetSet condition = query.Target;
        CommunicatingClasses passage = problem.Until(condition);
        if (query is PassageProbability)
        {
            return Outcomes(condition)[^1];
        }

        GraphReward reward = query.Reward;
        return query is SteadyStateReward
            ? Sum(Outcomes(condition).Take(passage.Closed.Length).Select((chance, trap) => Product(chance, RateIn(condition, trap, reward))))
            : Until(condition, reward);
    }

    /// <summary>The long-run probability of each marking.</summary>
    public double[] Distribution()
    {
        CommunicatingClasses passage = problem.Until(TargetSet.None);
        Estimate[] chances = Outcomes(TargetSet.None);
        double[] distribution = new double[problem.Graph.Count];
        foreach (var (trap, states) in passage.Closed.Index())
        {
            double[] times = states.Length == 1 ? [1] : Solve(regions[passage.Closed[trap]], TargetSet.None).Time;
            double scale = chances[trap].Value / times.Sum();
            foreach (var (state, time) in states.Zip(times))
            {
                distribution[state] = time * scale;
            }
        }

        return distribution;
    }

    private static Estimate Product(Estimate one, Estimate other) =>
        new(one.Value * other.Value, (one.Error * other.Size) + (other.Error * one.Size)) { Magnitude = one.Size * other.Magnitude };

    private static Estimate Quotient(Estimate part, Estimate whole)
    {
        Estimate quotient = new(part.Value / whole.Value, (part.Error + (whole.Error * part.Size / whole.Value)) / whole.Value) { Magnitude = part.Magnitude / whole.Value };
        return double.IsFinite(quotient.Value + quotient.Error)
            ? quotient
            : throw new LimitException(LimitKind.Range, "an event is too rare for phase expansion to compute with: its probability is below 1e-300");
    }

    private static Estimate Sum(IEnumerable<Estimate> terms)
    {
        var (sum, error, size) = terms.Aggregate((0.0, 0.0, 0.0), (total, term) => (total.Item1 + term.Value, total.Item2 + term.Error, total.Item3 + term.Size));
        return new Estimate(sum, error) { Magnitude = size > Math.Abs(sum) * (1 + 1e-6) ? size : 0 };
    }

    private Estimate Until(TargetSet condition, GraphReward reward)
    {
        // A closed class that earns anything earns it for ever.
        CommunicatingClasses passage = problem.Until(condition);
        double unbounded = 0;
        foreach (var (trap, states) in passage.Closed.Index())
        {
            int[] signs = [.. states.Select(state => Math.Sign(reward.Rates[state])).Where(sign => sign != 0).Distinct()];
            Estimate rate = signs.Length == 2 ? RateIn(condition, trap, reward) : new Estimate(signs.Sum(), 0);
            unbounded += signs.Length == 0 ? 0 : Math.Abs(rate.Value) > rate.Error ? rate.Value * double.PositiveInfinity : double.NaN;
        }

        if (unbounded != 0 || passage.Transient.Length == 0)
        {
            return new Estimate(unbounded, 0);
        }

        Region region = regions[passage.Transient];
        Occupation use = Solve(region, condition);
        return Product(new Estimate(region.Entry.Sum(start => start.Probability), 0), Quotient(use.Earned(reward), Sum(use.Exits(passage))));
    }

    /// <summary>The long-run reward per unit time in a closed class.</summary>
    private Estimate RateIn(TargetSet condition, int trap, GraphReward reward)
    {
        CommunicatingClasses passage = problem.Until(condition);
        if (passage.Closed[trap] is [int only] && problem.Graph.Edges[only].Length == 0)
        {
            return new Estimate(reward.Rates[only], 0);
        }

        Occupation use = Solve(regions[passage.Closed[trap]], condition);
        return Quotient(use.Earned(reward), use.Total());
    }

    /// <summary>The probability of ending in each closed class, and last that of meeting the condition first.</summary>
    private Estimate[] Outcomes(TargetSet condition)
    {
        CommunicatingClasses passage = problem.Until(condition);
        var chances = new Estimate[passage.Closed.Length + 1];
        if (passage.Closed.Length == 0 || (passage.Closed.Length == 1 && condition == TargetSet.None))
        {
            chances[0] = new Estimate(1, 0);
            return chances;
        }

        if (passage.Transient.Length > 0)
        {
            Region region = regions[passage.Transient];
            Estimate[] exits = Solve(region, condition).Exits(passage);
            Estimate all = Sum(exits), entry = new(region.Entry.Sum(start => start.Probability), 0);
            chances = [.. exits.Select(exit => Product(entry, Quotient(exit, all)))];
        }

        foreach (var (state, probability) in problem.Graph.Initial.Where(start => Array.BinarySearch(passage.Transient, start.State) < 0))
        {
            chances[passage.OutcomeOf(state)] = Sum([chances[passage.OutcomeOf(state)], new Estimate(probability, 0)]);
        }

        return chances;
    }

    private Occupation Solve(Region region, TargetSet condition)
    {
        if (!solved.TryGetValue(region, out Occupation? use))
        {
            using var sweep = new BlockGaussSeidel(new Expansion(region, axes), problem.Work);
            var solver = new CutSolver(sweep, problem.Work);
            solved[region] = use = solver.Solve(found => Shortfall(found, condition));
            Cost += solver.Cost;
            Records.Add(solver.Record! with { Problem = condition == TargetSet.None ? WorkNames.LongRun : WorkNames.FirstPassage });
        }

        return use;
    }

    /// <summary>By what factor the worst of the sums that the queries take from a region is too inexact.</summary>
    private double Shortfall(Occupation use, TargetSet condition)
    {
        IEnumerable<Estimate> earned = problem.Queries
            .Where(query => query is SteadyStateReward or PassageReward && query.Target == condition)
            .Select(query => use.Earned(query.Reward));
        return earned.Concat(use.Exits(problem.Until(condition))).Append(use.Total())
            .Max(sum => sum.Error == 0 ? 0 : 4 * sum.Error / (tolerance * sum.Size));
    }
}
