using System.Runtime.CompilerServices;

namespace SpnToolkit.Numerics.Transient;

/// <summary>A walk over a chain that stores no matrix. States are made absorbing by emptying them after each step.</summary>
internal sealed class OperatorWalk : Walk
{
    private readonly IChainOperator chain;
    private readonly IReadOnlyList<double[]> rewards;
    private readonly int[] stops;
    private readonly Work work;

    public OperatorWalk(IChainOperator chain, StateProbability[] initial, bool[]? stops, IReadOnlyList<double[]> rewards, Work work)
        : base(chain.Count, rewards.Count)
    {
        (this.chain, this.rewards, this.work) = (chain, rewards, work);
        this.stops = stops is null ? [] : [.. Enumerable.Range(0, chain.Count).Where(state => stops[state])];
        foreach (var (state, probability) in initial)
        {
            Current[state] += probability;
        }

        Absorb(Settled);
    }

    public override double Rate => chain.Rate;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Advance()
    {
        for (int reward = 0; reward < rewards.Count; reward++)
        {
            Open[reward] = Vectors.Dot(Previous, rewards[reward]);
        }

        chain.Step(Previous, Current, work);
        Absorb(Absorbed);
        foreach (ref double probability in Current.AsSpan())
        {
            probability = probability < Negligible ? 0 : probability;
        }

        Cost += chain.StepCost + chain.Count + 50;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Absorb(double[] readings)
    {
        double[] current = Current;
        for (int reward = 0; reward < readings.Length; reward++)
        {
            double[] values = rewards[reward];
            var sum = default(RunningSum);
            foreach (int state in stops)
            {
                sum.Add(current[state] * values[state]);
            }

            readings[reward] = sum.Value;
        }

        foreach (int state in stops)
        {
            current[state] = 0;
        }
    }
}
