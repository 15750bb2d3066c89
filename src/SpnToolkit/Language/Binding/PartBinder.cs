using SpnToolkit.Distributions;
using SpnToolkit.Language.Parsing;

namespace SpnToolkit.Language.Binding;

/// <summary>Unrolls loops, and makes the parts of a family when they are first needed, since their number may depend on other parts.</summary>
internal sealed class PartBinder(ExpressionBinder expressions, SymbolTable symbols)
{
    private readonly Dictionary<PartDeclaration, MatchedArguments?> matches = new(ReferenceEqualityComparer.Instance);
    private readonly HashSet<string> cyclic = [];
    private long statements;

    /// <summary>How many parts have been made.</summary>
    public long Count { get; private set; }

    private DiagnosticList Diagnostics => expressions.Diagnostics;

    /// <summary>Reports the modules that hold themselves, of which no part is then made.</summary>
    public void CheckModules()
    {
        (HashSet<string> done, List<string> path) = ([], []);
        foreach (ModuleDeclaration module in symbols.Modules.Values)
        {
            Visit(module);
        }

        void Visit(ModuleDeclaration module)
        {
            if (!done.Add(module.Name))
            {
                return;
            }

            path.Add(module.Name);
            foreach (NameSyntax held in Statement.Declarations(module.Body).OfType<PartDeclaration>().Select(part => part.Module.Callee))
            {
                if (path.IndexOf(held.Name) is >= 0 and var start)
                {
                    cyclic.UnionWith(path[start..]);
                    Diagnostics.Error(held.Span, $"the module '{held.Name}' holds itself: {string.Join(" -> ", path[start..])} -> {held.Name}");
                }
                else if (symbols.Modules.TryGetValue(held.Name, out ModuleDeclaration? inner))
                {
                    Visit(path.Count < Limits.Nesting ? inner : throw TooDeep(held.Span));
                }
            }

            path.RemoveAt(path.Count - 1);
        }
    }

    /// <summary>The scope of each pass of a loop.</summary>
    public IEnumerable<Scope> Passes(Loop loop, Scope scope)
    {
        const string Purpose = "the bound of a loop";
        if ((expressions.Whole(loop.Range.From, scope, Purpose), expressions.Whole(loop.Range.To, scope, Purpose)) is not (int first, int last))
        {
            symbols.IsIncomplete = true;
            yield break;
        }

        if ((statements += Math.Max(0, (long)last - first + 1) * Math.Max(1, loop.Body.Length)) > Limits.Expansion)
        {
            throw Diagnostics.Fatal(
                loop.Range.Span, $"this loop is too large: the loops and parts of a model may repeat at most {Numbers.Count(Limits.Expansion)} statements");
        }

        for (long index = first; index <= last; index++)
        {
            yield return scope.With(loop.Range.Variable, Bound.Of(index));
        }
    }

    /// <summary>The parts of a family by flat name, in the order of declaration.</summary>
    public OrderedDictionary<string, Instance> Members(Symbol family, TextSpan usedAt)
    {
        if (family.IsResolving)
        {
            symbols.IsIncomplete = true;
            Diagnostics.Error(usedAt, $"which parts '{family.Name}' has cannot depend on those parts");
        }
        else if (family.Parts is null)
        {
            (family.Parts, family.IsResolving) = ([], true);
            foreach ((PartDeclaration declaration, Loop[] loops) in family.Sites!)
            {
                Declare(family, declaration, loops);
            }

            family.IsResolving = false;
        }

        return family.Parts!;
    }

    private ModelException TooDeep(TextSpan span) => Diagnostics.Fatal(span, $"parts are nested too deeply: the limit is {Numbers.Count(Limits.Nesting)} levels");

    private void Declare(Symbol family, PartDeclaration declaration, Loop[] loops)
    {
        if (Match(declaration) is not { } arguments)
        {
            symbols.IsIncomplete = true;
            return;
        }

        // The loops are unrolled before any part is made, so that too many are refused at once.
        ModuleDeclaration module = symbols.Modules[declaration.Module.Name];
        List<Scope> scopes = [family.ScopeFor("an index")];
        foreach (Loop loop in loops)
        {
            scopes = [.. scopes.SelectMany(scope => Passes(loop, scope))];
        }

        int[]? sizes = loops.Length > 0 ? [] : expressions.Sizes(declaration.Target, scopes[0]);
        symbols.IsIncomplete |= sizes is null;
        Reserve(declaration, module, family.Owner, sizes is null ? 0 : scopes.Count * Indexing.Count(sizes));
        foreach (Scope scope in sizes is null ? [] : scopes)
        {
            int[]? first = loops.Length > 0 ? expressions.Lookup.Indices(declaration.Target, scope) : [];
            symbols.IsIncomplete |= first is null;
            foreach (int[] indices in first is null ? [] : Indexing.Grid(first, sizes!))
            {
                Add(new Instance(family, indices, module) { Site = declaration.Target.Span }, declaration, arguments, scope);
            }
        }
    }

    private void Reserve(PartDeclaration declaration, ModuleDeclaration module, Instance holder, double count)
    {
        if (holder.Depth >= Limits.Nesting)
        {
            throw TooDeep(declaration.Target.Span);
        }

        if (Count + count > Limits.Parts || (statements += (long)count * module.Body.Length) > Limits.Expansion)
        {
            throw Diagnostics.Fatal(
                declaration.Target.Span,
                $"these are too many parts: a model may have at most {Numbers.Count(Limits.Parts)}, "
                    + $"and its loops and parts may repeat at most {Numbers.Count(Limits.Expansion)} statements");
        }

        Count += (long)count;
    }

    private void Add(Instance part, PartDeclaration declaration, MatchedArguments arguments, Scope scope)
    {
        Symbol family = part.Family!;
        if (family.Parts!.Count > 0 && family.Parts.GetAt(0).Value is var first && first.Indices.Length != part.Indices.Length)
        {
            Diagnostics.Error(declaration.Target.Span, $"'{declaration.Name}' is already declared with another number of indices, at {first.Site!.Location}");
        }

        if (!family.Parts.TryAdd(part.Name, part))
        {
            symbols.ReportDuplicate(new Symbol(declaration, part.Name, family.Owner, scope.Locals), family.Parts[part.Name].Site!);
            return;
        }

        symbols.Declare(part, part.Module!.Arguments);
        symbols.Declare(part, part.Module.Body);
        foreach (Symbol argument in part.OfKind(DeclarationKind.Argument))
        {
            argument.Given = arguments.Values.TryGetValue(argument.Declaration.Name, out Syntax? given) ? (given, scope)
                : argument.Declaration.Value is { } standard ? (standard, argument.ScopeFor("an index"))
                : null;
        }

        SettingTree.Apply(part);
    }

    private MatchedArguments? Match(PartDeclaration declaration)
    {
        if (matches.TryGetValue(declaration, out MatchedArguments? known))
        {
            return known;
        }

        CallSyntax call = declaration.Module;
        if (!symbols.Modules.TryGetValue(call.Name, out ModuleDeclaration? module) && symbols.IsNews(call.Callee))
        {
            Diagnostics.Error(call.Callee.Span, $"unknown module '{call.Name}'{Diagnostics.Hint(call.Callee, symbols.Modules.Keys)}");
        }

        TimingParameter[] form = [.. module?.Arguments.Select(argument => new TimingParameter(argument.Name, Default: argument.Value is null ? null : 0)) ?? []];
        return matches[declaration] = module is null || cyclic.Contains(call.Name) ? null : new ArgumentMatcher(call, [form], [], 0).Match(Diagnostics);
    }
}
