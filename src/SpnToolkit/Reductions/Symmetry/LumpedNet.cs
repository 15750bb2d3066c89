using System.Numerics;
using SpnToolkit.Nets;

namespace SpnToolkit.Reductions.Symmetry;

/// <summary>A net whose states are the orbits of a model's markings, with the way back to the model.</summary>
internal sealed class LumpedNet : INetOrigin
{
    private readonly Net model;
    private readonly TermNet reduced;
    private readonly List<Family> sorted;
    private readonly List<TransitionTerm> prologue;
    private readonly int[] leafOfPlace;

    /// <param name="model">The flat net.</param>
    /// <param name="measures">What is asked of it.</param>
    /// <param name="reduced">The same after counting, with the queries of those measures.</param>
    /// <param name="sorted">The families that the explorer is to sort.</param>
    /// <param name="prologue">The immediates that were fired to find the start.</param>
    public LumpedNet(Net model, IReadOnlyList<Measure> measures, TermNet reduced, List<Family> sorted, List<TransitionTerm> prologue)
    {
        (this.model, this.reduced, this.sorted, this.prologue) = (model, reduced, sorted, prologue);
        List<int> slots = [];
        ValueList<LikeBlocks> families = [.. sorted.Select(family => LayOut(family, slots))];

        // The places of the slots come last and in reverse, so that in a packed marking they compare as one number.
        leafOfPlace = [.. Enumerable.Range(0, reduced.Leaves.Count).Except(slots).Concat(Enumerable.Reverse(slots)).Where(leaf => reduced.Leaves[leaf] is { IsRetired: false, Place: not null })];
        int[] indexOf = new int[reduced.Leaves.Count];
        Dictionary<Term, int> transitionOf = [];
        Array.Fill(indexOf, -1);
        for (int place = 0; place < leafOfPlace.Length; place++)
        {
            indexOf[leafOfPlace[place]] = place;
        }

        for (int index = 0; index < reduced.Transitions.Count; index++)
        {
            TransitionTerm transition = reduced.Transitions[index];
            transitionOf.TryAdd(transition.Term, index);
            if (transition.Clock >= 0)
            {
                indexOf[transition.Clock] = index;
            }
        }

        var writer = new TermWriter(reduced.Terms, indexOf);
        Dictionary<BasicQuery, Expr> answers = reduced.Queries.ToDictionary(query => query.Query, query => query.Write(writer.Write, transition => transitionOf[transition]));
        Func<Expr, Expr> asked = ExprTree.Replacer(node => node is BasicQuery query ? answers[query] : null);
        Net = model with
        {
            Places = [.. leafOfPlace.Select(leaf => reduced.Leaves[leaf].Place! with { Initial = new Constant(reduced.Leaves[leaf].Initial) })],
            Transitions = [.. reduced.Transitions.Select(transition => transition.Write(reduced.Terms, writer.Write, indexOf))],
            Measures = [.. measures.Select(measure => measure with { Value = asked(measure.Value.Fold()) })],
            Requirements = [],
            Parts = [],
            Origin = this,
            Symmetry = sorted.Count == 0 ? null : new MarkingSymmetry([.. slots.ConvertAll(leaf => reduced.Leaves[leaf].Place is null ? ~indexOf[leaf] : indexOf[leaf])], families),
        };
        Conditions =
        [
            .. measures.SelectMany(measure => LikeParts.QueriesOf([measure]).Where(query => query.RewardOrNull() is MarkingReward { Value: var value } && Traps.IsCondition(value))
                .Select(query => (Query)answers[query]).Where(query => !Traps.IsCondition(query.Expressions[0]))
                .Select(query => measure with { Value = query.Map(value => new Binary(BinaryOperator.NotEqual, value, Expr.Zero)) })),
        ];
    }

    public Net Net { get; }

    /// <summary>Measures that ask whether a condition holds for any part, where <see cref="Net"/> asks for the share of the parts.</summary>
    public ValueList<Measure> Conditions { get; }

    /// <summary>Whether a measure was averaged over parts that start unevenly. That is right only if the start lies in a closed class.</summary>
    public bool AssumesOneClass { get; init; }

    /// <summary>The like parts, in words.</summary>
    public string Finding
    {
        get
        {
            const int MostShown = 4;
            IEnumerable<Family> counted = Enumerable.Reverse(reduced.Counted).Select(family => new Family(family.Blocks, IsRing: false, []));

            // Like families differ only in the indices of their names.
            string[] found =
            [
                .. sorted.SelectMany(family => family.WithAllInner().Reverse()).Concat(counted)
                    .GroupBy(family => Numbers.Count(family.Count) + string.Concat(Describe(family).Split([.. "0123456789"])))
                    .Select(alike => Describe(alike.MinBy(family => family.Blocks[0].Min())!)),
            ];
            return string.Join(", ", found.Take(MostShown)) + (found.Length > MostShown ? ", ..." : "");
        }
    }

    /// <summary>How many markings of the model some markings of this net stand for.</summary>
    /// <param name="markings">Each is read before the next is asked for.</param>
    /// <param name="work">For cancellation.</param>
    public BigInteger CountMarkings(IEnumerable<int[]> markings, Work work) =>
        new OrbitSizes([.. leafOfPlace.Select(leaf => reduced.Leaves[leaf])], reduced.Counted, Net.Symmetry).Sum(markings, work);

    public string Describe(ReadOnlySpan<int> marking, Transition? subject)
    {
        int[] tokens = ByLeaf(marking);
        int index = subject is null ? -1 : Net.Transitions.ToList().IndexOf(subject);
        foreach (CountedFamily family in Enumerable.Reverse(reduced.Counted))
        {
            int?[] states = new int?[family.Blocks.Length];
            foreach ((_, int block, int state) in index < 0 ? [] : reduced.Transitions[index].Presumes.Where(item => item.Family == family && tokens[family.FirstCounter + item.State] > 0))
            {
                (states[block], tokens[family.FirstCounter + state]) = (state, tokens[family.FirstCounter + state] - 1);
            }

            // The parts that have moved on come first, since a long marking is cut short.
            Queue<int> rest = new(Enumerable.Range(0, family.States.Count).Reverse().SelectMany(state => Enumerable.Repeat(state, tokens[family.FirstCounter + state])));
            foreach ((int[] block, int? state) in family.Blocks.Zip(states))
            {
                block.Zip(family.States[state ?? (rest.TryDequeue(out int next) ? next : 0)]).ToList().ForEach(item => tokens[item.First] = item.Second);
            }
        }

        return model.Describe(tokens.AsSpan(0, model.Places.Count));
    }

    /// <summary>The most tokens in each place of the model, given the same for this net.</summary>
    public int[] BoundsInModel(int[] bounds)
    {
        int[] most = ByLeaf(bounds);
        foreach (Family family in sorted.SelectMany(family => family.WithAllInner()))
        {
            Spread(family.Blocks, position => family.Group?.Elements.Max(images => most[family.Blocks[0][images[position]]]) ?? family.Blocks.Max(block => most[block[position]]));
        }

        foreach (CountedFamily family in Enumerable.Reverse(reduced.Counted))
        {
            Spread(family.Blocks, position => family.States.Where((_, state) => most[family.FirstCounter + state] > 0).Max(state => state[position]));
        }

        return [.. TokenGame.Replay([.. model.InitialMarking(), .. new int[most.Length - model.Places.Count]], prologue)
            .Aggregate(most, (found, marking) => [.. found.Zip(marking, Math.Max)]).Take(model.Places.Count)];

        void Spread(int[][] blocks, Func<int, int> boundAt)
        {
            int[] found = [.. Enumerable.Range(0, blocks[0].Length).Select(boundAt)];
            blocks.SelectMany(block => block.Zip(found)).ToList().ForEach(item => most[item.First] = item.Second);
        }
    }

    /// <summary>The model's transitions that fire, given those of this net.</summary>
    public HashSet<int> FiringInModel(IEnumerable<int> firing)
    {
        Permutation[] generators = [.. sorted.SelectMany(family => family.AllGenerators(reduced.Terms))];
        HashSet<Term> all = [];
        foreach (Term term in firing.Select(index => reduced.Transitions[index].Term).Where(term => !all.Contains(term)))
        {
            all.UnionWith(Permutation.OrbitOf(term, generators)!);
        }

        return [.. reduced.Transitions.Where(transition => all.Contains(transition.Term)).Concat(prologue).SelectMany(transition => transition.Members)];
    }

    // Appends the leaves of a family's slots, with each inner family side by side within its block.
    private static LikeBlocks LayOut(Family family, List<int> slots)
    {
        List<int> first = [.. family.Blocks[0].Except(family.Inner.SelectMany(inner => inner.Leaves))];
        var laid = new LikeBlocks(slots.Count, family.Count, family.Blocks[0].Length, family.IsRing, [.. family.Inner.Select(inner => LayOut(inner, first))])
        {
            Listed = [.. (family.Group?.Elements ?? []).Select(images => new ValueList<int>(images))],
        };
        List<int> positions = first.ConvertAll(leaf => Array.IndexOf(family.Blocks[0], leaf));
        Array.ForEach(family.Blocks, block => slots.AddRange(positions.ConvertAll(position => block[position])));
        return laid;
    }

    private int[] ByLeaf(ReadOnlySpan<int> marking)
    {
        int[] tokens = new int[reduced.Leaves.Count];
        for (int place = 0; place < leafOfPlace.Length; place++)
        {
            tokens[leafOfPlace[place]] = marking[place];
        }

        return tokens;
    }

    // All the counters of a family stand for all of its parts.
    private IEnumerable<string> NamesIn(int[] block) => block.Order().SelectMany(leaf => reduced.Counted.Find(family => family.Counts(leaf)) switch
    {
        { } family when block.Count(family.Counts) == family.States.Count => leaf == family.FirstCounter ? NamesIn(family.Blocks[0]).Concat(NamesIn(family.Blocks[^1])) : [],
        _ => reduced.Leaves[leaf].Place is { } place ? [place.Name] : [],
    });

    private string Describe(Family family) => family.Group is { } group
        ? $"{Numbers.Count(group.Elements.Length)} permutations of places like {NamesIn(family.Blocks[0]).First()}"
        : $"{(family.IsRing ? "a ring of " : "")}{Numbers.Count(family.Count)} parts like {NameOf(family.Blocks[0])}";

    // The part that holds all of a block's places, or else the first of them.
    private string NameOf(int[] block)
    {
        string[] names = [.. NamesIn(block).DefaultIfEmpty("a clock")];
        string[] steps = names[0].Split('.');
        string? part = Enumerable.Range(1, steps.Length - 1).Select(count => string.Join('.', steps[..count]))
            .LastOrDefault(prefix => names.All(name => name.StartsWith(prefix + ".", StringComparison.Ordinal)));
        return part ?? $"that of {names[0]}";
    }
}
