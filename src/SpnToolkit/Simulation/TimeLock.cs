using System.Numerics;

namespace SpnToolkit.Simulation;

/// <summary>Reports a run in which transitions go on firing while no time passes.</summary>
internal static class TimeLock
{
    private const long FirstLook = 1 << 14;
    private const long MostFirings = 1 << 24;

    /// <summary>Throws if time can never move again, or has stood still for too long.</summary>
    /// <param name="net">The net.</param>
    /// <param name="marking">The marking.</param>
    /// <param name="rule">The transition that is about to fire in it.</param>
    /// <param name="firings">The firings since time last moved.</param>
    /// <param name="period">The firings between calls; a power of two.</param>
    public static void Check(SimulatedNet net, int[] marking, FiringRule rule, long firings, int period)
    {
        if (firings < FirstLook || !BitOperations.IsPow2(firings / period))
        {
            return;
        }

        string loop = rule.Kind == RuleKind.Immediate ? "a loop of immediate transitions" : "a loop of zero delays";
        if (ReachableBounds.NeverLetsTimePass(net, marking, (int)Math.Min(firings / 64, 20_000)))
        {
            throw net.Net.Fault(rule.Transition, marking, $"it is in {loop} with no way out, so time cannot pass");
        }

        if (firings >= MostFirings)
        {
            throw new LimitException(
                LimitKind.Unbounded,
                $"time stood still for {Numbers.Count(MostFirings)} firings, up to '{rule.Transition.Name}' in marking {net.Net.Describe(marking)}",
                Remedy.Edit($"look for {loop} that has no way out or fills a place without bound"));
        }
    }
}
