using SpnToolkit.Nets;

namespace SpnToolkit.Simulation;

/// <summary>Looks at every marking of a few short runs for what a modeller may not have meant. The runs proper pay nothing for it.</summary>
internal sealed class TrapSearch
{
    private const int MostEffort = 400_000, Runs = 8;

    private readonly Dictionary<int, int[]> coveredTwice = [];

    /// <param name="plan">The net and the seed.</param>
    /// <param name="unmet">Conditions that the runs proper never saw hold.</param>
    public TrapSearch(SimulationPlan plan, IReadOnlyList<Expr> unmet)
    {
        SimulatedNet net = plan.Net;
        int[] clocks = [.. Enumerable.Range(0, net.Rules.Length).Where(transition => net.Rules[transition].Transition.Timing is GeneralTiming { Servers: null })];
        MarkingFunction[] conditions = [.. unmet.Select(condition => new MarkingFunction(condition))];
        (bool[] inVanishing, bool[] inTangible) = (new bool[unmet.Count], new bool[unmet.Count]);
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

        OnlyVanishing = [.. unmet.Where((_, index) => inVanishing[index] && !inTangible[index])];

        bool Step(Trajectory run)
        {
            ReadOnlySpan<int> immediates = run.Enter();
            bool[] held = immediates.IsEmpty ? inTangible : inVanishing;
            for (int index = 0; index < conditions.Length; index++)
            {
                held[index] |= conditions[index][run.Marking] != 0;
            }

            if (!immediates.IsEmpty)
            {
                run.Step(run.Choose(immediates));
                return true;
            }

            foreach (int clock in clocks)
            {
                if (run.IsClockRunning(clock) && net.Rules[clock].DegreeIn(run.Marking) is >= 2 and < double.PositiveInfinity && !coveredTwice.ContainsKey(clock))
                {
                    coveredTwice[clock] = run.Marking[..net.Net.Places.Count];
                }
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

    /// <summary>For each general transition with no <c>servers</c> argument whose inputs were covered twice, the first such marking.</summary>
    public IReadOnlyDictionary<int, int[]> CoveredTwice => coveredTwice;

    /// <summary>The conditions that held, but only in vanishing markings.</summary>
    public IReadOnlyList<Expr> OnlyVanishing { get; }
}
