using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers;

/// <summary>The states at whose first entry a question stops watching. Questions that hold the same instance share their work.</summary>
internal sealed class TargetSet(bool[]? holds)
{
    public static TargetSet None { get; } = new(null);

    /// <summary>Whether each state is in the set; null for <see cref="None"/>.</summary>
    public bool[]? Holds => holds;

    public GraphReward Indicator { get; } = GraphReward.Indicator(holds ?? []);

    public bool this[int state] => holds is not null && holds[state];
}

/// <summary>
/// One of the few questions that every numerical method answers: about a reward on a graph, from the graph's initial distribution.
/// It knows nothing of expressions or measure functions.
/// </summary>
/// <param name="Time">The time that it looks to; infinite for the steady state and first passage.</param>
/// <param name="Reward">What is earned.</param>
/// <param name="Target">Where the process is stopped.</param>
internal abstract record Primitive(double Time, GraphReward Reward, TargetSet Target)
{
    public bool IsTransient => double.IsFinite(Time);

    /// <summary>Whether it is an expected rate at an instant, which lies within the range of the rates.</summary>
    public bool IsLevel => this is InstantReward or MinimumReward or PassageProbability;
}

/// <summary>The long-run reward per unit time.</summary>
internal sealed record SteadyStateReward(GraphReward Reward) : Primitive(double.PositiveInfinity, Reward, TargetSet.None);

/// <summary>The expected rate at a time, after any firing at that instant.</summary>
internal sealed record InstantReward(double Time, GraphReward Reward) : Primitive(Time, Reward, TargetSet.None);

/// <summary>The expected reward up to a time, impulses at 0 and at that time included.</summary>
internal sealed record CumulativeReward(double Time, GraphReward Reward) : Primitive(Time, Reward, TargetSet.None);

/// <summary>The least <see cref="InstantReward"/> up to a time. Only the method knows how its curve may run between two samples.</summary>
internal sealed record MinimumReward(double Time, GraphReward Reward) : Primitive(Time, Reward, TargetSet.None);

/// <summary>The probability of having entered the target by a time, which may be infinite.</summary>
internal sealed record PassageProbability(double Time, TargetSet Target) : Primitive(Time, Target.Indicator, Target);

/// <summary>The expected integral of the rates until the target is entered.</summary>
internal sealed record PassageReward(GraphReward Reward, TargetSet Target) : Primitive(double.PositiveInfinity, Reward, Target);
