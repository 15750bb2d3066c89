using SpnToolkit.Nets;
using Binding = SpnToolkit.Reductions.Symmetry.CountingTerms.Binding;

namespace SpnToolkit.Reductions.Symmetry;

/// <summary>
/// Replaces a family of exchangeable parts by one place for each local state, whose tokens are the parts in that state (counter abstraction:
/// Emerson and Trefler 1999). Each orbit of transitions becomes one transition for each list of states of the parts that it names, at the
/// rate of one member times the number of members that are enabled so. The result is the quotient of the process under the permutations.
/// </summary>
internal sealed partial class CountingNet
{
    private readonly TermNet net;
    private readonly TermTable terms;
    private readonly PartOrbits parts;
    private readonly LocalStates local;
    private readonly CountedFamily counted;
    private readonly CountingTerms rewriter;
    private readonly List<Leaf> added = [];
    private readonly List<TransitionTerm> transitions;

    // The first transition of each orbit, and for every transition the size of its orbit.
    private readonly List<TransitionTerm> firsts = [];
    private readonly Dictionary<Term, (TransitionTerm Transition, double OrbitSize)> members = [];

    private CountingNet(TermNet net, Family family, Work work)
    {
        (this.net, terms, parts) = (net, net.Terms, new PartOrbits(net.Terms, family));
        ILookup<Term, TransitionTerm> byTerm = net.Transitions.Where(transition => !IsOutside(transition.Term)).ToLookup(transition => transition.Term);
        foreach (PartOrbits.Orbit orbit in parts.OrbitsOf(byTerm.SelectMany(copies => copies.Select(copy => copy.Term)), []))
        {
            firsts.Add(byTerm[orbit.Members[0]].First() with { Members = [.. orbit.Members.SelectMany(member => byTerm[member]).SelectMany(member => member.Members).Distinct()] });
            orbit.Members.ForEach(member => members[member] = (byTerm[member].First(), orbit.Size));
        }

        local = new LocalStates(parts, net.Start(), firsts, work);
        counted = new CountedFamily(family.Blocks, local.States, net.Leaves.Count);
        rewriter = new CountingTerms(terms, parts, counted, work);
        transitions = net.Transitions.FindAll(transition => IsOutside(transition.Term)).ConvertAll(transition => transition with { Term = rewriter.Rewrite(transition.Term, rewriter.Unbound) });
        added.AddRange(local.States.Select(CounterFor));
        FindClocks();
        transitions.AddRange(firsts.Where(first => PositionOfClock(first) < 0).SelectMany(Cases).Select(found => found.Transition));
        AddClocks();
    }

    /// <summary>Counts a family with none inside it, if that can be done; else the net stays as it is.</summary>
    /// <exception cref="NotAveragedException">It could be done but for a query that names too many of the parts.</exception>
    public static bool TryCount(TermNet net, Family family, Work work)
    {
        try
        {
            var counting = new CountingNet(net, family, work);
            HashSet<Term> made = [.. counting.transitions.Select(transition => transition.Term)];
            net.Queries = net.Queries.ConvertAll(query => counting.Rewrite(query, made));
            net.Transitions = counting.transitions;
            net.Counted.Add(counting.counted);
            net.Leaves.AddRange(counting.added);
            family.Leaves.ToList().ForEach(leaf => net.Leaves[leaf] = net.Leaves[leaf] with { IsRetired = true, Initial = 0 });
            return true;
        }
        catch (NotCountableException)
        {
            return false;
        }
    }

    // It may read the parts as a whole, but it moves none of them.
    private bool IsOutside(Term transition) => parts.Support(transition) is null
        || (parts.Support(transition) is [] && Array.TrueForAll(transition.Children[TransitionTerm.InputsAt..TransitionTerm.ClockAt], arcs => parts.Support(arcs) is null));

    private Leaf CounterFor(int[] state, int number)
    {
        (Leaf Leaf, int Tokens)[] own = [.. counted.Blocks[0].Select((leaf, position) => (net.Leaves[leaf], state[position]))];
        Place place = own.OrderBy(item => item.Tokens == 0).Select(item => item.Leaf.Place).FirstOrDefault(found => found is not null) ?? throw new NotCountableException();
        IEnumerable<int> inner = own.Where(item => item.Leaf.IsCounter)
            .SelectMany(item => Enumerable.Repeat(item.Leaf.InnerCounts, item.Tokens).SelectMany(counts => counts).Append(item.Tokens));
        return new Leaf(place, local.Initial.Count(initial => initial == number)) { IsCounter = true, InnerCounts = [.. inner.Where(count => count > 1).Order()] };
    }

    private QueryTerm Rewrite(QueryTerm query, HashSet<Term> made)
    {
        try
        {
            return query with
            {
                Terms = query.CountsFirings
                    ? [terms.Sum(QueryTerm.FiringsIn(query.Terms[0]).SelectMany(firing => Firings(firing.Transition, firing.Weight, made)))]
                    : Array.ConvertAll(query.Terms, term => rewriter.Average(term, rewriter.Unbound)),
            };
        }
        catch (NotCountableException) when (query.Averaging != Averaging.Never)
        {
            throw new NotAveragedException(query.Query);
        }
    }

    // A transition has its share of the firings of its orbit, whose cases are the same from whichever member they are made.
    private IEnumerable<Term> Firings(Term transition, Term weight, HashSet<Term> made)
    {
        if (!members.TryGetValue(transition, out (TransitionTerm Transition, double OrbitSize) member))
        {
            return [QueryTerm.Firing(terms, rewriter.Rewrite(transition, rewriter.Unbound), rewriter.Average(weight, rewriter.Unbound))];
        }

        List<Case> cases = Cases(member.Transition);
        Term Share(Case found) => rewriter.Scaled(rewriter.Average(weight, found.Binding), 1, member.OrbitSize);
        return cases.Count > 0 && PositionOfClock(member.Transition) is >= 0 and int position
            ? [QueryTerm.Firing(terms, clocks[position].Merged!, ByState(cases, Share))]
            : [.. cases.Select(found => QueryTerm.Firing(terms, made.Contains(found.Transition.Term) ? found.Transition.Term : throw new NotCountableException(), Share(found)))];
    }

    private List<Case> Cases(TransitionTerm transition)
    {
        // A clock has one age, so it can neither be split into cases nor belong to several parts.
        int[] named = parts.Support(transition.Term)!;
        return transition.Clock >= 0 && named.Length != (PositionOfClock(transition) < 0 ? 0 : 1)
            ? throw new NotCountableException()
            : [.. rewriter.Extend(rewriter.Unbound, named).Select(binding => CaseOf(transition, binding)).OfType<Case>()];
    }

    private Case? CaseOf(TransitionTerm transition, Binding binding)
    {
        int? bystander = local.Bystander(transition, binding.Blocks);
        (int From, int? To)[] others = bystander is null ? [] :
            [.. Enumerable.Range(0, local.States.Count).Select(state => (state, local.Move(transition, [.. binding.Blocks, bystander.Value], [.. binding.States, state])?[^1]))];
        if ((others.Length > 0 && Array.TrueForAll(others, other => other.To is null)) || local.Move(transition, binding.Blocks, binding.States) is not { } after)
        {
            return null;
        }

        Term[] children = [.. transition.Term.Children.Select((child, position) => position is < TransitionTerm.InputsAt or > TransitionTerm.ClockAt ? rewriter.Rewrite(child, binding) : child)];
        List<ArcTerm> inputs = Outside(transition.Inputs), outputs = Outside(transition.Outputs), inhibitors = Outside(transition.Inhibitors);
        if (transition.Source.Timing is ExponentialTiming && !transition.Servers.IsOne)
        {
            Term busy = bystander is null ? Busy(transition, binding, children[TransitionTerm.ServersAt]) : throw new NotCountableException();
            (children[TransitionTerm.StrengthAt], children[TransitionTerm.ServersAt]) = (terms.Product(children[TransitionTerm.StrengthAt], busy), terms.One);
        }
        else if (!transition.Servers.IsOne && (bystander is not null || binding.Blocks.Length > 0))
        {
            throw new NotCountableException();
        }

        if (transition.Clock < 0)
        {
            Term all = terms.Product(children[TransitionTerm.StrengthAt], binding.Ways);
            children[TransitionTerm.StrengthAt] = rewriter.Scaled(all, members[transition.Term].OrbitSize, rewriter.Choices(rewriter.Unbound, binding.Blocks.Length));
        }

        inputs.AddRange(binding.States.Select(state => new ArcTerm(counted.FirstCounter + state, terms.One)));
        outputs.AddRange(after.Select(state => new ArcTerm(counted.FirstCounter + state, terms.One)));
        foreach ((int from, int? to) in others.Where(other => other.To != other.From))
        {
            if (to is null)
            {
                inhibitors.Add(new ArcTerm(counted.FirstCounter + from, terms.Constant(binding.States.Count(state => state == from) + 1)));
                continue;
            }

            // This arc takes however many there are, so the guard must see to it that the named parts are among them.
            inputs.Add(new ArcTerm(counted.FirstCounter + from, rewriter.Others(from, binding.States)));
            outputs.Add(new ArcTerm(counted.FirstCounter + to.Value, rewriter.Others(from, binding.States)));
            children[TransitionTerm.GuardAt] = binding.States.Contains(from) ? terms.Conditional(binding.Ways, children[TransitionTerm.GuardAt], terms.Zero) : children[TransitionTerm.GuardAt];
        }

        (children[TransitionTerm.InputsAt], children[TransitionTerm.OutputsAt]) = (AddedUp(inputs), AddedUp(outputs));
        children[TransitionTerm.InhibitorsAt] = TransitionTerm.ArcsOf(terms, inhibitors);
        (children[TransitionTerm.ResetsAt], children[TransitionTerm.ClockAt]) = ClocksOf(transition, binding, after, others);
        (CountedFamily, int, int)[] presumed = [.. transition.Presumes, .. binding.Blocks.Select((block, i) => (counted, block, binding.States[i]))];
        return new Case(binding, transition with { Term = terms.With(transition.Term, children), Presumes = presumed });

        List<ArcTerm> Outside(IEnumerable<ArcTerm> arcs) =>
            [.. arcs.Where(arc => parts.Locate(arc.Leaf).Block < 0).Select(arc => new ArcTerm(arc.Leaf, rewriter.Rewrite(arc.Count, binding)))];

        Term AddedUp(List<ArcTerm> arcs) => TransitionTerm.ArcsOf(terms, arcs.GroupBy(arc => arc.Leaf, arc => arc.Count).Select(same => new ArcTerm(same.Key, terms.Sum(same))));
    }

    // The servers that work in one member: as many as there are, and as its inputs are covered.
    private Term Busy(TransitionTerm transition, Binding binding, Term servers)
    {
        List<Term> limits = [servers];
        foreach ((int leaf, Term count) in transition.Inputs)
        {
            int taken = rewriter.Rewrite(count, binding) is { IsConstant: true } constant && Arc.ToCount(constant.Value) is >= 0 and int whole ? whole : throw new NotCountableException();
            Term tokens = rewriter.Rewrite(terms.Leaf(leaf), binding);
            limits.AddRange(taken == 0 ? [] : taken == 1 ? [tokens] : [terms.Unary(UnaryOperator.Floor, terms.Binary(BinaryOperator.Divide, tokens, terms.Constant(taken)))]);
        }

        return terms.Chain(BinaryOperator.Min, limits);
    }

    /// <summary>What an orbit of transitions does where the parts that it names are in given states.</summary>
    private sealed record Case(Binding Binding, TransitionTerm Transition);
}

/// <summary>A query names too many parts to be averaged over them, so the symmetry must keep it as it is.</summary>
internal sealed class NotAveragedException(BasicQuery query) : Exception
{
    public BasicQuery Query => query;
}
