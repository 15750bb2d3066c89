using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;

namespace SpnToolkit.Language.Binding;

/// <summary>Binds the arcs and clauses of transitions.</summary>
internal sealed class TransitionBinder(ExpressionBinder expressions, TimingBinder timings)
{
    // What the rule of enabling adds around its parts: a balanced conjunction, and three nodes for an inhibitor.
    private const int EnablingDepth = 32;

    /// <summary>The transition, which never fires if its timing is faulty. The symbol gets the size of its rule of enabling.</summary>
    public Transition Bind(Symbol symbol)
    {
        var declaration = (TransitionDeclaration)symbol.Declaration;
        Clauses clauses = declaration.Clauses;
        Scope scope = symbol.ScopeFor("a transition", Traits.Marking);
        Bound guard = clauses.Guard is null ? Bound.One : expressions.Number(clauses.Guard, scope);
        if (guard.IsConstant && double.IsNaN(guard.Value))
        {
            expressions.Error(clauses.Guard!.Span, $"the guard of '{symbol.Name}' is not a number");
        }

        // A guard that the parameters make false excuses the rest, as in 'p[i] -> p[i+1] when i < N-1'.
        if (guard.IsConstant ? guard.Value == 0 : !guard.Has(Traits.Failed) && IsFalse(guard.Expr.Fold()))
        {
            scope = scope with { Reach = Reach.Never };
        }

        List<Bound> parts = [guard];
        ValueList<Arc> inputs = Arcs(declaration.Inputs, scope, parts, addUp: true), inhibitors = Arcs(clauses.Inhibitors, scope, parts, addUp: false);
        ValueList<Arc> outputs = Arcs(declaration.Outputs, scope, parts, addUp: true);
        if (parts.Exists(part => part.Has(Traits.Skipped)))
        {
            (inputs, inhibitors, outputs) = ([], [], []);
        }

        TransitionTiming? timing = timings.Bind(symbol, scope, parts);
        CheckUse(symbol, timing, scope, hasInputs: inputs.Count > 0 || parts.Exists(part => part.Has(Traits.Failed)));
        Bound enabling = Bound.Over(Expr.Zero, double.NaN, [.. parts]);
        symbol.Value = enabling with { Size = 4 * enabling.Size, Depth = enabling.Depth + EnablingDepth };
        ValueList<int> resets = clauses.Resets.Length == 0 ? [] : Resets(clauses.Resets, scope);
        return new Transition(
            symbol.Name,
            timing ?? new ExponentialTiming(Expr.Zero, Expr.One),
            inputs,
            outputs,
            inhibitors,
            clauses.Guard is null ? null : guard.Expr,
            timing is GeneralTiming ? clauses.Memory : MemoryPolicy.Restart,
            resets,
            declaration.Target.Span.Location);
    }

    private static bool IsFalse(Expr guard) =>
        guard is Constant { Value: 0 } || (guard is Binary { Operator: BinaryOperator.And } both && (IsFalse(both.Left) || IsFalse(both.Right)));

    private void CheckUse(Symbol symbol, TransitionTiming? timing, Scope scope, bool hasInputs)
    {
        var declaration = (TransitionDeclaration)symbol.Declaration;
        if (declaration.Clauses is { MemorySpan: { } memory, Memory: var policy } && timing is ImmediateTiming or ExponentialTiming)
        {
            // Running the same delay again is not memoryless, so ignoring it would give another model's numbers.
            if (policy == MemoryPolicy.Repeat && timing is ExponentialTiming)
            {
                expressions.Error(memory, "'memory repeat' needs a clock, which exp has not; write the same delay as gamma(1, rate)");
            }
            else
            {
                expressions.Diagnostics.Warn(memory, $"'memory' has no effect on '{declaration.Name}': {declaration.Timing.Name} has no clock");
            }
        }

        if (declaration.Clauses is { MemorySpan: { } written, Memory: not MemoryPolicy.Resume } && timing is InnerStateTiming)
        {
            expressions.Error(written, $"{declaration.Timing.Name} holds its inner state while '{declaration.Name}' is disabled, so its memory can only be 'resume'");
        }

        if (timing is GeneralTiming { Servers: { } servers } && !hasInputs && scope.Reach != Reach.Never && servers.Fold() is Constant { Value: double.PositiveInfinity })
        {
            expressions.Error(declaration.Timing.Span, $"'{symbol.Name}' has infinite servers and no input to limit them, so it would have infinitely many clocks");
        }

        if (timing is ExponentialTiming exponential && !hasInputs && scope.Reach != Reach.Never
            && exponential.Servers.Fold() is Constant { Value: double.PositiveInfinity } && exponential.Rate.Fold() is not Constant { Value: 0 })
        {
            expressions.Error(declaration.Timing.Span, $"'{symbol.Name}' has infinite servers and no input to limit them, so its rate would be infinite");
        }
    }

    private ValueList<Arc> Arcs(TermSyntax[] terms, Scope scope, List<Bound> parts, bool addUp)
    {
        var arcs = new List<Arc>(terms.Length);
        foreach (TermSyntax term in terms)
        {
            Add(term, 0, scope, parts, arcs);
        }

        return addUp && arcs.Count > 1 ? AddUp(arcs) : [.. arcs];
    }

    private void Add(TermSyntax term, int sum, Scope scope, List<Bound> parts, List<Arc> arcs)
    {
        expressions.Spend(term.Place.Span, 1);
        if (sum < term.Sums.Length)
        {
            List<Scope>? passes = expressions.Aggregates.Passes(term.Sums[sum], scope);
            parts.Add(passes is null ? ExpressionBinder.Missing(scope) : Bound.One);
            passes?.ForEach(pass => Add(term, sum + 1, pass, parts, arcs));
            return;
        }

        if (term.Multiplicity is NameSyntax first && Kind(first) == DeclarationKind.Place && Kind(term.Place) == DeclarationKind.Parameter)
        {
            expressions.Error(first.Span.To(term.Place.Span), $"the multiplicity goes before the place: write '{term.Place.Span.Text}*{first.Span.Text}'");
            return;
        }

        int? place = expressions.Names.Place(term.Place, scope);
        Bound multiplicity = place is null && term.Multiplicity is null or CountSyntax ? Bound.One : Multiplicity(term.Multiplicity, scope);
        parts.Add(place is null ? ExpressionBinder.Missing(scope) : multiplicity);
        if (place is not null)
        {
            arcs.Add(new Arc(place.Value, multiplicity.Expr));
        }

        DeclarationKind? Kind(NameSyntax name) => expressions.Lookup.Find(name, scope).Symbol?.Kind;
    }

    private static ValueList<Arc> AddUp(List<Arc> arcs)
    {
        var places = new HashSet<int>();
        return arcs.TrueForAll(arc => places.Add(arc.Place))
            ? [.. arcs]
            : [.. arcs.GroupBy(arc => arc.Place, arc => arc.Multiplicity).Select(terms => new Arc(terms.Key, ExprTree.Join(BinaryOperator.Add, [.. terms])))];
    }

    private Bound Multiplicity(Syntax? written, Scope scope)
    {
        Bound bound = written is null ? Bound.One : expressions.Number(written, scope);
        return written is not null && bound.IsConstant ? expressions.TokenCount(written, bound, scope, "a multiplicity") : bound;
    }

    private ValueList<int> Resets(NameSyntax[] names, Scope scope)
    {
        var resets = new List<int>();
        foreach (NameSyntax name in names)
        {
            expressions.Spend(name.Span, 1);
            Symbol? target = expressions.Names.Transition(name, scope);
            if (target?.Declaration is TransitionDeclaration { Timing.Name: "exp" or "immediate" } clockless)
            {
                expressions.Diagnostics.Warn(name.Span, $"'resets' has no effect on '{name.Name}': {clockless.Timing.Name} has no clock");
            }
            else if (target?.Declaration is TransitionDeclaration stateful && timings.HasInnerState(stateful.Timing.Name))
            {
                expressions.Error(name.Span, $"'resets' cannot name '{name.Name}': {stateful.Timing.Name} has no clock, and keeps its inner state");
            }
            else if (target is not null)
            {
                resets.Add(target.Index);
            }
        }

        return [.. resets.Distinct()];
    }
}
