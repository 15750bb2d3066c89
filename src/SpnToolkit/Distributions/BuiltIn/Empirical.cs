using System.Text.Json;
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

    // Only a number can have a default, so each choice of the optional texts is a form of its own.
    public static Timing Timing { get; } = new("empirical", [Form(), Form("decimal"), Form("where"), Form("decimal", "where")]);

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

    private static TimingForm Form(params string[] texts) => new(
        [new("file", ArgumentKind.File), new("column", ArgumentKind.Text), .. texts.Select(name => new TimingParameter(name, ArgumentKind.Text)), new("skip_missing", Default: 0), new("keep_rows", Default: 0)],
        arguments => Read(arguments, new CsvOptions
        {
            Decimal = !texts.Contains("decimal") ? null : arguments.Text("decimal") switch
            {
                "point" => DecimalMark.Point,
                "comma" => DecimalMark.Comma,
                _ => throw TimingArguments.Bad("decimal", "be \"point\" or \"comma\""),
            },
            Where = texts.Contains("where") ? arguments.Text("where").Split(" and ") : [],
            SkipMissing = arguments.Number("skip_missing") != 0,
            KeepRows = arguments.Number("keep_rows") != 0,
        }));

    private static Empirical Read(TimingArguments arguments, CsvOptions options)
    {
        try
        {
            CsvTable table = new CsvFile(arguments.Text("file"), options, open: () => arguments.Open("file")).ReadColumn(arguments.Text("column"));
            return Of(table with { Warnings = [.. table.Warnings.Select(InModelTerms)] });
        }
        catch (ModelException failure)
        {
            throw new ModelException([.. failure.Diagnostics.Select(InModelTerms)]);
        }
    }

    // Here the settings of the reader are arguments in the model, whichever front end shows the message.
    private static Diagnostic InModelTerms(Diagnostic diagnostic) => diagnostic with
    {
        Message = Remedy.Append(diagnostic.Message, diagnostic.Remedies, (setting, value) => $"{JsonNamingPolicy.SnakeCaseLower.ConvertName(setting)} = {(value is null ? "true" : $"\"{value}\"")}"),
        Remedies = [],
    };
}
