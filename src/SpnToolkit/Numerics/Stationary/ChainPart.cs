namespace SpnToolkit.Numerics.Stationary;

/// <summary>Some states of a chain as a chain of their own, numbered breadth first.</summary>
/// <param name="Chain">The part.</param>
/// <param name="States">For each of its states, the one in the whole chain; -1 for the restart state of an excursion.</param>
internal sealed record ChainPart(SparseChain Chain, int[] States)
{
    /// <summary>The closed class of a state.</summary>
    /// <param name="chain">The whole chain.</param>
    /// <param name="member">A state of a closed class.</param>
    /// <param name="numbers">An entry for each state, 0 throughout the class. Several classes may share it.</param>
    /// <param name="work">The means allowed.</param>
    public static ChainPart ClassOf(SparseChain chain, int member, int[] numbers, Work work)
    {
        numbers[member] = 1;
        return Explore(chain, new SparseRowsBuilder(), [member], numbers, chain.Rates, work);
    }

    /// <summary>
    /// The states that are visited before any stop. Every move to a stop leads instead to a restart state, number 0, which starts the chain
    /// again at the initial probabilities taken as rates. A state's long-run share over that of the restart is then the time spent in it
    /// before a stop: the regenerative form, which needs no subtraction however long that takes.
    /// </summary>
    public static ChainPart Excursion(SparseChain chain, IReadOnlyList<StateProbability> initial, Func<int, bool> isStop, Work work)
    {
        int[] numbers = new int[chain.Count];
        for (int state = 0; state < numbers.Length; state++)
        {
            numbers[state] = isStop(state) ? 1 : 0;
        }

        var rows = new SparseRowsBuilder();
        List<int> states = [-1];
        List<double> rates = [.. chain.Rates];
        foreach (var (state, probability) in initial.Where(start => start.Probability > 0 && !isStop(start.State)))
        {
            rows.Add(NumberOf(state, states, numbers), rates.Count);
            rates.Add(probability);
        }

        rows.EndRow();
        return Explore(chain, rows, states, numbers, [.. rates], work);
    }

    // Numbers are kept one too high, so that 0 means not yet seen.
    private static int NumberOf(int state, List<int> states, int[] numbers)
    {
        if (numbers[state] == 0)
        {
            states.Add(state);
            numbers[state] = states.Count;
        }

        return numbers[state] - 1;
    }

    private static ChainPart Explore(SparseChain chain, SparseRowsBuilder rows, List<int> states, int[] numbers, double[] rates, Work work)
    {
        for (int next = states[0] < 0 ? 1 : 0; next < states.Count; next++)
        {
            SparseRow row = chain.Rows[states[next]];
            for (int edge = 0; edge < row.Length; edge++)
            {
                rows.Add(NumberOf(row.Targets[edge], states, numbers), row.Label(edge));
            }

            rows.EndRow();
            if ((next & 0xFFF) == 0)
            {
                work.Check();
            }
        }

        return new ChainPart(new SparseChain(rows.Build(), rates), [.. states]);
    }
}
