using SpnToolkit.Nets;

namespace SpnToolkit.Reductions.Symmetry;

/// <summary>
/// Rewrites terms over a family's places as terms over its counters. A sum over the parts becomes a sum over the local states, each weighted
/// by its count; a term that names single parts is read with those parts in given states.
/// </summary>
internal sealed class CountingTerms
{
    private const int MostNamed = 8;
    private const int MostTuples = 4096;

    private readonly TermTable terms;
    private readonly PartOrbits parts;
    private readonly CountedFamily counted;
    private readonly Work work;
    private int tuplesLeft = 500_000;

    public CountingTerms(TermTable terms, PartOrbits parts, CountedFamily counted, Work work) =>
        (this.terms, this.parts, this.counted, this.work, Unbound) = (terms, parts, counted, work, new Binding([], [], terms.One));

    /// <summary>No part is singled out.</summary>
    public Binding Unbound { get; }

    public Term Counter(int state) => terms.Leaf(counted.FirstCounter + state);

    /// <summary>How many parts are in a state, not counting those that are bound.</summary>
    public Term Others(int state, int[] bound) => terms.Sum(Counter(state), terms.Constant(-bound.Count(other => other == state)));

    /// <summary>In how many ways this many more parts can be chosen in order.</summary>
    public double Choices(Binding binding, int count) =>
        Enumerable.Range(0, count).Aggregate(1.0, (product, chosen) => product * (counted.Blocks.Length - binding.Blocks.Length - chosen));

    /// <summary>The parts that a term names and that are not bound yet.</summary>
    public int[] Free(Term term, Binding binding) => [.. (parts.Support(term) ?? []).Except(binding.Blocks)];

    /// <summary>Binds more parts to each list of states in turn.</summary>
    /// <exception cref="NotCountableException">There are too many.</exception>
    public IEnumerable<Binding> Extend(Binding binding, int[] blocks)
    {
        work.Check();
        double count = Math.Pow(counted.States.Count, blocks.Length);
        if (blocks.Length > MostNamed || count > MostTuples || (tuplesLeft -= (int)count) < 0)
        {
            throw new NotCountableException();
        }

        return LocalStates.Tuples(counted.States.Count, blocks.Length).Select(tuple => new Binding(
            [.. binding.Blocks, .. blocks], [.. binding.States, .. tuple], terms.Product(tuple.Select((state, i) => Others(state, [.. binding.States, .. tuple[..i]])))));
    }

    /// <summary>A term that names no parts but those that are bound.</summary>
    /// <exception cref="NotCountableException">It names others, or grows too large.</exception>
    public Term Rewrite(Term term, Binding binding)
    {
        if (parts.Support(term) is not { } support)
        {
            return term;
        }

        if (term.Kind == TermKind.Leaf)
        {
            (int block, int position) = parts.Locate(term.Code);
            int index = Array.IndexOf(binding.Blocks, block);
            return index >= 0 ? terms.Constant(counted.States[binding.States[index]][position]) : throw new NotCountableException();
        }

        binding = support.Length == 0 ? Unbound : binding;
        if (!binding.Known.TryGetValue(term, out Term? result))
        {
            result = binding.Known[term] = term.Kind == TermKind.Chain ? RewriteChain(term, binding) : terms.With(term, Array.ConvertAll(term.Children, child => Rewrite(child, binding)));
        }

        return result;
    }

    /// <summary>The mean of any term over all ways to choose the parts that it names and that are not bound.</summary>
    public Term Average(Term term, Binding binding)
    {
        int[] free = Free(term, binding);
        if (free.Length == 0)
        {
            return Rewrite(term, binding);
        }

        // The mean is linear, so a sum may name any number of parts.
        Term[] naming = Array.FindAll(term.Children, child => Free(child, binding).Length > 0);
        bool isLinear = term.IsSum || term is { Kind: TermKind.Unary, Code: (int)UnaryOperator.Negate }
            || (naming.Length == 1 && term is { Kind: TermKind.Chain or TermKind.Binary, Operator: BinaryOperator.Multiply })
            || (naming.Length == 1 && term is { Kind: TermKind.Binary, Operator: BinaryOperator.Divide } && naming[0] == term.Children[0]);
        if (free.Length > 1 && isLinear)
        {
            return terms.With(term, Array.ConvertAll(term.Children, child => Average(child, binding)));
        }

        // What names every part gives them a structure of its own, such as racks, and is better lumped by that.
        return free.Length > 2 && free.Length == counted.Blocks.Length
            ? throw new NotCountableException()
            : Scaled(terms.Sum(OverParts(BinaryOperator.Add, term, binding, free)), 1, Choices(binding, free.Length));
    }

    /// <summary>A term times a fraction, in such a way that a whole result is exact.</summary>
    public Term Scaled(Term term, double numerator, double denominator) => numerator % denominator == 0
        ? terms.Product(term, terms.Constant(numerator / denominator))
        : terms.Binary(BinaryOperator.Divide, terms.Product(term, terms.Constant(numerator)), terms.Constant(denominator));

    private Term RewriteChain(Term chain, Binding binding)
    {
        BinaryOperator op = chain.Operator;
        List<Term> operands = [.. chain.Children.Where(child => !parts.MayRead(child))];
        foreach (PartOrbits.Orbit orbit in parts.OrbitsOf(chain, new ValueList<int>(binding.Blocks)))
        {
            Term first = orbit.Members[0];
            int[] free = Free(first, binding);
            double choices = Choices(binding, free.Length);
            operands.AddRange(
                free.Length == 0 ? Enumerable.Repeat(Rewrite(first, binding), (int)orbit.Size)
                : op is not (BinaryOperator.Add or BinaryOperator.Multiply) || orbit.Size == choices ? OverParts(op, first, binding, free)
                : op == BinaryOperator.Add ? [Scaled(terms.Sum(OverParts(op, first, binding, free)), orbit.Size, choices)]
                : throw new NotCountableException());
        }

        return terms.Chain(op, operands);
    }

    // Operands whose chain is that of the term over every ordered choice of the free parts. A state that no part is in must not be evaluated.
    private List<Term> OverParts(BinaryOperator op, Term term, Binding binding, int[] free)
    {
        Term neutral = terms.Constant(TermTable.NeutralOf(op));
        List<Term> operands = [];
        foreach (IGrouping<Term, Term> equal in Extend(binding, free).GroupBy(extended => Rewrite(term, extended), extended => extended.Ways).Where(equal => equal.Key != neutral))
        {
            (Term value, Term ways) = (equal.Key, terms.Sum(equal));
            operands.Add(op switch
            {
                BinaryOperator.Add when value.IsFinite => terms.Product(ways, value),
                BinaryOperator.Add => terms.Conditional(ways, terms.Product(ways, value), neutral),
                BinaryOperator.Multiply => terms.Conditional(ways, value.IsZero ? value : terms.Binary(BinaryOperator.Power, value, ways), neutral),
                _ => terms.Conditional(ways, value, neutral),
            });
        }

        return operands;
    }

    /// <summary>Some parts, each in a given local state.</summary>
    /// <param name="Blocks">The parts.</param>
    /// <param name="States">Their states.</param>
    /// <param name="Ways">In how many ways the parts that were bound last can be chosen so, as a term over the counters.</param>
    internal sealed record Binding(int[] Blocks, int[] States, Term Ways)
    {
        public Dictionary<Term, Term> Known { get; } = [];
    }
}
