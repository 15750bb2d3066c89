using SpnToolkit.Distributions;

namespace SpnToolkit.Simulation;

/// <summary>Draws the moves of an <see cref="InnerProcess"/>. Safe on several threads.</summary>
internal sealed class InnerWalk
{
    private readonly IReadOnlyList<double> initial;
    private readonly InnerMove[][] moves;
    private readonly double[][] rates;
    private readonly double[] totals;
    private readonly bool[] mayFire;

    public InnerWalk(InnerProcess process)
    {
        ILookup<int, InnerMove> leaving = process.Moves.ToLookup(move => move.From), entering = process.Moves.ToLookup(move => move.To);
        (initial, moves) = (process.Initial, [.. process.Initial.Select((_, state) => leaving[state].ToArray())]);
        rates = Array.ConvertAll(moves, those => Array.ConvertAll(those, move => move.Rate));
        (totals, mayFire) = (Array.ConvertAll(rates, those => those.Sum()), new bool[moves.Length]);
        for (var pending = new Stack<InnerMove>(process.Moves.Where(move => move.Fires)); pending.TryPop(out InnerMove move);)
        {
            if (!mayFire[move.From])
            {
                mayFire[move.From] = true;
                entering[move.From].ToList().ForEach(pending.Push);
            }
        }
    }

    public int DrawStart(Xoshiro random) => Draw(initial, random.NextDouble());

    /// <summary>Makes one move, and gives the wait for it; infinite, with a firing, if no firing can ever come.</summary>
    public (double Wait, bool Fires) Step(ref int state, Xoshiro random)
    {
        if (!mayFire[state])
        {
            return (double.PositiveInfinity, true);
        }

        (double wait, InnerMove move) = (random.NextExponential() / totals[state], moves[state][Draw(rates[state], random.NextDouble() * totals[state])]);
        state = move.To;
        return (wait, move.Fires);
    }

    private static int Draw(IReadOnlyList<double> weights, double point)
    {
        int chosen = 0;
        for (int i = 0; i < weights.Count && point >= 0; i++)
        {
            (chosen, point) = (weights[i] > 0 ? i : chosen, point - weights[i]);
        }

        return chosen;
    }
}
