namespace SpnToolkit.Studies.Differentiation;

/// <summary>
/// The derivative of one measure from its values on both sides of a parameter's own. Central differences give the figure. They are blind to
/// a corner, and to a jump that is the same on both sides, so the slopes from below and from above are worked out too, and compared.
/// </summary>
internal sealed class FiniteDifferences
{
    // No more solves are spent on a derivative with this relative error, or on an elasticity that is known to be below the second.
    private const double Aim = 1e-5, Negligible = 1e-9;

    // What rounding may cost a measure, and the parameter on its way into the net.
    private const double Rounding = 1e-15, ParameterRounding = 3e-16;

    private readonly double scale;
    private readonly Estimate own;
    private readonly RichardsonTable below, above, central;
    private readonly Slope? fromBelow, fromAbove, best;

    /// <param name="origin">The parameter's own value.</param>
    /// <param name="scale">A change of the parameter that counts as large.</param>
    /// <param name="own">The measure there.</param>
    /// <param name="steps">From the widest to the narrowest.</param>
    /// <param name="measure">The measure at another value; null where there is none.</param>
    public FiniteDifferences(double origin, double scale, Estimate own, IReadOnlyList<double> steps, Func<double, Estimate?> measure)
    {
        (this.scale, this.own) = (scale, own);
        RichardsonTable Between(int from, int to) => new([.. steps
            .Select(step => (Node: Math.Pow(step / steps[0], to - from), Slope: Chord(origin + (from * step), origin + (to * step))))
            .Where(row => row.Slope is not null).Select(row => (row.Node, row.Slope!.Value))]);
        Slope? Chord(double from, double to)
        {
            if ((from == origin ? own : measure(from), to == origin ? own : measure(to)) is not ({ } first, { } last) || !double.IsFinite(last.Value - first.Value))
            {
                return null;
            }

            double slope = (last.Value - first.Value) / (to - from);
            double rounding = (Rounding * (Math.Abs(first.Value) + Math.Abs(last.Value))) + (ParameterRounding * Math.Abs(slope * origin));
            return new Slope(slope, (first.Error + last.Error + rounding) / (to - from));
        }

        (below, above, central) = (Between(-1, 0), Between(0, 1), Between(-1, 1));
        (fromBelow, fromAbove) = (below.Limit(), above.Limit());
        best = Best(1);
    }

    /// <summary>Whether the steps so far are no use, or the measure seems to jump within them.</summary>
    public bool IsLost => double.IsFinite(own.Value) && (best is null || below.Diverge || above.Diverge);

    public bool WantsNarrower => IsLost || (IsCorner && !HasSharpSides)
        || (best is { } slope && slope.Truncation > slope.Noise && !IsGoodEnough(slope) && slope.Error > 2 * NarrowestNoise);

    // A narrower step has more noise than this, so it cannot better an error that is less.
    private double NarrowestNoise => new[] { central, below, above }.Min(table => table.NarrowestNoise);

    private bool IsCorner => (fromBelow, fromAbove) is ({ } left, { } right) && Math.Abs(left.Value - right.Value) > left.Error + right.Error;

    private bool HasSharpSides => new[] { fromBelow!.Value, fromAbove!.Value }.All(side => side.Truncation <= side.Noise || IsGoodEnough(side));

    /// <summary>Whether the derivative is surely not 0, and noise keeps it from the aim, however little it matters.</summary>
    public bool IsFaint => !WantsNarrower && best is { } slope && slope.Noise >= slope.Truncation && slope.Error < Math.Abs(slope.Value) && slope.Error > Aim * Math.Abs(slope.Value);

    /// <summary>Whether noise keeps the derivative from the aim, made stricter by this factor.</summary>
    public bool WantsWider(double strictness) => !WantsNarrower && best is { } slope && slope.Noise >= slope.Truncation && !IsGoodEnough(slope, strictness);

    /// <summary>The derivative; NaN with a note if there is none.</summary>
    /// <param name="noiseShare">See <see cref="EvenSolver.NoiseShare"/>.</param>
    public Estimate Derivative(double noiseShare)
    {
        if (best is not { } slope || IsLost)
        {
            string note = !double.IsFinite(own.Value) ? "the measure is infinite"
                : below.Diverge || above.Diverge ? "the measure jumps at this value, or is infinitely steep"
                : "the measure is infinite, or cannot be computed, beside this value";
            return new Estimate(double.NaN, double.NaN) { Note = note };
        }

        if (IsCorner && (fromBelow, fromAbove) is ({ } left, { } right))
        {
            return new Estimate((left.Value + right.Value) / 2, (Math.Abs(left.Value - right.Value) / 2) + Math.Max(left.Error, right.Error))
            {
                Note = $"a corner: the slope is {Shown(left)} from below and {Shown(right)} from above",
            };
        }

        // Where the solves' errors mostly cancel, narrower steps give a truer figure than the wide ones that give the least sure error.
        double value = Best(noiseShare)!.Value.Value + 0.0;
        return new Estimate(value, slope.Error + Math.Abs(value - slope.Value)) { Note = fromBelow is null ? "from above only" : fromAbove is null ? "from below only" : null };

        static string Shown(Slope side) => Math.Abs(side.Value) <= side.Error ? "0" : Numbers.Supported(side.Value, Math.Max(side.Error, 1e-4 * Math.Abs(side.Value)));
    }

    private Slope? Best(double noiseShare) => new[] { central, below, above }.Select(table => table.Limit(noiseShare)).MinBy(slope => slope?.Error);

    private bool IsGoodEnough(Slope slope, double strictness = 1) =>
        strictness * slope.Error <= Aim * Math.Abs(slope.Value) || slope.Error * scale <= Negligible * Math.Abs(own.Value);
}
