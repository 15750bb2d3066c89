namespace SpnToolkit.Nets;

/// <summary>
/// An expression with its names resolved. Expressions compare by value. They keep the shape and the names that the modeller wrote,
/// for drawing and export; <see cref="ExprTree.Fold"/> gives the form to compute with.
/// </summary>
/// <remarks>
/// The expressions of a net form a directed acyclic graph: what many of them read is one node, shared by reference. A node remembers its
/// hash, size and folded form, so that each is found once however many read it. <see cref="SharedValues"/> does the same for values.
/// </remarks>
internal abstract record Expr
{
    /// <summary>From this <see cref="Size"/> on, looking a node up costs less than going through it again.</summary>
    public const int WorthSharing = 24;

    public static readonly Expr Zero = new Constant(0);

    public static readonly Expr One = new Constant(1);

    // Each of these is a function of the node, so a race only finds it twice.
    private int hash;
    private volatile int size;
    private Dependence dependence;
    private Expr? folded;

    // Nodes that were found equal hold the same object.
    private object? equalityClass;

    // A copy is about to be changed, so it must remember nothing.
    protected Expr(Expr original)
    {
    }

    /// <summary>The number of nodes when written out as a tree, up to <see cref="int.MaxValue"/>.</summary>
    public int Size => size > 0 ? size : Survey();

    /// <summary>What it or anything under it needs in order to be evaluated.</summary>
    public Dependence Dependence
    {
        get
        {
            _ = Size;
            return dependence;
        }
    }

    /// <summary>The result of <see cref="ExprTree.Fold"/>, which is the same object for all who ask.</summary>
    public Expr Folded(Func<Expr, Expr> fold)
    {
        if (folded is null)
        {
            Expr result = fold(this);
            result.folded ??= result;
            Interlocked.CompareExchange(ref folded, result, null);
        }

        return folded;
    }

    public virtual bool Equals(Expr? other) => other is not null && EqualityContract == other.EqualityContract;

    public override int GetHashCode() => EqualityContract.GetHashCode();

    /// <summary>The hash of a node with children, of which <paramref name="own"/> is the part that is not in them.</summary>
    protected int HashWith(int own)
    {
        if (hash == 0)
        {
            var combined = default(HashCode);
            combined.Add(own);
            for (int i = 0; this.Child(i) is { } child; i++)
            {
                combined.Add(child.GetHashCode());
            }

            hash = combined.ToHashCode() | 1;
        }

        return hash;
    }

    protected bool HasChildrenOf(Expr other)
    {
        if (ReferenceEquals(this, other) || (equalityClass is { } known && known == other.equalityClass))
        {
            return true;
        }

        if (GetHashCode() != other.GetHashCode())
        {
            return false;
        }

        for (int i = 0; (this.Child(i), other.Child(i)) is var (left, right) && (left ?? right) is not null; i++)
        {
            if (left != right)
            {
                return false;
            }
        }

        if (Size >= WorthSharing)
        {
            equalityClass = other.equalityClass = equalityClass ?? other.equalityClass ?? new object();
        }

        return true;
    }

    private int Survey()
    {
        long total = 1;
        Dependence found = this switch
        {
            Tokens or SharedValue => Dependence.Marking,
            Variable => Dependence.Variable,
            ModelTime => Dependence.Time,
            Query => Dependence.Query,
            Item or Sum => Dependence.ValidIndex,
            _ => Dependence.None,
        };
        for (int i = 0; this.Child(i) is { } child; i++)
        {
            (total, found) = (total + child.Size, found | child.dependence);
        }

        dependence = found;
        return size = (int)Math.Min(total, int.MaxValue);
    }
}

[Flags]
internal enum Dependence
{
    None = 0,
    Marking = 1,
    Variable = 2,
    Time = 4,
    Query = 8,

    /// <summary>It holds an <see cref="Item"/> or a <see cref="Sum"/>, so it may be evaluated only where the conditions around it allow.</summary>
    ValidIndex = 16,
}

internal sealed record Constant(double Value) : Expr;

/// <summary>A parameter, a <c>let</c>, another measure or <c>enabled(t)</c>: it means its body, and prints as its name.</summary>
internal sealed record Named(string Name, Expr Body) : Expr
{
    public bool Equals(Named? other) => other is not null && Name == other.Name && HasChildrenOf(other);

    public override int GetHashCode() => HashWith(Name.Length);
}

/// <summary>The token count of the place with this index.</summary>
internal sealed record Tokens(int Place) : Expr;

/// <summary>An item of a list or a place array, where the index is not known until evaluation.</summary>
internal sealed record Item(string Name, ValueList<Expr> Items, Expr Index, SourceLocation? Location) : Expr
{
    public bool Equals(Item? other) => other is not null && Name == other.Name && Location == other.Location && HasChildrenOf(other);

    public override int GetHashCode() => HashWith(Name.Length);
}

internal sealed record Unary(UnaryOperator Operator, Expr Operand) : Expr
{
    public bool Equals(Unary? other) => other is not null && Operator == other.Operator && HasChildrenOf(other);

    public override int GetHashCode() => HashWith((int)Operator);
}

internal sealed record Binary(BinaryOperator Operator, Expr Left, Expr Right) : Expr
{
    public bool Equals(Binary? other) => other is not null && Operator == other.Operator && HasChildrenOf(other);

    public override int GetHashCode() => HashWith((int)Operator);
}

internal sealed record Conditional(Expr Condition, Expr Then, Expr Else) : Expr
{
    public bool Equals(Conditional? other) => other is not null && HasChildrenOf(other);

    public override int GetHashCode() => HashWith(0);
}

/// <summary>The argument of <c>t => ...</c>, or the index of a <see cref="Sum"/>. Names are unique along any path of the tree.</summary>
internal sealed record Variable(string Name) : Expr;

/// <summary>A sum whose bounds read the marking; the others are unrolled.</summary>
internal sealed record Sum(Variable Index, Expr From, Expr To, Expr Term) : Expr
{
    public bool Equals(Sum? other) => other is not null && Index == other.Index && HasChildrenOf(other);

    public override int GetHashCode() => HashWith(1);
}

/// <summary><c>time</c> in the rate of an exponential transition: the time since the start. Replace it before evaluating.</summary>
internal sealed record ModelTime : Expr;

/// <summary>
/// A value that <see cref="SharedValues"/> keeps behind the places of a marking, as the halves of a double at <paramref name="Slot"/> and the
/// entry after it. It never occurs in a <see cref="Net"/>.
/// </summary>
internal sealed record SharedValue(int Slot) : Expr
{
    public static double FromHalves(int low, int high) => BitConverter.Int64BitsToDouble(((long)high << 32) | (uint)low);
}

internal enum UnaryOperator
{
    Negate,
    Not,
    Abs,
    Floor,
    Ceil,
    Round,
    Sqrt,
    Exp,
    Log,
    Erfc,
}

internal enum BinaryOperator
{
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Mod,
}
