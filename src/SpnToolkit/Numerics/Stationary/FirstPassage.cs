namespace SpnToolkit.Numerics.Stationary;

/// <param name="Reached">The probability that the target is ever reached; exactly 1, with no error, if it is certain.</param>
/// <param name="Rewards">
/// The expected integral of each reward until then. A path that never reaches the target earns for ever, so the result is infinite unless the
/// reward is 0 wherever such paths end up, and NaN if it has no sign there.
/// </param>
/// <param name="Records">How it was found.</param>
internal sealed record PassageResult(Estimate Reached, Estimate[] Rewards, params WorkRecord[] Records);

/// <summary>
/// The first passage of any chain into a set of states. A result is the best that was reached and may fall short, for the caller to judge.
/// Where no error can be stated at all, a <see cref="LimitException"/> is thrown.
/// </summary>
internal static class FirstPassage
{
    /// <param name="chain">The chain, which is left as it is. The rows of the target do not matter.</param>
    /// <param name="initial">Where it starts.</param>
    /// <param name="target">Whether each state is in the set.</param>
    /// <param name="rewards">Each has a value for every state, earned per unit time; all ones gives the mean time.</param>
    /// <param name="shortfall">By what factor a result's errors are too large. Work goes on while it is above 1.</param>
    /// <param name="work">The means allowed.</param>
    public static PassageResult Solve(
        SparseChain chain, IReadOnlyList<StateProbability> initial, bool[] target, IReadOnlyList<double[]> rewards, Func<PassageResult, double> shortfall, Work work)
    {
        ChainPart excursion = ChainPart.Excursion(chain, initial, state => target[state], work);
        if (excursion.States.Length == 1)
        {
            return new PassageResult(Estimate.Bounded(1), [.. rewards.Select(_ => Estimate.Bounded(0))], new WorkRecord(WorkNames.GraphSearch));
        }

        // What the paths that never arrive add to each reward: 0, an infinity or NaN.
        double[] endless = new double[rewards.Count];
        bool certain = true, possible = true;
        double atOnce = initial.Sum(start => target[start.State] ? start.Probability : 0);
        if (!Connectivity.IsPlainlyIrreducible(excursion.Chain.Rows, work) && StrongComponents.Of(excursion.Chain.Rows, work) is { Count: > 1 } components)
        {
            AddEndless(excursion, components, rewards, endless, work);
            bool wantsTimes = endless.Contains(0);
            bool[] stops = [.. target];
            (certain, possible) = (false, false);
            for (int state = 1; state < excursion.States.Length; state++)
            {
                int component = components.Component[state];
                possible |= component == components.Component[0];
                stops[excursion.States[state]] = wantsTimes ? components.IsClosed[component] : component != components.Component[0];
            }

            excursion = ChainPart.Excursion(chain, initial, state => stops[state], work);
        }

        double[]? arrivals = certain || !possible ? null : Occupancy.RatesInto(chain, target);
        if (arrivals is null && !endless.Contains(0))
        {
            return Result(null, new WorkRecord(WorkNames.GraphSearch));
        }

        var (times, details) = Occupancy.Of(excursion, chain.Count, trial => shortfall(Result(trial)), work);
        return Result(times, details);

        PassageResult Result(StateWeights? times, params WorkRecord[] details)
        {
            Estimate later = arrivals is null ? Estimate.Bounded(0) : times!.Sum(arrivals);
            return new PassageResult(
                certain ? Estimate.Bounded(1) : later with { Value = Math.Min(1, atOnce + later.Value), Error = later.Error + (4 * StateWeights.Roundoff * atOnce) },
                [.. rewards.Select((reward, index) => endless[index] == 0 ? times!.Sum(reward) : Estimate.Bounded(endless[index]))],
                details);
        }
    }

    private static void AddEndless(ChainPart excursion, StrongComponents components, IReadOnlyList<double[]> rewards, double[] endless, Work work)
    {
        int[] numbers = new int[excursion.States.Length];
        for (int member = 1; member < numbers.Length && rewards.Count > 0; member++)
        {
            if (!components.IsClosed[components.Component[member]] || numbers[member] != 0)
            {
                continue;
            }

            ChainPart trap = ChainPart.ClassOf(excursion.Chain, member, numbers, work);
            for (int index = 0; index < rewards.Count; index++)
            {
                double[] reward = rewards[index];
                endless[index] += EarnedForEver(trap.Chain, [.. trap.States.Select(state => reward[excursion.States[state]])], work);
            }
        }
    }

    private static double EarnedForEver(SparseChain trap, double[] reward, Work work)
    {
        bool gains = reward.Any(value => value > 0), loses = reward.Any(value => value < 0);
        if (!gains || !loses)
        {
            return gains ? double.PositiveInfinity : loses ? double.NegativeInfinity : 0;
        }

        Estimate mean = IrreducibleSolver.Solve(trap, trial => Doubt(trial.Sum(reward)), work).Weights.Sum(reward);
        return Doubt(mean) <= 1 ? mean.Value * double.PositiveInfinity : double.NaN;

        static double Doubt(Estimate mean) => 2 * mean.Error / Math.Abs(mean.Value);
    }
}
