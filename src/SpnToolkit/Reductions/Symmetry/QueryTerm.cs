using SpnToolkit.Nets;

namespace SpnToolkit.Reductions.Symmetry;

/// <summary>A basic query with its expressions as terms. A reward on firings is one term: a sum of firings, each a transition with a weight.</summary>
internal sealed record QueryTerm(BasicQuery Query, Term[] Terms, Averaging Averaging)
{
    private const string FiringLabel = "firing";

    public bool CountsFirings => Query.RewardOrNull() is FiringReward;

    public static Term Firing(TermTable terms, Term transition, Term weight) =>
        weight.IsZero ? weight : terms.Labelled(TermKind.Tuple, FiringLabel, transition, weight);

    public static IEnumerable<(Term Transition, Term Weight)> FiringsIn(Term sum) =>
        sum.IsSum ? sum.Children.SelectMany(FiringsIn) : sum.IsZero ? [] : [(sum.Children[0], sum.Children[1])];

    /// <exception cref="NotSupportedException">It names transitions in a way that is not known here.</exception>
    public static QueryTerm Read(BasicQuery query, TermTable terms, IReadOnlyList<TransitionTerm> transitions)
    {
        IReadOnlyList<Expr> expressions = query.Expressions;
        Term[] read = [.. expressions.Select(new TermReader(terms, expressions).Read)];
        Averaging averaging = query switch
        {
            LongRun => Averaging.InTheLongRun,
            At or Accumulated or Lowest => Averaging.FromAnEvenStart,
            _ => Averaging.Never,
        };
        if (averaging != Averaging.Never && query.RewardOrNull() is FiringReward firings)
        {
            return new(query, [Firing(terms, transitions[firings.Transition].Term, read[0])], averaging);
        }

        query.Map(expr => expr, _ => throw new NotSupportedException(query.GetType().Name));
        return new(query, read, read.Length == 1 ? averaging : Averaging.Never);
    }

    public bool IsKeptBy(Permutation[] generators) => Array.TrueForAll(generators, generator => Array.TrueForAll(Terms, generator.Keeps));

    /// <summary>The same question as arithmetic over queries of the written net.</summary>
    public Expr Write(Func<Term, Expr> write, Func<Term, int> indexOfTransition)
    {
        if (!CountsFirings)
        {
            int next = 0;
            return Query.Map(_ => write(Terms[next++]));
        }

        Expr[] parts = [.. FiringsIn(Terms[0]).Select(firing => Query.Map(_ => write(firing.Weight), _ => indexOfTransition(firing.Transition)))];
        return parts.Length == 0 ? new LongRun(new MarkingReward(Expr.Zero)) : ExprTree.Join(BinaryOperator.Add, parts);
    }
}

/// <summary>When a query that names single parts has the same answer as its average over the like parts.</summary>
internal enum Averaging
{
    /// <summary>It is not linear in its expressions, so the symmetry must keep those as they are.</summary>
    Never,

    /// <summary>If the start is alike for those parts, since then the law of the process is.</summary>
    FromAnEvenStart,

    /// <summary>Also if the start is uneven but lies in a closed class that the symmetry maps to itself.</summary>
    InTheLongRun,
}
