using SpnToolkit.Numerics;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Discrete;

/// <summary>How finely a chain is built.</summary>
/// <param name="Step">The time between ticks.</param>
/// <param name="Negligible">The chance of further exponential firings in a step below which they are put off to the next.</param>
/// <param name="Tails">How the unbounded delays end.</param>
internal sealed record Mesh(double Step, double Negligible, Tails Tails);

/// <summary>What a chain may take.</summary>
/// <param name="States">The most states.</param>
/// <param name="Cost">The most work, in about nanoseconds.</param>
internal sealed record ChainBudget(double States, double Cost);

/// <summary>
/// The Markov chain of a net from one tick to the next, with an age counter for each clock (He, 2014). It is explored breadth first, so only
/// reachable ages are stored. Row 0 is the start, whose move is the tick at time 0.
/// </summary>
internal sealed class StepChain
{
    /// <summary>A probability that is taken as 0, since products of it would underflow.</summary>
    public const double Vanishing = 1e-140;

    // What the solvers need beside the rows.
    private const int SolvingBytesPerState = 200;
    private const int SolvingBytesPerEntry = 40;
    private const int MostEntries = 1 << 29;

    private readonly RewardModel model;
    private readonly Arrangements arrangements;
    private readonly DelayTable[] tables;
    private readonly Tick tick;
    private readonly StepFlows flows;
    private readonly StateTable states;
    private readonly StateTable busy;
    private readonly WeightedRows ticks;
    private readonly double[] readings;
    private long flowEnds;

    /// <param name="model">What it is for.</param>
    /// <param name="mesh">How fine it is.</param>
    /// <param name="depth">The most steps that will be taken; a state that is reached only after them gets an empty row.</param>
    /// <param name="keepsTimes">Whether <see cref="Distribution"/> will be called.</param>
    /// <param name="budget">Beyond this a <see cref="LimitException"/> is thrown.</param>
    /// <param name="work">The means.</param>
    public StepChain(RewardModel model, Mesh mesh, double depth, bool keepsTimes, ChainBudget budget, Work work)
    {
        (this.model, readings) = (model, new double[model.Readings]);
        arrangements = new Arrangements(model.Graph, model.Stops, mesh.Step);
        tables = [.. model.Graph.Clocks.Select(clock => new DelayTable(clock.Delay, mesh.Step, mesh.Tails, mesh.Tails.StartTogether ? OldestAge(model.Graph, clock) : 0, work))];
        tick = new Tick(model, arrangements, tables, work);
        flows = new StepFlows(model, new FlowGraph(model, arrangements, tables, tick), mesh, keepsTimes, work);
        (states, busy, Rows, ticks) = (new(arrangements), new(arrangements), new(model.Readings), new(model.Readings));
        AddStart();
        for (int level = 0, levelEnd = states.Count; Rows.Count <= states.Count;)
        {
            (level, levelEnd) = Rows.Count > levelEnd ? (level + 1, states.Count) : (level, levelEnd);
            Array.Clear(readings);
            if (level < depth)
            {
                AddStep(states[Rows.Count - 1]);
            }

            Rows.EndRow(readings);
            Check(mesh, budget, work);
        }
    }

    public WeightedRows Rows { get; }

    /// <summary>The markings with their ages.</summary>
    public int States => states.Count;

    /// <inheritdoc cref="StepFlows.HeldUp"/>
    public double HeldUp => flows.HeldUp;

    /// <summary>About how many nanoseconds it took to build.</summary>
    public double Cost => flows.Cost + (300.0 * states.Count) + (60.0 * flowEnds) + (15.0 * Rows.Entries) + (80.0 * tick.Branches);

    /// <inheritdoc cref="DelayTable.Unresolved"/>
    public double Unresolved => tables.Sum(table => table.Unresolved);

    /// <summary>The marking of each row but the first, in a chain that never stops.</summary>
    public int[] Markings() => [0, .. Enumerable.Range(0, states.Count).Select(state => states[state].Arrangement.Marking)];

    /// <summary>For each row, whether the process has stopped there.</summary>
    public bool[] Stopped() => [false, .. Enumerable.Range(0, states.Count).Select(state => states[state].Arrangement == arrangements.Stopped)];

    /// <summary>The share of time in each marking, given the share of ticks in each row.</summary>
    public double[] Distribution(double[] shares)
    {
        double[] times = new double[model.Graph.Count];
        for (int state = 0; state < states.Count; state++)
        {
            foreach (var (marking, time) in flows.From(states[state]).Times)
            {
                times[marking] += shares[state + 1] * time;
            }
        }

        Vectors.Normalise(times);
        return times;
    }

    // Clocks that start together have one age. Lumping one of them below the end of another would only multiply the states.
    private static double OldestAge(TangibleGraph graph, Clock clock) => graph.ClockSets.Where(set => set.Running.Contains(clock))
        .Select(set => set.Running.Min(rival => rival.Delay.Maximum)).Where(double.IsFinite).DefaultIfEmpty().Max();

    private void Check(Mesh mesh, ChainBudget budget, Work work)
    {
        work.Check();
        long bytes = states.Bytes + busy.Bytes + Rows.Bytes + ticks.Bytes + flows.Bytes
            + ((long)SolvingBytesPerState * states.Count) + ((long)SolvingBytesPerEntry * Rows.Entries);
        (LimitKind Kind, string Text)? limit = states.Count > budget.States ? (LimitKind.States, $"the limit of {Numbers.Count((long)budget.States)} states")
            : bytes > work.MemoryBytes || Math.Max(Rows.Entries, ticks.Entries) > MostEntries ? (LimitKind.Memory, $"the {Numbers.Count(work.MemoryBytes >> 20)} MB of memory available")
            : Cost > budget.Cost ? (LimitKind.Work, "the effort allowed")
            : null;
        if (limit is var (kind, text))
        {
            throw new LimitException(
                kind,
                $"at a step of {Numbers.Short(mesh.Step)} the markings with their ages need more than {text}",
                kind == LimitKind.States ? [Remedy.Raise(nameof(SolveOptions.MaxStates))] : []);
        }

        if (Rows.Count % 4096 == 0)
        {
            Report(mesh, work);
        }
    }

    private void Report(Mesh mesh, Work work) => work.Report(() => $"discrete time, step {Numbers.Short(mesh.Step)}: {Numbers.Count(states.Count)} states");

    private void AddStart()
    {
        foreach (StateProbability start in model.Graph.Initial)
        {
            var state = new AgedState { Arrangement = arrangements.Initial(start.State, model.IsTimed) };
            for (int slot = 0; slot < state.Arrangement.Clocks.Length; slot++)
            {
                state.Counters[slot] = tables[state.Arrangement.Clocks[slot].Id].Fresh;
            }

            AddTick(state, start.Probability);
        }

        AddGains([.. model.Channels.Select(channel => channel.Reward.Initial)]);
        Rows.EndRow(readings);
    }

    private void AddStep(in AgedState state)
    {
        StepFlow flow = flows.From(state);
        AddGains(flow.Gains);
        flowEnds += flow.Ends.Length;
        foreach (FlowEnd end in flow.Ends)
        {
            var next = new AgedState { Arrangement = end.Arrangement };
            for (int slot = 0; slot < end.Counters.Length; slot++)
            {
                next.Counters[slot] = end.Counters[slot] switch
                {
                    Counter.Kept => state.Counters[end.Sources[slot]],
                    Counter.KeptAndAged => tables[end.Arrangement.Clocks[slot].Id].Tidy(Counter.Aged(state.Counters[end.Sources[slot]])),
                    int counter => counter,
                };
            }

            AddTick(next, end.Probability);
        }
    }

    private void AddGains(double[] gains)
    {
        for (int first = 0; first < readings.Length; first += gains.Length)
        {
            for (int channel = 0; channel < gains.Length; channel++)
            {
                readings[first + channel] += gains[channel];
            }
        }
    }

    private void AddTick(AgedState state, double probability)
    {
        if (Tick.IsQuiet(state))
        {
            if (model.IsTimed)
            {
                model.AddLevels(readings, model.Before(0), state.Arrangement.Marking, probability);
                model.AddLevels(readings, model.After(0), state.Arrangement.Marking, probability);
            }

            state.Arrangement = arrangements.AfterTick(state.Arrangement);
            Rows.Add(1 + states.IndexOf(state), probability);
            return;
        }

        // Many steps end in the same state, whose tick is followed once.
        int row = busy.IndexOf(state);
        if (row == ticks.Count)
        {
            tick.Take(state);
            foreach (var (next, chance) in tick.Outcomes)
            {
                if (chance > Vanishing)
                {
                    ticks.Add(1 + states.IndexOf(next), chance);
                }
            }

            ticks.EndRow(tick.Readings);
        }

        ReadOnlySpan<int> targets = ticks.TargetsOf(row);
        ReadOnlySpan<double> weights = ticks.WeightsOf(row), read = ticks.ReadingsOf(row);
        for (int entry = 0; entry < targets.Length; entry++)
        {
            Rows.Add(targets[entry], probability * weights[entry]);
        }

        for (int reading = 0; reading < read.Length; reading++)
        {
            readings[reading] += probability * read[reading];
        }
    }
}
