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

    /// <summary>The scope of what is evaluated only if the condition has this truth.</summary>
    public Scope Where(Bound condition, bool truth)
    {
        Reach reach = condition.IsConstant ? (condition.Value != 0 == truth ? Reach.Always : Reach.Never) : Reach.Perhaps;
        return reach > Reach ? this with { Reach = reach } : this;
    }

    public Local? Find(string name)
    {
        Local? local = Locals;
        while (local is not null && local.Name != name)
        {
            local = local.Outer;
        }

        return local;
    }
}

internal sealed record Local(string Name, Bound Value, Local? Outer);
