using System.Text.RegularExpressions;

namespace SpnToolkit.Studies.Differentiation;

/// <summary>
/// How far a parameter must move to change the net much. That is often not its size: a coverage c of 0.999999 doubles a rate 1 - c within 1e-6,
/// and x = 1 hardly moves a delay 1e6 + x. It is read from the numbers of the bound net, with no solve.
/// </summary>
/// <param name="Fine">The least change that moves a number of the net by its own size, or bends it; at most the parameter's size.</param>
/// <param name="Coarse">The greatest such change; at least the parameter's size.</param>
internal sealed partial record ParameterScale(double Fine, double Coarse)
{
    // The probes, narrowest first, as powers of 2 below the parameter's size.
    private static readonly int[] Levels = [42, 34, 26, 18, 10];

    /// <summary>A parameter at 0 has no size to go by.</summary>
    public static double SizeOf(double value) => value == 0 ? 1 : Math.Abs(value);

    public static ParameterScale Of(Model model, NamedValue parameter)
    {
        double size = SizeOf(parameter.Value);
        double[] own = NetFormulas.Constants(model.Net);

        // Fine stairs look like rounding, and a named constant has lost its formula. Only the text can tell the two apart.
        bool mayStep = model.Source.Files.Select(file => file.Text).Concat(model.Settings.Measures ?? [])
            .Concat(model.Settings.Overrides.Select(setting => setting.Value)).Any(StepFunction().IsMatch);
        (double Step, double[] Constants)? Probe(double step) =>
            parameter.TrySet(model, parameter.Value + step) is { } moved && NetFormulas.Constants(moved.Net) is var constants && constants.Length == own.Length
                ? (step, constants)
                : null;
        double[] Scales(int exponent)
        {
            (double Step, double[] Constants)[] probes =
                [.. Levels.Select(level => Math.ScaleB(1, exponent - level)).Select(step => Probe(step) ?? Probe(-step)).OfType<(double, double[])>()];
            (double, double)[] Chords(int index) => [.. probes.Select(probe => (Math.Abs(probe.Step), (probe.Constants[index] - own[index]) / probe.Step))];
            return [.. own.Select((value, index) => ScaleOf(value, Chords(index), mayStep)).Where(double.IsFinite)];
        }

        double[] scales = Scales(Math.ILogB(size)) is var found && found.Length == 0 && size < 1 ? Scales(0) : found;
        return new ParameterScale(scales.Append(size).Min(), scales.Append(size).Max());
    }

    [GeneratedRegex(@"\b(floor|ceil|round|mod)\s*\(")]
    private static partial Regex StepFunction();

    // The narrowest chords may be all rounding, so the true slope is the first on which two agree. It holds up to the first that disagrees.
    private static double ScaleOf(double value, (double Step, double Slope)[] chords, bool mayStep)
    {
        bool Agrees(int level) => chords[level].Slope != 0 && Math.Abs(chords[level + 1].Slope - chords[level].Slope) <= 0.05 * Math.Abs(chords[level].Slope);
        if (!double.IsFinite(value) || chords.All(chord => chord.Slope == 0))
        {
            return double.PositiveInfinity;
        }

        foreach ((double step, double slope) in chords.Where(_ => mayStep))
        {
            if (Math.Abs(slope - chords[0].Slope) > 0.05 * Math.Abs(slope) && Math.Abs(slope - chords[0].Slope) * step > 1e-11 * Math.Abs(value))
            {
                return Math.Max(step, 1024 * chords[0].Step);
            }
        }

        int[] pairs = [.. Enumerable.Range(0, chords.Length - 1)], straight = [.. pairs.SkipWhile(level => !Agrees(level)).TakeWhile(Agrees)];
        if (straight is not [.., var last])
        {
            return chords[0].Slope != 0 ? 1024 * chords[0].Step : chords[^1].Slope != 0 && value != 0 ? Math.Abs(value / chords[^1].Slope) : double.PositiveInfinity;
        }

        return Math.Min(last == pairs[^1] ? double.PositiveInfinity : 256 * chords[last + 1].Step, value == 0 ? double.PositiveInfinity : Math.Abs(value / chords[last + 1].Slope));
    }
}
