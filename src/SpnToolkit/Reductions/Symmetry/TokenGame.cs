using SpnToolkit.Nets;

namespace SpnToolkit.Reductions.Symmetry;

/// <summary>Fires the transitions of a <see cref="TermNet"/> one by one, to prove that a marking can be reached. What it is not sure of, it does not fire.</summary>
internal sealed class TokenGame(TermNet net, Work work)
{
    private const int MostImmediates = 200;

    /// <summary>The markings in which some transitions fire, one after another.</summary>
    public static IEnumerable<int[]> Replay(int[] marking, IEnumerable<TransitionTerm> firings)
    {
        foreach (TransitionTerm transition in firings)
        {
            yield return marking;
            marking = TryFire(transition, Evaluator(marking))!.From(marking);
        }
    }

    /// <summary>The tangible marking that the net starts in, with the immediates that fire on the way; null if there is a choice among those.</summary>
    public (int[] Marking, List<TransitionTerm> Fired)? SettledStart()
    {
        (int[] marking, List<TransitionTerm> fired) = (net.Start(), []);
        while (fired.Count < MostImmediates && Immediates(Evaluator(marking)) is { Count: <= 1 } steps)
        {
            if (steps is not [var step])
            {
                return (marking, fired);
            }

            marking = step.From(marking);
            fired.Add(step.Transition);
        }

        return null;
    }

    /// <summary>Looks for a way between two markings, nearest first, for a limited time.</summary>
    public bool Reaches(int[] from, int[] to)
    {
        long distance = from.Zip(to, (one, other) => Math.Abs((long)one - other)).Sum();
        long markingsLeft = Math.Min(200 + (20 * distance), 5_000_000 / (net.Transitions.Count + 1));
        HashSet<ValueList<int>> seen = [];
        PriorityQueue<(int[] Before, Step? Step), long> open = new([((from, null), distance)]);
        while (markingsLeft > 0 && open.TryDequeue(out (int[] Before, Step? Step) next, out distance) && distance > 0)
        {
            work.Check();
            int[] marking = next.Step?.From(next.Before) ?? next.Before;
            if (seen.Add(new ValueList<int>(marking)))
            {
                markingsLeft--;
                foreach (Step step in Steps(marking))
                {
                    long change = step.Changes.Sum(arc => Math.Abs((long)marking[arc.Key] + arc.Value - to[arc.Key]) - Math.Abs((long)marking[arc.Key] - to[arc.Key]));
                    if (distance + change == 0)
                    {
                        return true;
                    }

                    open.Enqueue((marking, step), distance + change);
                }
            }
        }

        return from.AsSpan().SequenceEqual(to);
    }

    private static TermEvaluator Evaluator(int[] marking) => new(leaf => marking[leaf]);

    private static Step? TryFire(TransitionTerm transition, TermEvaluator values)
    {
        bool isSure = values[transition.Guard] is < 0 or > 0 && values[transition.Strength] > 0 && values[transition.Servers] > 0
            && transition.Inputs.Concat(transition.Outputs).Concat(transition.Inhibitors).All(arc => values.Count(arc.Count) < 1 << 20);
        if (!isSure)
        {
            return null;
        }

        Dictionary<int, int> changes = transition.Outputs.ToDictionary(arc => arc.Leaf, arc => values.Count(arc.Count)!.Value);
        foreach ((int leaf, Term count) in transition.Inputs)
        {
            changes[leaf] = changes.GetValueOrDefault(leaf) - values.Count(count)!.Value;
        }

        return new Step(transition, changes);
    }

    private static bool RunsOut(TransitionTerm transition)
    {
        try
        {
            return transition.Source.Timing is not GeneralTiming timing
                || (timing is { ReadsMarking: false, Speed: null } && double.IsFinite(timing.CreateDistribution().Minimum));
        }
        catch (ArgumentException)
        {
            return false;
        }
    }

    private IEnumerable<Step> Steps(int[] marking)
    {
        TermEvaluator values = Evaluator(marking);
        List<Step>? immediates = Immediates(values);
        return immediates is not []
            ? immediates ?? []
            : net.Transitions.Where(timed => !timed.IsImmediate && !values.Disables(timed) && RunsOut(timed)).Select(timed => TryFire(timed, values)).OfType<Step>();
    }

    // Those of the highest priority; null if it is not known which they are.
    private List<Step>? Immediates(TermEvaluator values)
    {
        List<(Step? Step, double? Priority)> enabled =
            [.. net.Transitions.Where(other => other.IsImmediate && !values.Disables(other)).Select(other => (TryFire(other, values), values[other.Priority]))];
        double? top = enabled.Max(choice => choice.Priority);
        return enabled.Exists(choice => choice.Step is null || choice.Priority is null or double.NaN)
            ? null
            : [.. enabled.Where(choice => choice.Priority == top).Select(choice => choice.Step!)];
    }

    private sealed record Step(TransitionTerm Transition, Dictionary<int, int> Changes)
    {
        public int[] From(int[] marking)
        {
            int[] after = [.. marking];
            foreach ((int leaf, int change) in Changes)
            {
                after[leaf] += change;
            }

            return after;
        }
    }
}
