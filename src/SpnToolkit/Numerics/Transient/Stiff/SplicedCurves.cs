namespace SpnToolkit.Numerics.Transient.Stiff;

/// <summary>A stiff method's curves from some time on, and before it uniformisation, which is run only as far as it is asked.</summary>
internal sealed class SplicedCurves(Walk walk, double boundary, QueryBatch batch, Work work) : ITransientCurves
{
    private readonly UniformisedCurves early = new(walk, batch.Largest);

    public ITransientCurves? Late { get; set; }

    public Estimate At(int reward, double time) => time > boundary ? Late!.At(reward, time) : Early(time, () => early.At(reward, time));

    public Estimate Accumulated(int reward, double time) =>
        time > boundary ? Late!.Accumulated(reward, time) : Early(time, () => early.Accumulated(reward, time));

    private Estimate Early(double time, Func<Estimate> read)
    {
        WalkTo(1e-30);
        Estimate answer = read();
        if (batch.Shortfall(answer) < 0.01)
        {
            return answer;
        }

        WalkTo(PoissonWeights.SmallestTail);
        return read();

        void WalkTo(double tail)
        {
            while (early.Steps <= PoissonWeights.UpperCount(walk.Rate * time, tail))
            {
                work.Check();
                early.Step();
            }
        }
    }
}
