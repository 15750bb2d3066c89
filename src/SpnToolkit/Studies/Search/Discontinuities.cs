using SpnToolkit.Nets;

namespace SpnToolkit.Studies.Search;

/// <summary>
/// Finds out whether the formulas of the net, the objective or a constraint jump as a real parameter moves, as <c>ceil</c>, <c>mod</c> and <c>if</c> make them.
/// A scan cannot tell: its round values may all fall on the same side of the teeth of a saw. Only bindings are needed, and no solve.
/// </summary>
internal sealed class Discontinuities(Evaluator evaluator, Formulation problem)
{
    private const int Intervals = 8;

    // In positions: the step of a slope, and the interval within which a change counts as a jump.
    private const double Nudge = 1e-10, Narrowest = 1e-7;

    /// <summary>The first real parameter along which something jumps, on the lines through these points; null if there is none.</summary>
    public Axis? Find(IEnumerable<Trial> through) => evaluator.Axes
        .Where((axis, index) => axis.IsReal && through.DistinctBy(trial => trial.Moved(index, 0)).Any(trial => JumpsAlong(trial, index)))
        .FirstOrDefault();

    private static bool IsStep(Expr node) => node is Unary { Operator: UnaryOperator.Floor or UnaryOperator.Ceil or UnaryOperator.Round or UnaryOperator.Not }
        or Binary { Operator: <= BinaryOperator.GreaterOrEqual or BinaryOperator.Mod };

    // How far the change of each number is from what its slopes at the two ends explain. Halving the interval cuts that to an eighth where
    // the number is smooth, and to a half at a corner; across a jump it stays.
    private static double Defect(Sample from, Sample to, double[] sizes) => from.Values.Length != to.Values.Length ? double.PositiveInfinity : from.Values
        .Select((value, i) => Math.Abs(to.Values[i] - value - ((from.Slopes[i] + to.Slopes[i]) / 2 * (to.Position - from.Position))) / sizes[i])
        .Where(double.IsFinite).Append(0).Max();

    private bool JumpsAlong(Trial trial, int axis)
    {
        // The golden ratio keeps the samples off round values.
        IEnumerable<double> positions = Enumerable.Range(1, Intervals - 1).Select(step => (step + (0.618034 * step % 1) - 0.5) / Intervals).Prepend(0).Append(1 - Nudge);
        Sample[] samples = [.. positions.Select(position => SampleAt(trial, axis, position)).OfType<Sample>()];
        if (samples is not [var first, ..])
        {
            return false;
        }

        // A step of the marking or of a measure function does not fold to a number.
        if (first.Steps.Any(step => step.Nodes().Any(node => node is Query))
            || samples.Any(sample => sample.Values.Length != first.Values.Length || !sample.Steps.SequenceEqual(first.Steps)))
        {
            return true;
        }

        return samples.Zip(samples.Skip(1)).Any(pair => JumpsBetween(pair.First, pair.Second, trial, axis));
    }

    private bool JumpsBetween(Sample from, Sample to, Trial trial, int axis)
    {
        double[] sizes = [.. from.Values.Zip(to.Values, (one, other) => Math.Max(Math.Abs(one), Math.Abs(other)))];
        var defects = new List<double> { Defect(from, to, sizes) };
        while (defects[^1] > 1e-6 && SampleAt(trial, axis, (from.Position + to.Position) / 2) is { } middle)
        {
            if (middle.Values.Length != sizes.Length || to.Position - from.Position < Narrowest)
            {
                // A root or a logarithm is steep at an end of the range, but does not jump within it.
                return middle.Values.Length != sizes.Length || (from.Position > 0 && to.Position < 1 - Nudge && defects[^1] > defects[^7] / 4);
            }

            (from, to) = Defect(from, middle, sizes) > Defect(middle, to, sizes) ? (from, middle) : (middle, to);
            defects.Add(Defect(from, to, sizes));
        }

        return false;
    }

    private Sample? SampleAt(Trial trial, int axis, double position)
    {
        Net? NetAt(double place) => evaluator.Bind(trial.Moved(axis, evaluator.Axes[axis].ValueAt(place, 0))) is { } net ? problem.WithoutVerdicts(net) : null;
        evaluator.Work.Check();
        if (NetAt(position) is not { } here || NetAt(position + Nudge) is not { } next)
        {
            return null;
        }

        (double[] values, double[] moved) = (NetFormulas.Constants(here), NetFormulas.Constants(next));
        double[] slopes = [.. values.Select((value, i) => moved.Length == values.Length ? (moved[i] - value) / Nudge : 0)];
        return new Sample(position, values, slopes, [.. NetFormulas.Nodes(here).Where(IsStep)]);
    }

    private sealed record Sample(double Position, double[] Values, double[] Slopes, Expr[] Steps);
}
