using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Discrete;

/// <summary>Something that is read off a chain.</summary>
/// <param name="Reward">What is earned.</param>
/// <param name="IsLevel">Whether its rate at an instant is wanted, and not what it adds up to.</param>
internal sealed record Channel(GraphReward Reward, bool IsLevel);

/// <summary>
/// What one chain is built for. Each state of it has readings: for every channel, the gain of the coming step. A timed model has two more: the
/// gain or the level just before, and just after, the firings at the very time of the coming tick.
/// </summary>
/// <param name="Graph">The graph.</param>
/// <param name="Stops">The markings that stop the process; null if none do.</param>
/// <param name="Channels">What is read.</param>
/// <param name="IsTimed">Whether times are asked for.</param>
internal sealed record RewardModel(TangibleGraph Graph, bool[]? Stops, Channel[] Channels, bool IsTimed)
{
    public int Readings => (IsTimed ? 3 : 1) * Channels.Length;

    public int Before(int channel) => Channels.Length + channel;

    public int After(int channel) => (2 * Channels.Length) + channel;

    /// <summary>Adds the levels of a marking to the readings that begin at <paramref name="first"/>.</summary>
    public void AddLevels(Span<double> readings, int first, int marking, double probability)
    {
        for (int channel = 0; channel < Channels.Length; channel++)
        {
            readings[first + channel] += Channels[channel].IsLevel ? probability * Channels[channel].Reward.Rates[marking] : 0;
        }
    }
}
