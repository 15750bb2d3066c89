using SpnToolkit.Nets;
using Binding = SpnToolkit.Reductions.Symmetry.CountingTerms.Binding;

namespace SpnToolkit.Reductions.Symmetry;

/// <content>
/// The like clocks of all parts become one clock, which moves with whichever part has it. That is exact if no two parts can ever be in
/// states that enable it, as where they share one crew, and if it loses its memory when its part leaves those states.
/// </content>
internal sealed partial class CountingNet
{
    // By the position of the clock in a block.
    private readonly Dictionary<int, SharedClock> clocks = [];

    private int PositionOfClock(TransitionTerm transition) => parts.Locate(transition.Clock).Position;

    private void FindClocks()
    {
        foreach (TransitionTerm first in firsts.Where(first => PositionOfClock(first) >= 0))
        {
            int[] owner = [parts.Locate(first.Clock).Block];
            HashSet<int> enabling = [.. Enumerable.Range(0, local.States.Count).Where(state => !local.Evaluator(owner, [state]).Disables(first))];

            // The flat net warns of a clock whose inputs are covered twice, and a counter would hide that.
            bool mayWarn = terms.LabelOf(first.Term) is Transition { Timing: GeneralTiming { Servers: null } };
            if (mayWarn && enabling.Any(state => IsCoveredTwice(first, local.Evaluator(owner, [state]))))
            {
                throw new NotCountableException();
            }

            clocks[PositionOfClock(first)] = new SharedClock(first, counted.FirstCounter + added.Count, enabling);
            added.Add(new Leaf(null, 0) { IsRetired = enabling.Count == 0 });
        }

        bool IsCoveredTwice(TransitionTerm transition, TermEvaluator values) =>
            transition.Inputs.Any() && !transition.Inputs.Any(arc => values[terms.Leaf(arc.Leaf)] < 2 * values.Count(arc.Count));
    }

    private (Term Resets, Term Clock) ClocksOf(TransitionTerm transition, Binding binding, int[] after, (int From, int? To)[] others)
    {
        List<int> resets = [.. transition.Resets.Where(clock => parts.Locate(clock).Block < 0)];
        foreach ((int position, SharedClock clock) in clocks.Where(pair => pair.Value.Enabling.Count > 0))
        {
            // If none of the named parts has the clock, another may.
            int holder = Array.FindIndex(binding.States, clock.Enabling.Contains);
            bool isReset = transition.Resets.Select(parts.Locate)
                .Any(reset => reset.Position == position && (holder >= 0 ? reset.Block == binding.Blocks[holder] : !binding.Blocks.Contains(reset.Block)));
            bool leaves = holder >= 0
                ? !clock.Enabling.Contains(after[holder])
                : Array.Exists(others, other => clock.Enabling.Contains(other.From) && other.To is { } to && !clock.Enabling.Contains(to));
            bool isOwn = PositionOfClock(transition) == position;
            if (leaves && !isOwn && !isReset && clock.First.Source.Memory != MemoryPolicy.Restart)
            {
                throw new NotCountableException();
            }

            // Another part may take its place in the same firing, and must not inherit its age.
            bool mayBeReplaced = leaves && (holder < 0 ? binding.Blocks.Length > 0 : binding.Blocks.Length > 1 || others.Length > 0);
            resets.AddRange(!isOwn && (isReset || mayBeReplaced) ? [clock.Leaf] : []);
        }

        int own = PositionOfClock(transition);
        return (terms.Set(resets.Select(terms.Leaf)), own < 0 ? transition.Term.Children[TransitionTerm.ClockAt] : terms.Leaf(clocks[own].Leaf));
    }

    private void AddClocks()
    {
        List<(SharedClock Clock, List<Case> Cases)> all = [.. clocks.Values.Select(clock => (clock, Cases(clock.First)))];
        if (all.Count == 0)
        {
            return;
        }

        var exclusion = new MutualExclusion([.. transitions, .. all.SelectMany(item => item.Cases).Select(found => found.Transition)], [.. net.Leaves, .. added]);
        foreach ((SharedClock clock, List<Case> cases) in all.Where(item => item.Clock.Enabling.Count > 0))
        {
            if (cases.Count != clock.Enabling.Count || !exclusion.Holds(clock.Enabling.Select(state => counted.FirstCounter + state)))
            {
                throw new NotCountableException();
            }

            transitions.Add(cases[0].Transition with { Term = clock.Merged = Merge(cases), Presumes = cases.Count == 1 ? cases[0].Transition.Presumes : clock.First.Presumes });
        }
    }

    // One transition for all the cases, so that its clock runs on while the part goes from one of these states to another.
    private Term Merge(List<Case> cases)
    {
        Term first = cases[0].Transition.Term;
        Term[] children = [.. first.Children.Select((child, position) => position switch
        {
            _ when cases.Count == 1 => child,
            TransitionTerm.GuardAt => cases.Aggregate(terms.Zero, (rest, found) => terms.Conditional(found.Binding.Ways, found.Transition.Guard, rest)),
            TransitionTerm.InputsAt or TransitionTerm.OutputsAt or TransitionTerm.InhibitorsAt => MergeArcs(cases, position),
            TransitionTerm.ResetsAt => cases.TrueForAll(found => found.Transition.Term.Children[position] == child) ? child : throw new NotCountableException(),
            _ => ByState(cases, found => found.Transition.Term.Children[position]),
        })];
        var shape = (Transition)terms.LabelOf(first);
        return terms.Labelled(TermKind.Tuple, shape with { Timing = (GeneralTiming)shape.Timing with { Servers = Expr.Zero } }, children);
    }

    private Term MergeArcs(List<Case> cases, int position)
    {
        IEnumerable<int> leaves = cases.SelectMany(found => found.Transition.Arcs(position)).Select(arc => arc.Leaf).Distinct();
        return cases.Exists(found => found.Transition.Arcs(position).CountBy(arc => arc.Leaf).Any(same => same.Value > 1))
            ? throw new NotCountableException()
            : TransitionTerm.ArcsOf(terms, leaves.Select(leaf => new ArcTerm(leaf, ByState(cases, found => terms.Sum(found.Transition.Arcs(position).Where(arc => arc.Leaf == leaf).Select(arc => arc.Count))))));
    }

    // The value of the one case whose state a part is in.
    private Term ByState(List<Case> cases, Func<Case, Term> value) =>
        cases.Skip(1).Aggregate(value(cases[0]), (rest, found) => terms.Conditional(found.Binding.Ways, value(found), rest));

    /// <param name="First">The first of the like transitions.</param>
    /// <param name="Leaf">The clock that replaces theirs.</param>
    /// <param name="Enabling">The local states in which they may be enabled.</param>
    private sealed record SharedClock(TransitionTerm First, int Leaf, HashSet<int> Enabling)
    {
        public Term? Merged { get; set; }
    }
}
