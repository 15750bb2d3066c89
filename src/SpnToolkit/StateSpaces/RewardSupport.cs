using SpnToolkit.Nets;
using SpnToolkit.StateSpaces.Firing;

namespace SpnToolkit.StateSpaces;

/// <summary>The states in which each place is marked and each transition fires, from one pass over a graph. A reward is 0 in all others.</summary>
internal sealed class RewardSupport
{
    // A list of more than this share of the states saves nothing.
    private const int Sparsity = 8;

    private readonly List<int>?[] marked, fired;
    private readonly HashSet<int> firedAtStart = [];
    private readonly int[] empty;
    private readonly int longest;

    public RewardSupport(TangibleGraph graph, PackedNet net, Work work)
    {
        MarkingLayout layout = graph.Markings.Layout;
        (marked, fired) = ([.. graph.Net.Places.Select(_ => new List<int>())], [.. net.Rules.Select(_ => new List<int>())]);
        (empty, longest) = (new int[layout.Places], graph.Count / Sparsity);
        ILookup<int, int> placesOfWord = Enumerable.Range(0, layout.Places).ToLookup(place => layout[place].Word);
        int state = -1;
        var stepper = new Stepper(net, work, (immediate, _) => Fires(immediate));
        stepper.Start();
        for (state = 0; state < graph.Count; state++)
        {
            work.Check();
            ReadOnlySpan<ulong> packed = graph.Markings.Packed(state);
            for (int word = 0; packed[word..].IndexOfAnyExcept(0ul) is >= 0 and int skipped; word++)
            {
                foreach (int place in placesOfWord[word += skipped])
                {
                    Note(layout[place].In(packed) > 0, ref marked[place], state);
                }
            }

            stepper.Load(packed);
            for (int firing = 0; firing < stepper.Count; firing++)
            {
                Fires(stepper.Rule(firing));
                _ = stepper.Rule(firing).Wakes.Length == 0 ? null : stepper.Fire(stepper.Rule(firing));
            }
        }

        double Fires(FiringRule rule)
        {
            _ = state < 0 && firedAtStart.Add(rule.Index);
            Note(state >= 0, ref fired[rule.Index], state);
            return 0;
        }
    }

    public bool FiresAtStart(int transition) => firedAtStart.Contains(transition);

    /// <summary>The states, ascending, outside which a reward is 0; null if they are many or unknown.</summary>
    public IEnumerable<int>? Of(Reward reward)
    {
        if (reward is FiringReward firings)
        {
            return fired[firings.Transition];
        }

        // Only a list item can fail to evaluate.
        Expr value = ((MarkingReward)reward).Value.Fold();
        List<int>?[] lists = [.. value.PlacesRead().Select(place => marked[place])];
        return lists.Contains(null) || lists.Sum(list => (long)list!.Count) > longest || value.Nodes().Any(node => node is Item) || value.Evaluate(empty) != 0
            ? null
            : lists.SelectMany(list => list!).Distinct().Order();
    }

    private void Note(bool holds, ref List<int>? states, int state)
    {
        if (holds && states is not null && (states.Count == 0 || states[^1] != state))
        {
            states.Add(state);
            states = states.Count > longest ? null : states;
        }
    }
}
