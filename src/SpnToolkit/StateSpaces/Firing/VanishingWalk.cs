using System.Runtime.CompilerServices;

namespace SpnToolkit.StateSpaces.Firing;

/// <summary>
/// Follows the immediates from a marking to the tangible ones. Most such runs are short, and are walked path by path without
/// allocating; one that loops or branches widely goes to <see cref="VanishingGraph"/>. For one thread.
/// </summary>
internal sealed class VanishingWalk
{
    private const int MostBranchings = 20;
    private const int MostSteps = 20_000;

    private readonly PackedNet net;
    private readonly Work work;
    private readonly PackedMarking?[] path = new PackedMarking?[MostBranchings + 2];
    private int branchings, steps;

    public VanishingWalk(PackedNet net, Work work) => (this.net, this.work, Outcomes) = (net, work, new Outcomes(net.Layout.Words));

    public ImmediateChoices Choices { get; } = new();

    /// <summary>The result of the last <see cref="Resolve"/>.</summary>
    public Outcomes Outcomes { get; }

    /// <summary>Gives the reward of an immediate's firing in a marking. It may be asked twice about the same firing.</summary>
    public Func<FiringRule, PackedMarking, double>? Earn { get; init; }

    /// <param name="marking">The marking, vanishing or not.</param>
    /// <param name="candidates">The immediates that may be enabled in it.</param>
    /// <param name="effect">What has happened to the clocks so far.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Resolve(ReadOnlySpan<ulong> marking, FiringRule[] candidates, ItemSet effect)
    {
        Outcomes.Clear();
        (branchings, steps, Choices.Count) = (0, 0, 0);
        At(0).Load(marking);
        if (!Walk(0, candidates, effect, 1))
        {
            Outcomes.Clear();
            new VanishingGraph(net, Choices, Earn, work).Resolve(marking, effect, Outcomes);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private PackedMarking At(int depth) => path[depth] ??= new PackedMarking(net.Layout);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Walk(int depth, FiringRule[] candidates, ItemSet effect, double probability)
    {
        int first = Choices.Count;
        while (true)
        {
            PackedMarking marking = At(depth);
            int enabled = Choices.Push(marking, candidates), end = Choices.Count;
            if (enabled == 0)
            {
                Outcomes.Merge(marking.Words, effect, probability);
                return true;
            }

            bool branches = end - first > 1;
            if (++steps > MostSteps || (branches && ++branchings > MostBranchings))
            {
                return false;
            }

            if ((steps & 0x3FF) == 0)
            {
                work.Check();
            }

            ItemSet before = Choices.Interrupt(marking, effect);
            for (int choice = first; choice < end; choice++)
            {
                FiringRule rule = net.Rules[Choices.Transition(choice)];
                double share = probability * Choices.Probability(choice);
                Outcomes.Earned += Earn is null ? 0 : share * Earn(rule, marking);
                rule.Fire(marking, At(depth + 1).Overwrite());
                (candidates, effect) = (enabled == 1 ? rule.Wakes : net.Immediates, rule.Effect.Id == 0 ? before : before.With(rule.Effect));
                if (branches && !Walk(depth + 1, candidates, effect, share))
                {
                    return false;
                }
            }

            Choices.Count = first;
            if (branches)
            {
                return true;
            }

            marking.Load(At(depth + 1).Words);
        }
    }
}
