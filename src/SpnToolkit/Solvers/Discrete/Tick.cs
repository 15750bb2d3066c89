using System.Runtime.InteropServices;
using SpnToolkit.Numerics;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Discrete;

/// <summary>
/// Follows every way in which the clocks can fire at one tick: the early turns in random order, the exact ones by rank with ties settled by
/// priority and weight, and then the late ones. Only the firings that take no time at all are followed between ticks.
/// </summary>
internal sealed class Tick(RewardModel model, Arrangements arrangements, DelayTable[] tables, Work work)
{
    // Clocks that start and end within a tick could go on so for ever; after this many, the rest wait for the next tick.
    private const int MostByChance = 3;
    private const int LongRun = 64;
    private const int MostBranches = 2_000_000;

    private readonly Stack<Branch> branches = new();

    private enum Seen
    {
        Nothing,
        Before,
        After,
    }

    /// <summary>Where the last call ended. A state may be listed more than once.</summary>
    public List<(AgedState State, double Probability)> Outcomes { get; } = [];

    /// <summary>What the last call read on the way.</summary>
    public double[] Readings { get; } = new double[model.Readings];

    /// <summary>The branches followed so far, as a measure of work.</summary>
    public long Branches { get; private set; }

    /// <summary>Whether no running clock has a turn to take.</summary>
    public static bool IsQuiet(in AgedState state)
    {
        for (int slot = 0; slot < state.Arrangement.Running; slot++)
        {
            if (Counter.NextTurn(state.Counters[slot]) != Turn.None)
            {
                return false;
            }
        }

        return true;
    }

    public AgedState Apply(in AgedState state, in Move move)
    {
        var next = new AgedState { Arrangement = move.Target };
        for (int slot = 0; slot < move.Sources.Length; slot++)
        {
            next.Counters[slot] = move.Sources[slot] >= 0 ? state.Counters[move.Sources[slot]] : tables[move.Target.Clocks[slot].Id].Fresh;
        }

        return next;
    }

    /// <summary>Takes a whole tick.</summary>
    public void Take(in AgedState state) => Follow(state, isWhole: true);

    /// <summary>Fires only the clocks that have no time left, such as <c>det(0)</c>.</summary>
    public void Settle(in AgedState state) => Follow(state, isWhole: false);

    private void Follow(in AgedState state, bool isWhole)
    {
        Outcomes.Clear();
        Array.Clear(Readings);
        branches.Push(new Branch { State = state, Probability = 1, Seen = isWhole && model.IsTimed ? Seen.Nothing : Seen.After });
        for (int count = 1; branches.TryPop(out Branch branch); count++, Branches++)
        {
            if (count % 4096 == 0)
            {
                CheckLoop(branch, count);
            }

            if (branch.Firings < LongRun || branch.Probability > 1e-18)
            {
                Advance(ref branch, isWhole);
            }
        }
    }

    private void Advance(ref Branch branch, bool isWhole)
    {
        Arrangement arrangement = branch.State.Arrangement;
        int early = 0, exact = 0, late = 0, rank = int.MaxValue;
        for (int slot = 0; slot < arrangement.Running; slot++)
        {
            int counter = branch.State.Counters[slot];
            Turn turn = Counter.NextTurn(counter);
            early |= turn == Turn.Early ? 1 << slot : 0;
            late |= turn == Turn.Late && (counter != Counter.Fresh - 1 || branch.ByChance < MostByChance) ? 1 << slot : 0;
            if (turn == Turn.Exact && arrangement.RankOf(slot) <= rank)
            {
                (exact, rank) = ((arrangement.RankOf(slot) < rank ? 0 : exact) | (1 << slot), arrangement.RankOf(slot));
            }
        }

        if (exact != 0 && (rank < arrangement.Now || (isWhole && early == 0)))
        {
            Observe(ref branch, rank > arrangement.Origin ? Seen.After : rank == arrangement.Origin ? Seen.Before : Seen.Nothing);
            TakeTurn(branch, exact, Turn.Exact);
        }
        else if (!isWhole)
        {
            Outcomes.Add((branch.State, branch.Probability));
        }
        else if (early != 0)
        {
            TakeTurn(branch, early, Turn.Early);
        }
        else
        {
            Observe(ref branch, Seen.After);
            branch.State.Arrangement = arrangements.AfterTick(arrangement);
            if (late != 0)
            {
                TakeTurn(branch, late, Turn.Late);
            }
            else
            {
                Outcomes.Add((branch.State, branch.Probability));
            }
        }
    }

    private void Observe(ref Branch branch, Seen upTo)
    {
        for (; branch.Seen < upTo; branch.Seen++)
        {
            model.AddLevels(Readings, branch.Seen == Seen.Nothing ? model.Before(0) : model.After(0), branch.State.Arrangement.Marking, branch.Probability);
        }
    }

    // First each clock of the turn learns whether it runs out; then one of those that do is drawn.
    private void TakeTurn(in Branch branch, int slots, Turn turn)
    {
        Clock[] clocks = branch.State.Arrangement.Clocks;
        double priority = double.NegativeInfinity, total = 0;
        for (int rest = slots; rest != 0; rest &= rest - 1)
        {
            int slot = int.TrailingZeroCount(rest);
            if (branch.State.Counters[slot] >= 0)
            {
                Decide(branch, slot, turn);
                return;
            }

            priority = Math.Max(priority, clocks[slot].Priority);
        }

        for (int rest = slots; rest != 0; rest &= rest - 1)
        {
            total += Share(clocks[int.TrailingZeroCount(rest)]);
        }

        for (int rest = slots; rest != 0; rest &= rest - 1)
        {
            Fire(branch, int.TrailingZeroCount(rest), turn, branch.Probability * Share(clocks[int.TrailingZeroCount(rest)]) / total);
        }

        double Share(Clock clock) => turn != Turn.Exact ? 1 : clock.Priority == priority ? clock.Weight : 0;
    }

    private void Decide(in Branch branch, int slot, Turn turn)
    {
        DelayTable table = tables[branch.State.Arrangement.Clocks[slot].Id];
        int counter = branch.State.Counters[slot];
        FiringChances odds = table.ChancesOf(counter);
        Push(branch, slot, Counter.Due(turn), odds.Fires);
        Push(branch, slot, Counter.Resting((Counter.NextTurnNumber(counter) / 3) - 1), odds.Stays);
        if (odds.Passes > 0)
        {
            Push(branch, slot, table.Tidy(counter - 1), odds.Passes);
        }
    }

    private void Push(Branch branch, int slot, int counter, double chance)
    {
        branch.State.Counters[slot] = counter;
        if ((branch.Probability *= chance) > 0)
        {
            branches.Push(branch);
        }
    }

    private void Fire(Branch branch, int slot, Turn turn, double probability)
    {
        if (!(probability > 0))
        {
            return;
        }

        AgedState from = branch.State;
        for (int channel = 0; channel < model.Channels.Length; channel++)
        {
            double gain = probability * model.Channels[channel].Reward.Impulse(from.Arrangement.Clocks[slot].Transition, from.Arrangement.Marking);
            Readings[channel] += gain;
            if (branch.Seen < Seen.After)
            {
                Readings[model.After(channel)] += gain;
                Readings[model.Before(channel)] += branch.Seen == Seen.Nothing ? gain : 0;
            }
        }

        branch.Firings++;
        branch.ByChance += turn == Turn.Exact ? 0 : 1;
        foreach (Move move in arrangements.Firings(from.Arrangement, slot, turn == Turn.Exact))
        {
            (branch.State, branch.Probability) = (Apply(from, move), probability * move.Weight);
            branches.Push(branch);
        }
    }

    private void CheckLoop(in Branch branch, int count)
    {
        work.Check();
        if (count < MostBranches)
        {
            return;
        }

        TangibleGraph graph = model.Graph;
        int marking = branch.State.Arrangement.Marking;
        List<int> met = [marking];
        HashSet<int> known = [marking];
        for (int next = 0; next < met.Count; next++)
        {
            int[] instant = [.. graph.ClocksOf(met[next]).Running.Where(clock => clock.Delay.Maximum == 0).Select(clock => clock.Transition)];
            if (instant.Length == 0)
            {
                throw new LimitException($"too many clocks can run out within one step to follow all their orders, from marking {graph.Describe(marking)}");
            }

            SparseRow row = graph.Edges[met[next]];
            for (int edge = 0; edge < row.Length; edge++)
            {
                if (instant.Contains(graph.Kinds[row.Label(edge)].Transition) && known.Add(row.Targets[edge]))
                {
                    met.Add(row.Targets[edge]);
                }
            }
        }

        Clock culprit = graph.ClocksOf(marking).Running.First(clock => clock.Delay.Maximum == 0);
        throw graph.Net.Fault(graph.Net.Transitions[culprit.Transition], graph.Markings[marking], "delays of 0 go round in a loop with no way out, so time never passes");
    }

    [StructLayout(LayoutKind.Auto)]
    private struct Branch
    {
        public AgedState State;
        public double Probability;
        public int Firings;
        public int ByChance;
        public Seen Seen;
    }
}
