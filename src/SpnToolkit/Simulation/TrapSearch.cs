using SpnToolkit.Nets;

namespace SpnToolkit.Simulation;

/// <summary>Looks at every marking of a few short runs for what a modeller may not have meant. The runs proper pay nothing for it.</summary>
internal static class TrapSearch
{
    private const int MostEffort = 400_000, Runs = 8;

    /// <summary>Warns of a single clock whose inputs are covered twice, and of a condition that holds only in vanishing markings.</summary>
    /// <param name="plan">The net and the seed.</param>
    /// <param name="unmet">Conditions that the runs proper never saw hold.</param>
    public static Diagnostic[] Warnings(SimulationPlan plan, IReadOnlyList<Expr> unmet)
    {
        SimulatedNet net = plan.Net;
        int[] clocks = [.. Enumerable.Range(0, net.Rules.Length).Where(transition => Traps.MayShareClock(net.Rules[transition].Transition))];
        MarkingFunction[] conditions = [.. unmet.Select(condition => new MarkingFunction(condition))];

        // The first marking of each kind in which each condition held, and in which each clock was covered twice.
        int[]?[] inVanishing = new int[unmet.Count][], inTangible = new int[unmet.Count][], coveredTwice = new int[net.Rules.Length][];
        long steps = clocks.Length + unmet.Count == 0 ? 0 : Math.Max(16, MostEffort / Runs / (16 + clocks.Length + unmet.Sum(condition => (long)condition.Size)));
        for (int index = 0; index < Runs && steps > 0; index++)
        {
            var run = new Trajectory(net, new RewardTable(net, []), new Xoshiro(plan.Seed, ~index), plan.Work.Check);
            try
            {
                run.Reset();
                for (long step = 0; step < steps && Step(run); step++)
                {
                }
            }
            catch (Exception failure) when (failure is ModelException or LimitException)
            {
                // The runs proper end sooner, or they report it.
            }
        }

        return
        [
            .. clocks.Where(clock => coveredTwice[clock] is not null).Select(clock => Traps.SharedClock(net.Net, net.Rules[clock].Transition, coveredTwice[clock]!)),
            .. unmet.Index().Where(item => inVanishing[item.Index] is not null && inTangible[item.Index] is null)
                .Select(item => Traps.VanishingCondition(net.Net, item.Item, inVanishing[item.Index]!)),
        ];

        bool Step(Trajectory run)
        {
            ReadOnlySpan<int> immediates = run.Enter();
            int[]?[] held = immediates.IsEmpty ? inTangible : inVanishing;
            for (int index = 0; index < conditions.Length; index++)
            {
                held[index] ??= conditions[index][run.Marking] != 0 ? [.. run.Marking] : null;
            }

            if (!immediates.IsEmpty)
            {
                run.Step(run.Choose(immediates));
                return true;
            }

            foreach (int clock in clocks)
            {
                coveredTwice[clock] ??= run.IsClockRunning(clock) && net.Rules[clock].DegreeIn(run.Marking) is >= 2 and < double.PositiveInfinity ? [.. run.Marking] : null;
            }

            (int winner, double wait) = run.Race();
            if (double.IsFinite(wait))
            {
                run.Pass(wait);
                (winner < 0 ? (Action<int>)run.StepClock : run.Step)(winner < 0 ? run.ChooseDueClock() : winner);
            }

            return double.IsFinite(wait);
        }
    }
}
