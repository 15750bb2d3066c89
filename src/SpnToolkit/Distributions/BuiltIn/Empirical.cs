using SpnToolkit.Data;

namespace SpnToolkit.Distributions;

/// <summary>The distribution of a sample: each of its values, as often as it was seen.</summary>
internal sealed class Empirical : ClosedForm
{
    private readonly double[] sorted;
    private readonly IReadOnlyList<Diagnostic> warnings;

    /// <exception cref="ArgumentException">The sample is empty, or a value is negative or not finite.</exception>
    public Empirical(IEnumerable<double> sample, IReadOnlyList<Diagnostic>? warnings = null)
    {
        this.warnings = warnings ?? [];
        sorted = [.. sample.Select(value => value + 0.0)];
        Array.Sort(sorted);
        if (sorted.Length == 0 || !(sorted[0] >= 0) || !double.IsFinite(sorted[^1]))
        {
            throw new ArgumentException(sorted.Length == 0
                ? "the sample is empty"
                : $"a delay must be finite and at least 0, but the sample has {Numbers.Short(sorted[0] >= 0 ? sorted[^1] : sorted[0])}");
        }

        List<Atom> atoms = [];
        for (int i = 0, next; i < sorted.Length; i = next)
        {
            for (next = i + 1; next < sorted.Length && sorted[next] == sorted[i];)
            {
                next++;
            }

            atoms.Add(new Atom(sorted[i], (double)(next - i) / sorted.Length));
        }

        Atoms = atoms;
        double mean = atoms.Sum(atom => atom.Time * atom.Probability);
        (Mean, Variance) = (mean, atoms.Sum(atom => (atom.Time - mean) * (atom.Time - mean) * atom.Probability));
    }

    public static Timing Timing { get; } = new Timing(
        "empirical",
        [new("file", ArgumentKind.File), new("column", ArgumentKind.Text), new("skip_missing", Default: 0)],
        arguments => Read(arguments, null))
        .Or(
            [new("file", ArgumentKind.File), new("column", ArgumentKind.Text), new("decimal", ArgumentKind.Text), new("skip_missing", Default: 0)],
            arguments => Read(arguments, arguments.Text("decimal") switch
            {
                "point" => DecimalMark.Point,
                "comma" => DecimalMark.Comma,
                _ => throw new ArgumentException("'decimal' must be \"point\" or \"comma\""),
            }));

    public int Count => sorted.Length;

    public override double Mean { get; }

    public override double Variance { get; }

    public override double Minimum => sorted[0];

    public override double Maximum => sorted[^1];

    public override IReadOnlyList<Atom> Atoms { get; }

    internal override IReadOnlyList<Diagnostic> Warnings => warnings;

    /// <exception cref="ModelException">A value is negative.</exception>
    public static Empirical Of(CsvTable table) => Array.FindIndex(table.Values, value => value < 0) is >= 0 and int row
        ? throw new ModelException($"a delay cannot be negative, but column '{table.Names[0]}' has {Numbers.Short(table.Values[row])}", table.Locate(row))
        : new Empirical(table.Values, table.Warnings);

    public override double Cdf(double time) => (double)Inversion.CountUpTo(sorted, time) / Count;

    public override double Survival(double time) => (double)(Count - Inversion.CountUpTo(sorted, time)) / Count;

    public override double Density(double time) => 0;

    public override double Quantile(double probability) => sorted[(int)Math.Clamp(Math.Ceiling(probability * Count * (1 - 4e-16)) - 1, 0, Count - 1)];

    public override double Sample(Random random) => sorted[Math.Min(Count - 1, (int)(random.NextDouble() * Count))];

    private static Empirical Read(TimingArguments arguments, DecimalMark? mark)
    {
        var options = new CsvOptions
        {
            Decimal = mark,
            SkipMissing = arguments.Number("skip_missing") != 0,
            Spell = (option, value) => option switch { "decimal" => $"decimal = \"{value}\"", "skip-missing" => "skip_missing = true", _ => null },
        };
        return Of(new CsvFile(arguments.Text("file"), options).ReadColumn(arguments.Text("column")));
    }
}
