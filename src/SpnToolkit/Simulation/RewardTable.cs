using SpnToolkit.Nets;

namespace SpnToolkit.Simulation;

/// <summary>One term of a reward that is a function of a long sum.</summary>
internal readonly record struct RewardTerm(MarkingFunction Function, int Reward, int Position);

/// <summary>The distinct rewards and conditions that an experiment follows, numbered. Immutable.</summary>
internal sealed class RewardTable
{
    // A sum of this many terms is kept term by term, so that a firing does not cost as much as the whole net.
    private const int LongSum = 24;

    private readonly Dictionary<Reward, int> numbers = [];

    public RewardTable(SimulatedNet net, IEnumerable<Reward> rewards)
    {
        Reward[] distinct = [.. rewards.Distinct()];
        foreach (Reward reward in distinct)
        {
            numbers[reward] = numbers.Count;
        }

        Functions = [.. distinct.Select(reward => reward is FiringReward firing ? firing.Weight : ((MarkingReward)reward).Value)
            .Select(expr => new MarkingFunction(HasLongSum(expr) ? expr : net.Rewrite(expr)))];
        OfMarkings = [.. distinct.OfType<MarkingReward>().Select(reward => numbers[reward])];
        (OfSum, TermCounts, Sizes) = (new Func<double, double>?[distinct.Length], new int[distinct.Length], new int[distinct.Length]);
        var terms = new List<RewardTerm>();
        var readers = new List<(int Place, int Reader)>();
        foreach (int reward in OfMarkings)
        {
            Expr whole = Functions[reward].Expr, core = Core(whole);
            if (Addends(core).ToArray() is not { Length: >= LongSum } addends)
            {
                readers.AddRange(whole.PlacesRead().Select(place => (place, reward)));
                Sizes[reward] = whole.Size / 8;
                continue;
            }

            var sum = new Variable("the sum");
            (OfSum[reward], TermCounts[reward]) = (ExprCompiler.FunctionOf(sum, whole.Replace(node => ReferenceEquals(node, core) ? sum : null)), addends.Length);
            foreach ((int position, Expr addend) in addends.Index())
            {
                readers.AddRange(addend.PlacesRead().Select(place => (place, ~terms.Count)));
                terms.Add(new RewardTerm(new MarkingFunction(addend), reward, position));
            }
        }

        Terms = [.. terms];
        ILookup<int, int> byPlace = readers.ToLookup(link => link.Place, link => link.Reader);
        ILookup<int, int> earners = distinct.OfType<FiringReward>().ToLookup(reward => reward.Transition, reward => numbers[reward]);
        ByPlace = [.. Enumerable.Range(0, net.Links.Length).Select(place => byPlace[place].ToArray())];
        ByTransition = [.. Enumerable.Range(0, net.Rules.Length).Select(transition => earners[transition].ToArray())];
    }

    public MarkingFunction[] Functions { get; }

    /// <summary>About how many simple steps each function takes beyond the first.</summary>
    public int[] Sizes { get; }

    /// <summary>The rewards that are earned in markings and not by firings.</summary>
    public int[] OfMarkings { get; }

    /// <summary>For a reward that is a function of a long sum, that function; else null.</summary>
    public Func<double, double>?[] OfSum { get; }

    public int[] TermCounts { get; }

    public RewardTerm[] Terms { get; }

    /// <summary>The rewards that read each entry of the marking, and the complements of the indices of the terms that do.</summary>
    public int[][] ByPlace { get; }

    public int[][] ByTransition { get; }

    public int this[Reward reward] => numbers[reward];

    public int this[Expr value] => numbers[new MarkingReward(value)];

    /// <summary>What the measures read of the marking and no table would keep term by term.</summary>
    public static IEnumerable<Expr> WholeExpressionsOf(Net net) => ExprTree.AllNodes(net.Measures.Select(measure => measure.Value)).SelectMany(node => (Expr[])(node switch
    {
        LongRun { Reward: MarkingReward reward } => [reward.Value],
        Accumulated { Reward: MarkingReward reward } => [reward.Value],
        At at => [at.Value],
        Lowest lowest => [lowest.Value],
        ReachedBy reached => [reached.Condition],
        AccumulatedUntil until => [until.Condition, until.Value],
        _ => [],
    })).Where(expr => !HasLongSum(expr));

    private static bool HasLongSum(Expr expr) => Addends(Core(expr.Fold())).Skip(LongSum - 1).Any();

    /// <summary>The smallest part of an expression that holds all that it reads of the marking, and is always evaluated.</summary>
    private static Expr Core(Expr expr) => expr switch
    {
        Unary unary => Core(unary.Operand),
        Binary { Right: Constant } binary => Core(binary.Left),
        Binary { Left: Constant } binary => Core(binary.Right),
        Conditional { Then: Constant, Else: Constant } conditional => Core(conditional.Condition),
        _ => expr,
    };

    public static IEnumerable<Expr> Addends(Expr expr)
    {
        var pending = new Stack<Expr>([expr]);
        while (pending.TryPop(out Expr? node))
        {
            if (node is Binary { Operator: BinaryOperator.Add } sum)
            {
                pending.Push(sum.Right);
                pending.Push(sum.Left);
            }
            else
            {
                yield return node;
            }
        }
    }
}
