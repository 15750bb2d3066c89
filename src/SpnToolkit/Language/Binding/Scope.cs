namespace SpnToolkit.Language.Binding;

/// <summary>Whether an expression is evaluated, given the conditions around it.</summary>
internal enum Reach
{
    Always,
    Perhaps,
    Never,
}

/// <summary>Where an expression stands.</summary>
/// <param name="Purpose">What it is, as the subject of a message: "the size of an array".</param>
/// <param name="Allowed">What it may depend on.</param>
internal sealed record Scope(string Purpose, Traits Allowed)
{
    /// <summary>The part whose module it stands in; null or the top level outside modules.</summary>
    public Instance? Owner { get; init; }

    /// <summary>The innermost index of a loop or a sum, or variable of a function.</summary>
    public Local? Locals { get; init; }

    /// <summary>The measure that it is part of, if any.</summary>
    public Symbol? Measure { get; init; }

    public bool IsInQuery { get; init; }

    /// <summary>Whether a comparison of results is meant here: in a requirement, or to choose between results.</summary>
    public bool IsDecision { get; init; }

    public Reach Reach { get; init; }

    public static Scope Constant(string purpose) => new(purpose, Traits.None);

    public Scope ForConstant(string purpose) => this with { Purpose = purpose, Allowed = Traits.None };

    /// <summary>The scope of an index or a bound, which may read the marking where that is allowed but is never a result.</summary>
    public Scope ForIndex(string purpose) =>
        Allowed.HasFlag(Traits.Marking) ? this with { Purpose = purpose, Allowed = Allowed & ~Traits.Query } : ForConstant(purpose);

    public Scope With(string name, Bound value) =>
        this with { Locals = new Local(name, value, Locals), Allowed = Allowed | (value.Traits & Traits.Variable) };

    public Scope With(string name, Referent part) => this with { Locals = new Local(name, Bound.Failed, Locals) { Part = part } };

    /// <summary>The scope of what is evaluated only if the condition has this truth.</summary>
    public Scope Where(Bound condition, bool truth)
    {
        Reach reach = condition.IsConstant ? (condition.Value != 0 == truth ? Reach.Always : Reach.Never) : Reach.Perhaps;
        return reach > Reach ? this with { Reach = reach } : this;
    }

    /// <summary>The innermost variable of this name. One that is a number hides only values, not places, transitions and parts.</summary>
    public Local? Find(string name, bool onlyParts = false)
    {
        Local? local = Locals;
        while (local is not null && (local.Name != name || (onlyParts && local.Part is null)))
        {
            local = local.Outer;
        }

        return local;
    }
}

/// <summary>A variable in one pass of its loop or sum.</summary>
internal sealed class Local(string name, Bound value, Local? outer)
{
    public string Name => name;

    public Bound Value => value;

    public Local? Outer => outer;

    /// <summary>The part that it stands for; null if it is a number.</summary>
    public Referent? Part { get; init; }
}
