namespace SpnToolkit.Solvers.Mrgp.Renewal;

/// <summary>How closely a pass is to solve the renewal equations.</summary>
/// <param name="Round">0 or more. Each round has other meshes and degrees, so that the difference of two shows the error.</param>
/// <param name="Floor">A probability that is small beside the answers: anything smaller needs no relative accuracy.</param>
/// <param name="SeeksTraces">Whether an answer came out as 0, so that hardly anything may be dropped for being small.</param>
/// <param name="IsOptional">Whether there is another way if the pass is given up, so that it gets less work.</param>
internal sealed record PassAccuracy(int Round, double Floor, bool SeeksTraces = false, bool IsOptional = false);

/// <summary>The tolerances of one pass, and the count of its work.</summary>
/// <param name="accuracy">How closely.</param>
/// <param name="tolerance">The relative accuracy wanted of the answers.</param>
/// <param name="horizon">The latest time asked about.</param>
/// <param name="sharpUntil">See <see cref="SharpUntil"/>.</param>
/// <param name="work">For cancellation and the memory limit.</param>
internal sealed class PassBudget(PassAccuracy accuracy, double tolerance, double horizon, double sharpUntil, Work work)
{
    public const int Rounds = 6;

    /// <summary>An answer below this share of its reward's range is only bounded: its digits would take a mesh that follows every trickle.</summary>
    public const double LeastFloor = 1e-40;

    private readonly double mostOperations = accuracy.IsOptional ? 4e9 : 4e10;
    private double operations, bytes, nextCheck;

    public int Round => accuracy.Round;

    public double Horizon => horizon;

    /// <summary>Kernels reach this far, which is beyond any age that is looked up.</summary>
    public double Reach => Math.Max(1e-200, horizon * (1 + 1e-9));

    public double Floor => accuracy.Floor;

    /// <summary>Up to this time, the digits of an instant are enough for the flows that it sets off.</summary>
    public double SharpUntil => sharpUntil;

    public Work Work => work;

    /// <summary>The relative error allowed in a cell of the mesh.</summary>
    public double Local { get; } = Math.Max(2e-13 * (Rounds - accuracy.Round), Math.Min(tolerance, 1e-3) * 0.5 * Math.Pow(30, -accuracy.Round));

    /// <summary>The terms of the polynomial on a cell.</summary>
    public int Terms => Math.Min(9 + Round, 13);

    /// <summary>Probabilities below this are dropped.</summary>
    public double Cut => 1e-4 * Local * (accuracy.SeeksTraces ? LeastFloor : Floor);

    /// <summary>The probability that was dropped so far.</summary>
    public double Dropped { get; set; }

    /// <summary>What happens faster than this is taken as one step of this length.</summary>
    public double Resolution => Math.Min(Reach, SharpUntil) * 3e-11 * Math.Pow(3, -Round);

    /// <summary>Instants near this time that differ by no more than the result are the same, as 3 × 0.1 and 0.3 are.</summary>
    public static double Slack(double time) => 1.5e-14 * time;

    /// <summary>Counts work and memory, and gives up when they are beyond reason.</summary>
    public void Spend(double moreOperations, double moreBytes = 0)
    {
        operations += moreOperations;
        bytes += moreBytes;
        if (operations > mostOperations || bytes > work.MemoryBytes / 2.0)
        {
            string what = operations > mostOperations ? "work" : "memory";
            throw new LimitException(
                operations > mostOperations ? LimitKind.Work : LimitKind.Memory,
                $"the Markov renewal equations up to time {Numbers.Short(horizon)} need too much {what}",
                tolerance < 1e-3 && Round > 1 ? [Remedy.Raise(nameof(SolveOptions.Tolerance))] : []);
        }

        if (operations > nextCheck)
        {
            nextCheck = operations + 1e6;
            work.Check();
        }
    }
}
