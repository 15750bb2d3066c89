using SpnToolkit.Distributions;
using SpnToolkit.Nets;
using SpnToolkit.Solvers;
using SpnToolkit.Solvers.Phase;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Analysis;

/// <summary>A state of the chain: its number, its tangible marking, and its place among that marking's combinations of phases.</summary>
internal readonly record struct ChainState(int Number, int Marking, int Offset);

/// <summary>
/// The Markov chain of a net, with each general delay replaced by phases as the phase method does. The rows are made as they are asked for,
/// so an export needs no memory for the expanded states.
/// </summary>
internal sealed class ExplicitChain
{
    // Expanded states take no memory, but each takes some hundred bytes of disk.
    private const long DefaultMostStates = 50_000_000;

    private readonly Region region;
    private readonly Expansion expansion;
    private readonly Work work;
    private readonly List<(int Target, double Rate)> row = [];

    public ExplicitChain(Net net, SolveOptions options, Work work)
    {
        var context = new SolveContext(options with { Method = Method.Phase }, work);
        Problem problem = SpaceOf(net, context).ProblemOf(net with { Measures = [.. net.Measures.Where(IsBasic)] }, context);
        (Graph, this.work) = (problem.Graph with { Net = net }, work);
        if (Graph.Clocks.Length > 0 && new PhaseSolver(problem).Obstacle is { } obstacle)
        {
            throw new ModelException($"the net has no Markov chain to write: {obstacle}");
        }

        var choice = new PhaseChoice(
            [.. Graph.Clocks.Select(clock => clock.Delay.PhaseType?.Rates.Count ?? clock.Phases ?? options.Phases ?? PhaseFitter.SuitablePhases(clock.Delay))]);
        int[] markings = new int[Graph.ClockSets.Length];
        for (int marking = 0; marking < Graph.Count; marking++)
        {
            markings[Graph.ClocksOf(marking).Id]++;
        }

        long limit = Math.Min(options.MaxStates ?? DefaultMostStates, Array.MaxLength);
        if (Graph.Clocks.Length > 0 && choice.States(Graph, markings) is var states && states > limit)
        {
            throw new LimitException(
                LimitKind.States,
                $"the expanded chain has {Numbers.Short(states, 10)} states, more than the limit of {Numbers.Count(limit)}",
                Remedy.Lower(nameof(SolveOptions.Phases)),
                Remedy.Raise(nameof(SolveOptions.MaxStates)));
        }

        region = new Region(Graph, [.. Enumerable.Range(0, Graph.Count)], work);
        expansion = new Expansion(region, new Fits(problem).AxesOf(choice));
        foreach ((int marking, double probability) in Graph.Initial)
        {
            Spread(marking, null, 0, probability);
        }

        Initial = new SortedDictionary<int, double>(Merged().ToDictionary());
        string fitted = string.Join(", ", Graph.Clocks.Where(clock => clock.Delay.PhaseType is null).Select(clock => $"{Graph.NameOf(clock)} {Numbers.Count(choice[clock])}").Distinct());
        var approximates = new Diagnostic($"the chain only approximates the net, since phases stand for general delays: {fitted}", IsWarning: true)
        {
            Remedies = [Remedy.Raise(nameof(SolveOptions.Phases), "for a closer one")],
        };
        Warnings = fitted.Length == 0 ? [] : [approximates];

        static bool IsBasic(Measure measure) => measure.Value.Nodes().All(node => node is not Query or BasicQuery);
    }

    public TangibleGraph Graph { get; }

    public int Count => expansion.Size;

    /// <summary>The states that the chain may start in, with their probabilities.</summary>
    public SortedDictionary<int, double> Initial { get; }

    /// <summary>The general transitions that have phases.</summary>
    public int[] Clocks => region.Longest;

    public IReadOnlyList<Diagnostic> Warnings { get; }

    public IEnumerable<ChainState> States()
    {
        for (int marking = 0, number = 0; marking < region.Count; marking++)
        {
            for (int offset = 0; number < expansion.Offsets[marking + 1]; offset++, number++)
            {
                if (number % 1024 == 0)
                {
                    int done = number;
                    work.Report(() => $"writing state {Numbers.Count(done)} of {Numbers.Count(Count)}");
                }

                yield return new ChainState(number, marking, offset);
            }
        }
    }

    /// <summary>The phase of a transition's clock, from 1; 0 where it has none.</summary>
    public int PhaseOf(ChainState state, int transition) =>
        region.ShapeAt(state.Marking).AxisOf(transition) is >= 0 and int axis ? expansion.BlockAt(state.Marking).PhaseOf(state.Offset, axis) + 1 : 0;

    /// <summary>What a state earns per unit time; the firing of a clock counts at the rate at which its phase ends it.</summary>
    public double RateOf(GraphReward reward, ChainState state)
    {
        double rate = reward.Rates[state.Marking];
        Block block = expansion.BlockAt(state.Marking);
        for (int axis = 0; axis < block.Axes.Length; axis++)
        {
            rate += block.Axes[axis].Exit[block.PhaseOf(state.Offset, axis)] * reward.Impulse(region.ShapeAt(state.Marking).Clocks[axis].Transition, state.Marking);
        }

        return rate;
    }

    /// <summary>The rates to other states, by rising target. The list is valid until the next call.</summary>
    public List<(int Target, double Rate)> Row(ChainState state)
    {
        row.Clear();
        Block block = expansion.BlockAt(state.Marking);
        for (int axis = 0; axis < block.Axes.Length; axis++)
        {
            row.Add((state.Number + block.Strides[axis], block.Axes[axis].Forward[block.PhaseOf(state.Offset, axis)]));
        }

        for (int edge = region.EdgeStart[state.Marking]; edge < region.EdgeStart[state.Marking + 1]; edge++)
        {
            Link link = region.LinkAt(edge);
            double rate = link.Weight * (link.Fired < 0 ? 1 : block.Axes[link.Fired].Exit[block.PhaseOf(state.Offset, link.Fired)]);
            Spread(region.Targets[edge], (link, state), 0, rate);
        }

        row.RemoveAll(entry => entry.Rate == 0 || entry.Target == state.Number);
        return Merged();
    }

    private static StateSpace SpaceOf(Net net, SolveContext context)
    {
        try
        {
            return context.StateSpaceOf(net);
        }
        catch (NotApplicableException refusal)
        {
            throw new ModelException($"the net's markings make no Markov chain to write: {refusal.Message}");
        }
    }

    // A clock that the edge carries keeps its phase, and every other starts as its form says.
    private void Spread(int marking, (Link Link, ChainState From)? edge, int axis, double rate, int offset = 0)
    {
        Block block = expansion.BlockAt(marking);
        if (rate == 0)
        {
            return;
        }

        if (axis == block.Axes.Length)
        {
            row.Add((expansion.Offsets[marking] + offset, rate));
            return;
        }

        int transition = region.ShapeAt(marking).Clocks[axis].Transition;
        if (edge is var (link, from) && link.Carries(transition))
        {
            Spread(marking, edge, axis + 1, rate, offset + ((PhaseOf(from, transition) - 1) * block.Strides[axis]));
            return;
        }

        double[] initial = block.Axes[axis].Initial;
        for (int phase = initial.AsSpan().LastIndexOfAnyExcept(0.0); phase >= 0; phase--)
        {
            Spread(marking, edge, axis + 1, rate * initial[phase], offset + (phase * block.Strides[axis]));
        }
    }

    private List<(int Target, double Rate)> Merged()
    {
        row.Sort();
        int kept = 0;
        for (int i = 0; i < row.Count; i++)
        {
            bool isSame = kept > 0 && row[kept - 1].Target == row[i].Target;
            kept += isSame ? 0 : 1;
            row[kept - 1] = isSame ? (row[i].Target, row[kept - 1].Rate + row[i].Rate) : row[i];
        }

        row.RemoveRange(kept, row.Count - kept);
        return row;
    }
}
