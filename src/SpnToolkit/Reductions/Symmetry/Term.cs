using SpnToolkit.Nets;

namespace SpnToolkit.Reductions.Symmetry;

/// <summary>
/// An expression, an arc or a transition in a form that forgets names, and the order of whatever commutes. A <see cref="TermTable"/> keeps one
/// instance of each, so two terms are the same object exactly if they have the same form.
/// </summary>
internal sealed class Term
{
    private readonly int hash;

    public Term(int id, TermKind kind, int code, double value, Term[] children)
    {
        (Id, Kind, Code, Value, Children) = (id, kind, code, value, children);
        ulong mixed = Mix(Mix((ulong)kind, (ulong)code), BitConverter.DoubleToUInt64Bits(value));
        bool areFinite = true;
        LeafMask = kind == TermKind.Leaf ? MaskOf(code) : 0;
        MayFault = kind is TermKind.Item or TermKind.Range or TermKind.Opaque;
        foreach (Term child in children)
        {
            (mixed, LeafMask) = (Mix(mixed, (ulong)child.Id), LeafMask | child.LeafMask);
            (areFinite, MayFault) = (areFinite && child.IsFinite, MayFault || child.MayFault);
        }

        hash = (int)(mixed >> 32);
        IsFinite = kind switch
        {
            TermKind.Constant => double.IsFinite(value),
            TermKind.Leaf => true,
            _ when IsTruth => !MayFault,
            TermKind.Unary => areFinite && code == (int)UnaryOperator.Negate,
            _ => areFinite && kind is TermKind.Chain or TermKind.Conditional,
        };
    }

    public static IEqualityComparer<Term> ByForm { get; } = EqualityComparer<Term>.Create(
        (one, other) => one!.Kind == other!.Kind && one.Code == other.Code && one.Value.Equals(other.Value) && one.Children.AsSpan().SequenceEqual(other.Children),
        term => term.hash);

    /// <summary>Terms are numbered as they are made, so each comes after its children.</summary>
    public int Id { get; }

    public TermKind Kind { get; }

    /// <summary>The operator, the number of the leaf, or that of a label in the table.</summary>
    public int Code { get; }

    public double Value { get; }

    /// <summary>By id, where the order has no meaning.</summary>
    public Term[] Children { get; }

    /// <summary>A Bloom filter of the leaves under it.</summary>
    public ulong LeafMask { get; }

    public bool MayFault { get; }

    /// <summary>Whether it has a finite value in every marking, so that 0 times it is 0.</summary>
    public bool IsFinite { get; }

    /// <summary>An expression that was read as this term. Writing that back keeps the modeller's order of rounding.</summary>
    public Expr? Source { get; set; }

    public BinaryOperator Operator => (BinaryOperator)Code;

    public bool IsConstant => Kind == TermKind.Constant;

    public bool IsZero => IsConstant && Value == 0;

    public bool IsOne => IsConstant && Value == 1;

    public bool IsUnordered => Kind >= TermKind.Pair;

    public bool IsSum => Kind == TermKind.Chain && Operator == BinaryOperator.Add;

    /// <summary>Whether its only values are 0 and 1.</summary>
    public bool IsTruth => Kind == TermKind.Unary
        ? Code == (int)UnaryOperator.Not
        : Kind is TermKind.Binary or TermKind.Pair or TermKind.Chain && Operator <= BinaryOperator.GreaterOrEqual;

    public static ulong MaskOf(int leaf) => 1UL << (int)(Mix(0, (ulong)leaf) >> 58);

    /// <summary>A hash that is the same in every run, as results must be (the finaliser of SplitMix64).</summary>
    public static ulong Mix(ulong seed, ulong value)
    {
        ulong mixed = (seed * 0xD6E8FEB86659FD93) + value + 0x9E3779B97F4A7C15;
        mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9;
        mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EB;
        return mixed ^ (mixed >> 31);
    }

    public override int GetHashCode() => Id;

    public override bool Equals(object? obj) => ReferenceEquals(this, obj);
}

internal enum TermKind
{
    Constant,

    /// <summary>A place or a clock: what a symmetry permutes.</summary>
    Leaf,

    /// <summary>An expression that does not read the marking and is no constant, such as the body of a function.</summary>
    Opaque,
    Unary,
    Binary,
    Conditional,
    Item,
    Range,

    /// <summary>An arc, a transition or a firing.</summary>
    Tuple,

    /// <summary>An operator that commutes but does not associate. From here on, the children have no order.</summary>
    Pair,

    /// <summary>An operator that commutes and associates, over any number of operands.</summary>
    Chain,

    /// <summary>A multiset of arcs, clocks or transitions.</summary>
    Set,
}
