using SpnToolkit.Numerics;

namespace SpnToolkit.Solvers.Inhomogeneous;

/// <summary>
/// One integration for the queries that share a target. A second solution takes each step in two halves; it gives the answers, and its distance
/// from the first gives their errors (global extrapolation; Shampine and Watts, 1976).
/// </summary>
internal sealed class ForwardPass
{
    // A step this short beside the time is taken whatever its error: the rates are rounded there.
    private const double ShortestStep = 1e-12;

    private readonly Problem problem;
    private readonly Primitive[] queries;
    private readonly ForwardEquations equations;
    private readonly DormandPrince coarse, fine;
    private readonly double[,] lowest;
    private readonly int[] watched;
    private readonly bool[] countsVarying;
    private readonly int states;
    private readonly double tolerance, floor, mostSteps;
    private double step = double.PositiveInfinity;

    /// <param name="problem">The problem.</param>
    /// <param name="chain">Its chain.</param>
    /// <param name="asked">The queries, each with the rates of its reward if it is cumulative.</param>
    /// <param name="tolerance">The relative error allowed in a step.</param>
    /// <param name="floor">Below this, a probability is held to an absolute error.</param>
    /// <param name="budget">The most multiplications.</param>
    public ForwardPass(Problem problem, VaryingChain chain, (Primitive Query, Flow[]? Reward)[] asked, double tolerance, double floor, double budget)
    {
        (this.problem, this.tolerance, this.floor, states, queries) = (problem, tolerance, floor, chain.Count, [.. asked.Select(item => item.Query)]);
        Flow[] moves = Array.FindAll(chain.Moves, move => !queries[0].Target[move.From]);
        equations = new ForwardEquations(moves, [.. asked.SelectMany((item, i) => (item.Reward ?? []).Select(flow => flow with { To = states + i }))], chain.Curves);
        double[] start = new double[states + queries.Length];
        Array.ForEach(problem.Graph.Initial, initial => start[initial.State] += initial.Probability);
        (coarse, fine) = (new DormandPrince([.. start], equations.Derivative), new DormandPrince(start, equations.Derivative));
        watched = [.. Enumerable.Range(0, queries.Length).Where(i => queries[i] is MinimumReward)];
        countsVarying = Array.ConvertAll(asked, item => item.Reward?.Any(flow => flow.Curve > 0) == true);
        lowest = new double[2, queries.Length];
        Array.ForEach(watched, i => lowest[0, i] = lowest[1, i] = Level(i, start));
        mostSteps = budget / (3 * DormandPrince.Evaluations * (equations.Cost + (2.0 * states) + 40));

        double fastest = moves.Where(move => move.Curve == 0).GroupBy(move => move.From, (_, those) => those.Sum(move => move.Weight)).DefaultIfEmpty().Max();
        if (fastest * queries.Max(query => query.Time) / DormandPrince.StabilityLimit > mostSteps)
        {
            throw TooLong();
        }
    }

    public long Steps { get; private set; }

    /// <exception cref="LimitException">It would take more than the budget.</exception>
    public Estimate[] Run(double[] breakpoints)
    {
        var answers = new Estimate[queries.Length];
        (double now, int next) = (0, 0);
        foreach (int query in Enumerable.Range(0, queries.Length).OrderBy(i => queries[i].Time))
        {
            for (double time = queries[query].Time; now < time;)
            {
                while (next < breakpoints.Length && breakpoints[next] <= now * (1 + (Breakpoints.Margin / 2)))
                {
                    next++;
                }

                double end = next < breakpoints.Length && breakpoints[next] < time * (1 - (Breakpoints.Margin / 2)) ? breakpoints[next] : time;
                double frozen = equations.Enter(now, end);
                Integrate(now, 0, frozen);
                equations.Thaw();
                step = frozen > 0 ? frozen : step;
                Integrate(now, frozen, end - now);
                now = end;
            }

            answers[query] = Answer(query, next);
        }

        return answers;
    }

    /// <summary>What a query's answer could be if every state earned the most.</summary>
    public static double ScaleOf(Primitive query) => query.Reward.Rates.Max(Math.Abs) * (query is CumulativeReward ? query.Time : 1);

    // The least value of the cubic with these values and changes per step at its ends.
    private static double LeastBetween(double first, double firstChange, double last, double lastChange)
    {
        double square = (3 * (last - first)) - (2 * firstChange) - lastChange, cube = (2 * (first - last)) + firstChange + lastChange;
        double root = Math.Sqrt((square * square) - (3 * cube * firstChange)), at = square > 0 ? -firstChange / (square + root) : (root - square) / (3 * cube);
        return at is > 0 and < 1 ? Math.Min(last, first + (at * (firstChange + (at * (square + (at * cube)))))) : last;
    }

    private static LimitException TooLong() => new(LimitKind.Work, "the rates that read 'time' would take too many steps to follow, since the net is fast beside the time asked about");

    private void Integrate(double origin, double from, double to)
    {
        if (from < to)
        {
            coarse.Restart(from);
            fine.Restart(from);
        }

        for (double time = from; time < to;)
        {
            problem.Work.Check();
            double shortest = ShortestStep * (origin + time), wanted = Math.Max(step, shortest);
            bool isLast = wanted >= to - time;
            double length = isLast ? to - time : wanted;
            coarse.Try(time, length);
            double error = coarse.RelativeError(length, states, floor) / tolerance;
            bool isTaken = error <= 1 || length <= shortest;
            double proposed = length * (double.IsNaN(error) ? 0.1 : Math.Clamp(0.85 * Math.Pow(error, -0.2), 0.1, 4));
            step = isTaken && isLast && double.IsFinite(step) ? Math.Max(step, proposed) : proposed;
            if (++Steps > mostSteps || (isTaken && !double.IsFinite(error)))
            {
                throw TooLong();
            }

            if (isTaken)
            {
                Take(coarse, length);
                fine.Try(time, length / 2);
                Take(fine, length / 2);
                fine.Try(time + (length / 2), length / 2);
                Take(fine, length / 2);
                time = isLast ? to : time + length;
            }
        }
    }

    private void Take(DormandPrince solution, double length)
    {
        Span<(double Value, double Slope)> before = watched.Length <= 64 ? stackalloc (double, double)[watched.Length] : new (double, double)[watched.Length];
        for (int i = 0; i < watched.Length; i++)
        {
            before[i] = (Level(watched[i], solution.Value), Level(watched[i], solution.Slope));
        }

        solution.Accept();
        for (int i = 0; i < watched.Length; i++)
        {
            ref double least = ref lowest[solution == fine ? 1 : 0, watched[i]];
            least = Math.Min(least, LeastBetween(before[i].Value, length * before[i].Slope, Level(watched[i], solution.Value), length * Level(watched[i], solution.Slope)));
        }
    }

    private double Level(int query, double[] vector) => Vectors.Dot(vector.AsSpan(0, states), queries[query].Reward.Rates);

    private Estimate Answer(int index, int pieces)
    {
        Primitive query = queries[index];
        (double rough, double value) = query switch
        {
            CumulativeReward => (coarse.Value[states + index], fine.Value[states + index]),
            MinimumReward => (lowest[0, index], lowest[1, index]),
            _ => (Level(index, coarse.Value), Level(index, fine.Value)),
        };
        (double least, double most) = query.Reward.Range();
        double scale = ScaleOf(query), magnitude = least >= 0 || most <= 0 ? 0
            : (query is CumulativeReward ? query.Time : 1) * query.Reward.Rates.Select((rate, state) => Math.Abs(rate * fine.Value[state])).Sum();
        double unseen = Steps == 0 ? 0 : (tolerance / 16) + (1e-16 * Steps) + (Breakpoints.Margin * pieces);
        double perFiring = value == 0 ? 0 : query is not CumulativeReward ? scale : 1 + (countsVarying[index] ? Math.Abs(value) : scale);
        double error = Math.Abs(value - rough) + ((1e-15 + unseen) * Math.Max(Math.Abs(value), magnitude))
            + (Steps == 0 || scale == 0 ? 0 : (tolerance * floor * scale) + (equations.Slack * perFiring));
        return ChainQueries.WithInitialReward(query, new Estimate(least >= 0 ? Math.Max(0, value) : value, error) { Magnitude = magnitude });
    }
}
