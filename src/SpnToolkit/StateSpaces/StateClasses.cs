using SpnToolkit.Distributions;
using SpnToolkit.Numerics;

namespace SpnToolkit.StateSpaces;

/// <summary>Two clocks of a class that are due a fixed time apart, the first of them next.</summary>
internal readonly record struct CloseCall(int Class, Clock First, Clock Second, double Gap);

/// <summary>
/// What can really happen when delays are bounded: the state classes of Berthomieu and Diaz (1991), each a marking with bounds on the
/// differences between its clocks' remaining times. Only firings that have a probability above 0 are followed. Held clocks are over-approximated.
/// A phase-type delay can take any value, so an expansion allows firings that are not here.
/// </summary>
internal sealed class StateClasses
{
    // A lighter atom is treated as part of a density.
    private const double HeavyAtom = 0.1;

    // A delay that varies by less looks fixed at any number of phases that can be fitted.
    private const double NarrowCv = 0.03;

    private readonly TangibleGraph graph;
    private readonly Clock[][] bounded;
    private readonly (double Least, double Most)[][] ranges;
    private readonly double tiny;
    private readonly List<(int State, double[,] Bounds)> classes = [];
    private readonly Dictionary<(int State, ValueList<double> Bounds), int> known = [];

    private StateClasses(TangibleGraph graph, Clock[][] bounded, Work work)
    {
        (this.graph, this.bounded) = (graph, bounded);
        ranges = [.. graph.Clocks.Select(clock => RangesOf(clock.Delay))];
        tiny = 1e-11 * bounded.SelectMany(clocks => clocks).Max(clock => clock.Delay.Mean);
        Starts = [.. graph.Initial.SelectMany(start => Enter(start.State, new double[1, 1], _ => -1))];
        var rows = new SparseRowsBuilder();
        int most = Math.Min(20_000 + (4 * Math.Min(graph.Count, 1 << 20)), 200_000), done = 0;
        for (; done < classes.Count && classes.Count <= most; done++)
        {
            work.Check();
            Explore(done, rows);
            rows.EndRow();
        }

        Edges = done == classes.Count ? rows.Build() : null;
    }

    public int[] Starts { get; }

    /// <summary>The edges between classes, labelled like the graph's; null if there were too many classes to visit all.</summary>
    public SparseRows? Edges { get; }

    public List<CloseCall> Calls { get; } = [];

    /// <summary>Explores a graph; null if no marking has two clocks that could exclude each other.</summary>
    public static StateClasses? Of(TangibleGraph graph, Work work)
    {
        Clock[][] bounded = [.. graph.ClockSets.Select(set => set.Running.Concat(set.Held).Where(clock => IsBounded(clock.Delay)).ToArray())];
        return bounded.Any(clocks => clocks.Length > 1) ? new StateClasses(graph, bounded, work) : null;
    }

    /// <summary>Whether a delay is fixed, or so nearly that phases cannot tell.</summary>
    public static bool IsSharp(Distribution delay) => double.IsFinite(delay.Mean) && delay.Variance <= Math.Pow(NarrowCv * delay.Mean, 2);

    /// <summary>The values that a delay takes with a sizeable probability.</summary>
    public static IEnumerable<Atom> AtomsOf(Distribution delay) =>
        IsSharp(delay) ? [new Atom(delay.Mean, 1)] : delay.Atoms.Where(atom => atom.Probability >= HeavyAtom);

    public int StateOf(int index) => classes[index].State;

    /// <summary>Whether a class takes no time, because a clock is due at once.</summary>
    public bool IsInstant(int index) => !CanFire(classes[index].Bounds, graph.ClocksOf(StateOf(index)), 0);

    private static bool IsBounded(Distribution delay) =>
        double.IsFinite(delay.Mean) && (delay.Minimum > 0 || double.IsFinite(delay.Maximum) || AtomsOf(delay).Any());

    private static (double, double)[] RangesOf(Distribution delay)
    {
        Atom[] atoms = [.. AtomsOf(delay)];
        (double, double)[] rest = atoms.Sum(atom => atom.Probability) < 1 - 1e-9 ? [(delay.Minimum, delay.Maximum)] : [];
        return [.. atoms.Select(atom => (atom.Time, atom.Time)), .. rest];
    }

    /// <summary>Tightens every bound, by Floyd and Warshall's method.</summary>
    private static void Close(double[,] bounds)
    {
        int size = bounds.GetLength(0);
        for (int via = 0; via < size; via++)
        {
            for (int i = 0; i < size; i++)
            {
                for (int j = 0; j < size; j++)
                {
                    bounds[i, j] = i == j ? 0 : Math.Min(bounds[i, j], bounds[i, via] + bounds[via, j]);
                }
            }
        }
    }

    // bounds[i, j] is the most by which variable i can exceed variable j. Variable 0 is the number 0, and the running clocks come next.
    private int RunningCount(ClockSet set) => bounded[set.Id].Count(set.Running.Contains);

    private bool IsFixedGap(double[,] bounds, int i, int j) => bounds[i, j] + bounds[j, i] <= tiny;

    /// <summary>Whether a variable can be the least of the running ones; variable 0 stands for a firing that can come at any time.</summary>
    private bool CanFire(double[,] bounds, ClockSet set, int fired) =>
        Enumerable.Range(1, RunningCount(set)).All(other => bounds[other, fired] > tiny || (fired > 0 && bounds[other, fired] >= -tiny && IsFixedGap(bounds, other, fired)));

    private void Explore(int index, SparseRowsBuilder rows)
    {
        var (state, bounds) = classes[index];
        ClockSet set = graph.ClocksOf(state);
        Clock[] clocks = bounded[set.Id];
        int running = RunningCount(set);
        double[,]?[] after = new double[running + 1][,];
        for (int fired = 0; fired <= running; fired++)
        {
            after[fired] = CanFire(bounds, set, fired) ? After(bounds, running, fired) : null;
            for (int other = 1; other <= running && fired > 0 && after[fired] is not null; other++)
            {
                if (other != fired && IsFixedGap(bounds, other, fired))
                {
                    Calls.Add(new CloseCall(index, clocks[fired - 1], clocks[other - 1], bounds[other, fired] <= tiny ? 0 : bounds[other, fired]));
                }
            }
        }

        SparseRow row = graph.Edges[state];
        for (int edge = 0; edge < row.Length; edge++)
        {
            EdgeKind kind = graph.Kinds[row.Label(edge)];
            int target = row.Targets[edge];
            if (after[VariableOf(kind.Transition)] is { } remaining)
            {
                foreach (int next in Enter(target, remaining, t => kind.Carries(t, set, graph.ClocksOf(target)) && VariableOf(t) > 0 ? VariableOf(t) : -1))
                {
                    rows.Add(next, row.Label(edge));
                }
            }
        }

        int VariableOf(int transition) => 1 + Array.FindIndex(clocks, clock => clock.Transition == transition);
    }

    /// <summary>The bounds on the remaining times just after a firing.</summary>
    private static double[,] After(double[,] bounds, int running, int fired)
    {
        // One more variable is the time that passes.
        int size = bounds.GetLength(0), passed = size;
        double[,] wide = new double[size + 1, size + 1];
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
            {
                wide[i, j] = bounds[i, j];
            }

            wide[i, passed] = bounds[i, fired];
            wide[passed, i] = i >= 1 && i <= running ? 0 : double.PositiveInfinity;
        }

        Close(wide);
        double[,] after = new double[size, size];
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
            {
                after[i, j] = (i >= 1 && i <= running, j >= 1 && j <= running) switch
                {
                    (true, false) => Math.Min(wide[i, j] + wide[0, passed], wide[i, passed] + wide[0, j]),
                    (false, true) => Math.Min(wide[i, j] + wide[passed, 0], wide[i, 0] + wide[passed, j]),
                    _ => wide[i, j],
                };
            }
        }

        return after;
    }

    /// <summary>The classes in which a marking is entered: one for each choice of atom by its fresh clocks.</summary>
    /// <param name="state">The marking.</param>
    /// <param name="before">The bounds so far.</param>
    /// <param name="variableOf">The variable there of each transition whose clock goes on; else -1.</param>
    private List<int> Enter(int state, double[,] before, Func<int, int> variableOf)
    {
        const int MostChoices = 256;
        Clock[] clocks = bounded[graph.ClocksOf(state).Id];
        int[] old = [0, .. clocks.Select(clock => variableOf(clock.Transition))];
        int choices = clocks.Where((_, i) => old[i + 1] < 0).Aggregate(1, (product, clock) => Math.Min(MostChoices, product * ranges[clock.Id].Length));
        var found = new List<int>();
        for (int choice = 0; choice < choices; choice++)
        {
            double[,] bounds = new double[old.Length, old.Length];
            for (int i = 0, digits = choice; i < old.Length; i++)
            {
                for (int j = 0; j < old.Length; j++)
                {
                    bounds[i, j] = i == j ? 0 : old[i] >= 0 && old[j] >= 0 ? before[old[i], old[j]] : double.PositiveInfinity;
                }

                if (old[i] < 0)
                {
                    var own = ranges[clocks[i - 1].Id];
                    (bounds[0, i], bounds[i, 0], digits) = (-own[digits % own.Length].Least, own[digits % own.Length].Most, digits / own.Length);
                }
            }

            Close(bounds);
            ValueList<double> key = [.. bounds.Cast<double>().Select(bound => Math.Round(bound / tiny) + 0.0)];
            if (known.TryAdd((state, key), classes.Count))
            {
                classes.Add((state, bounds));
            }

            found.Add(known[(state, key)]);
        }

        return found;
    }
}
