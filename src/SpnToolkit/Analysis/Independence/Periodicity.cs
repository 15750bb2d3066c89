using System.Numerics;
using SpnToolkit.Distributions;
using SpnToolkit.Nets;
using SpnToolkit.Numerics;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Analysis.Independence;

/// <summary>
/// What delays with atoms do to a part over time. A chain of them, each started by the one before, keeps a part in step with the clock on the
/// wall; a delay with a density breaks the chain, and then the law of the marking has a limit (the key renewal theorem; Asmussen 2003, ch. VII).
/// The graph has edges that the delays rule out, so the proofs here rest only on edges that can surely be taken.
/// </summary>
internal sealed class Periodicity(TangibleGraph graph, Classification classification, Work work)
{
    private const int MostListedMarkings = 64;

    private bool? isAperiodic;
    private ILookup<Clock, Clock>? allStarts;
    private Dictionary<int, bool[]>? canBeDropped;

    /// <summary>Whether it is proved that no chain of fixed delays goes on for ever.</summary>
    public bool IsAperiodic => isAperiodic ??= graph.Clocks.All(clock => clock.Delay.Atoms.Count == 0)
        || (classification is { Class: NetClass.Mrgp, VaryingClock: null } ? RenewsAtRandom() : LastingClocks(Enumerable.Range(0, graph.Count)).Count == 0);

    /// <summary>The least time that the periods all divide; null if they are not in the ratio of small whole numbers.</summary>
    public static double? CommonMultiple(IEnumerable<double> periods) => Fold(periods, (x, y) => x * Ratio(x, y)?.Denominator);

    /// <summary>
    /// A period of the part's long run, and the condition that it has not yet reached a closed class. Null unless each closed class either has one
    /// fixed delay running at all times, which nothing interrupts and which starts the next, or is aperiodic.
    /// </summary>
    public (double Period, Expr IsTransient)? Cycle()
    {
        CommunicatingClasses classes = CommunicatingClasses.Of(graph.Edges, graph.Initial.Select(start => start.State), _ => false, work);
        double?[] periods = [.. classes.Closed.Select(states => (States: states, Lasting: LastingClocks(states))).Where(each => each.Lasting.Count > 0).Select(each => PeriodOf(each.States, each.Lasting))];
        if (periods.Length == 0 || periods.Contains(null) || CommonMultiple(periods.Select(period => period!.Value)) is not { } period)
        {
            return null;
        }

        return classes.Transient.Length <= MostListedMarkings ? (period, IsAmong(classes.Transient))
            : graph.Count - classes.Transient.Length <= MostListedMarkings ? (period, new Unary(UnaryOperator.Not, IsAmong([.. classes.Closed.SelectMany(states => states)])))
            : null;
    }

    /// <summary>The times up to a horizon at which the law of the marking may change abruptly; null if they are too many.</summary>
    public double[]? Breaks(double horizon) => Breakpoints.Of(graph, allStarts ??= Starts(Enumerable.Range(0, graph.Count)), horizon, work);

    /// <summary>The condition that the part is in one of some states.</summary>
    public Expr IsAmong(int[] states) => states.Length == 0 ? Expr.Zero : ExprTree.Join(BinaryOperator.Or, Array.ConvertAll(states, state => ExprTree.Join(
        BinaryOperator.And, [.. graph.Markings[state].Select((tokens, place) => new Binary(BinaryOperator.Equal, new Tokens(place), new Constant(tokens)))])));

    private static double? Fold(IEnumerable<double> times, Func<double, double, double?> join) =>
        times.Distinct().Select(time => (double?)time).Aggregate((x, y) => x is null ? null : join(x.Value, y!.Value));

    // By continued fractions. Only rounding is forgiven: two timers that differ in the tenth digit do drift apart.
    private static (double Numerator, double Denominator)? Ratio(double x, double y)
    {
        const double LargestProduct = 1e10;
        (double p, double q, double before, double below) = (1, 0, 0, 1);
        for (double rest = x / y; p * q <= LargestProduct && double.IsFinite(rest); rest = 1 / (rest - Math.Floor(rest)))
        {
            (p, q, before, below) = ((Math.Floor(rest) * p) + before, (Math.Floor(rest) * q) + below, p, q);
            if (p * q <= LargestProduct && Math.Abs((x * q) - (y * p)) <= 2e-15 * x * q)
            {
                return (p, q);
            }
        }

        return null;
    }

    private static bool MayEndAtAnyAge(Distribution delay) => delay is { Minimum: 0, Maximum: double.PositiveInfinity, Atoms.Count: 0, Kinks.Count: 0 };

    private List<(int Target, EdgeKind Kind)> EdgesOf(int state)
    {
        work.Check();
        SparseRow row = graph.Edges[state];
        var edges = new List<(int, EdgeKind)>(row.Length);
        for (int edge = 0; edge < row.Length; edge++)
        {
            edges.Add((row.Targets[edge], graph.Kinds[row.Label(edge)]));
        }

        return edges;
    }

    private bool Carries(Clock clock, int state, int target, EdgeKind kind) => kind.Carries(clock.Transition, graph.ClocksOf(state), graph.ClocksOf(target));

    private bool TakesTime(int state) => graph.ClocksOf(state).Running.All(clock => clock.Delay.Maximum > 0);

    /// <summary>The states from which usable edges lead to a goal, which is a state without edges or an edge of some sort.</summary>
    private bool[] Reaching(Func<int, EdgeKind, bool> isUsable, Func<int, int, EdgeKind, bool> isGoal)
    {
        (bool[] reaches, var sources, var waiting) = (new bool[graph.Count], new List<int>?[graph.Count], new Stack<int>());
        for (int state = 0; state < graph.Count; state++)
        {
            var usable = EdgesOf(state).FindAll(edge => isUsable(state, edge.Kind));
            usable.ForEach(edge => (sources[edge.Target] ??= []).Add(state));
            if (graph.Edges[state].Length == 0 || usable.Exists(edge => isGoal(state, edge.Target, edge.Kind)))
            {
                waiting.Push(state);
            }
        }

        while (waiting.TryPop(out int state))
        {
            (reaches[state] ? null : sources[state])?.ForEach(waiting.Push);
            reaches[state] = true;
        }

        return reaches;
    }

    // The clocks of a state all have one age here, so their supports tell which can win.
    private bool RenewsAtRandom()
    {
        return !Reaching(CanWin, (state, target, kind) => kind.IsClock
            ? graph.ClocksOf(state).Find(kind.Transition)!.Delay.Atoms.Count == 0
            : !graph.ClocksOf(state).Running.Any(clock => Carries(clock, state, target, kind))).Contains(false);

        bool CanWin(int state, EdgeKind kind)
        {
            if (!kind.IsClock)
            {
                return TakesTime(state);
            }

            Clock own = graph.ClocksOf(state).Find(kind.Transition)!;
            double earliest = own.Delay.Atoms is [var atom, ..] ? atom.Time : own.Delay.Minimum;
            return (own.Delay.Atoms.Count == 0 || earliest > 0 || own.Delay.Maximum == 0) && graph.ClocksOf(state).Running.All(other => ReferenceEquals(other, own) || earliest < other.Delay.Maximum
                || (own.Delay.Atoms.Count > 0 && other.Delay.Atoms is [.., var last] && last.Time == earliest && own.Priority >= other.Priority));
        }
    }

    /// <summary>For each clock, those that its firing starts or resumes.</summary>
    private ILookup<Clock, Clock> Starts(IEnumerable<int> states) => states
        .SelectMany(state => EdgesOf(state).Where(edge => edge.Kind.IsClock).SelectMany(edge => graph.ClocksOf(edge.Target).Running
            .Where(clock => !Carries(clock, state, edge.Target, edge.Kind) || !graph.ClocksOf(state).Running.Contains(clock))
            .Select(clock => (Cause: graph.ClocksOf(state).Find(edge.Kind.Transition)!, Started: clock))))
        .Distinct().ToLookup(pair => pair.Cause, pair => pair.Started);

    /// <summary>The clocks with atoms that chance cannot always cut short, and that can start an endless chain of such.</summary>
    private HashSet<Clock> LastingClocks(IEnumerable<int> states)
    {
        canBeDropped ??= graph.Clocks.Where(clock => clock.Delay.Atoms.Count > 0).DistinctBy(clock => clock.Transition).ToDictionary(clock => clock.Transition, clock => Reaching(
            (state, kind) => TakesTime(state) && (!kind.IsClock || MayEndAtAnyAge(graph.ClocksOf(state).Find(kind.Transition)!.Delay)),
            (state, target, kind) => !Carries(clock, state, target, kind)));
        HashSet<Clock> lasting = [.. states.SelectMany(state => graph.ClocksOf(state).Running.Where(clock => clock.Delay.Atoms.Count > 0 && !canBeDropped[clock.Transition][state]))];
        ILookup<Clock, Clock> starts = Starts(states);
        while (lasting.RemoveWhere(clock => !starts[clock].Any(lasting.Contains)) > 0)
        {
            work.Check();
        }

        return lasting;
    }

    // The greatest common divisor of the lengths of all cycles, from the time at which a walk first finds each state's delay to have started.
    private double? PeriodOf(int[] states, HashSet<Clock> lasting)
    {
        if (lasting.Any(clock => clock.Delay.Atoms is not [{ Probability: 1, Time: > 0 }]) || states.Any(state => graph.ClocksOf(state).Running.Count(lasting.Contains) != 1)
            || Fold(lasting.Select(clock => clock.Delay.Mean), (x, y) => x / Ratio(x, y)?.Numerator) is not { } unit)
        {
            return null;
        }

        (var started, var waiting, var divisor) = (new Dictionary<int, long> { [states[0]] = 0 }, new Queue<int>([states[0]]), BigInteger.Zero);
        while (waiting.TryDequeue(out int state))
        {
            Clock pace = graph.ClocksOf(state).Running.First(lasting.Contains);
            foreach ((int target, EdgeKind kind) in EdgesOf(state))
            {
                (Clock next, bool ends) = (graph.ClocksOf(target).Running.First(lasting.Contains), kind.Transition == pace.Transition);
                if (ends ? Carries(next, state, target, kind) : next != pace || !Carries(pace, state, target, kind))
                {
                    return null;
                }

                long time = started[state] + (ends ? (long)Math.Round(pace.Delay.Mean / unit) : 0);
                if (started.TryAdd(target, time))
                {
                    waiting.Enqueue(target);
                }

                divisor = BigInteger.GreatestCommonDivisor(divisor, time - started[target]);
            }
        }

        return divisor.IsZero ? null : (double)divisor * unit;
    }
}
