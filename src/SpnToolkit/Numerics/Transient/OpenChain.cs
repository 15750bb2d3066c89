using System.Runtime.CompilerServices;

namespace SpnToolkit.Numerics.Transient;

/// <summary>
/// The states of a chain that can be reached and left again, numbered breadth first. Probability that leaks into an absorbing state
/// earns that state's reward for ever, so of those states only the flow of reward into them is kept.
/// </summary>
internal sealed class OpenChain
{
    /// <param name="chain">The whole chain.</param>
    /// <param name="initial">Where it starts.</param>
    /// <param name="stops">States to treat as absorbing, if any.</param>
    /// <param name="rewards">Non-negative rewards over the whole chain.</param>
    /// <param name="work">For cancellation.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public OpenChain(SparseChain chain, StateProbability[] initial, bool[]? stops, IReadOnlyList<double[]> rewards, Work work)
    {
        if (chain.Rows.EntryCount > Array.MaxLength / 4 || 30.0 * chain.Rows.EntryCount > work.MemoryBytes)
        {
            throw new LimitException(LimitKind.Memory, $"the time-dependent measures of {Numbers.Count(chain.Count)} states do not fit in memory");
        }

        // 0 is unseen, -1 is absorbing, and k + 1 is open state k.
        int[] number = new int[chain.Count], order = new int[chain.Count];
        int count = 0, edges = 0;
        foreach (StateProbability start in initial)
        {
            Visit(start.State);
        }

        for (int next = 0; next < count; next++)
        {
            CheckSometimes(next, work);
            foreach (int target in chain.Rows[order[next]].Targets)
            {
                Visit(target);
                edges += number[target] > 0 && target != order[next] ? 1 : 0;
            }
        }

        (Starts, Targets, Rates) = (new int[count + 1], new int[edges], new double[edges]);
        (Leak, Exit, Initial) = (new double[count], new double[count], new double[count]);
        (Rewards, Inflows, Settled) = (new double[rewards.Count][], new double[rewards.Count][], new double[rewards.Count]);
        for (int state = 0, edge = 0; state < count; Starts[++state] = edge)
        {
            CheckSometimes(state, work);
            SparseRow row = chain.Rows[order[state]];
            var exit = default(RunningSum);
            for (int entry = 0; entry < row.Length; entry++)
            {
                int target = row.Targets[entry];
                double rate = target == order[state] ? 0 : chain.Rates[row.Label(entry)];
                exit.Add(rate);
                if (number[target] < 0)
                {
                    Leak[state] += rate;
                    for (int reward = 0; reward < rewards.Count; reward++)
                    {
                        Put(Inflows, reward, state, rate * rewards[reward][target]);
                    }
                }
                else if (target != order[state])
                {
                    (Targets[edge], Rates[edge++]) = (number[target] - 1, rate);
                }
            }

            Exit[state] = exit.Value;
            Rate = Math.Max(Rate, Exit[state]);
            for (int reward = 0; reward < rewards.Count; reward++)
            {
                Put(Rewards, reward, state, rewards[reward][order[state]]);
            }
        }

        foreach (var (state, probability) in initial)
        {
            if (number[state] > 0)
            {
                Initial[number[state] - 1] += probability;
            }

            for (int reward = 0; reward < rewards.Count && number[state] < 0; reward++)
            {
                Settled[reward] += probability * rewards[reward][state];
            }
        }

        void Visit(int state)
        {
            if (number[state] == 0 && (stops?[state] == true || !chain.Rows[state].Targets.ContainsAnyExcept(state)))
            {
                number[state] = -1;
            }
            else if (number[state] == 0)
            {
                order[count] = state;
                number[state] = ++count;
            }
        }

        void Put(double[]?[] vectors, int reward, int state, double value)
        {
            if (value != 0)
            {
                (vectors[reward] ??= new double[count])[state] += value;
            }
        }
    }

    public int Count => Exit.Length;

    /// <summary>Where each state's moves begin in <see cref="Targets"/> and <see cref="Rates"/>, and one more for the end.</summary>
    public int[] Starts { get; }

    public int[] Targets { get; }

    public double[] Rates { get; }

    /// <summary>The rate from each state into absorbing ones.</summary>
    public double[] Leak { get; }

    /// <summary>The total rate out of each state.</summary>
    public double[] Exit { get; }

    /// <summary>The largest total rate.</summary>
    public double Rate { get; }

    public double[] Initial { get; }

    /// <summary>Each reward on the open states; null where it is 0 throughout.</summary>
    public double[]?[] Rewards { get; }

    /// <summary>For each reward and state, the rates into absorbing states times their rewards; null where it is 0 throughout.</summary>
    public double[]?[] Inflows { get; }

    /// <summary>For each reward, the part of its expectation that is in absorbing states from the start.</summary>
    public double[] Settled { get; }

    /// <summary>Calls back with each state and the index of each of its moves.</summary>
    public void ForEachMove(Action<int, int> visit)
    {
        for (int state = 0; state < Count; state++)
        {
            for (int edge = Starts[state]; edge < Starts[state + 1]; edge++)
            {
                visit(state, edge);
            }
        }
    }

    private static void CheckSometimes(int state, Work work)
    {
        if ((state & 0xFFFF) == 0)
        {
            work.Check();
        }
    }
}
