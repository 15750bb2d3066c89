namespace SpnToolkit.Distributions;

/// <summary>The values that a model gave to a timing, by name.</summary>
public sealed class TimingArguments
{
    private readonly IReadOnlyDictionary<string, object> values;
    private readonly Func<string, Stream>? open;

    /// <summary>Each value is a double, a double[], a double[][], a Func&lt;double, double&gt; or a string.</summary>
    internal TimingArguments(IReadOnlyDictionary<string, object> values, Func<string, Stream>? open = null) => (this.values, this.open) = (values, open);

    /// <summary>A number, whatever its value.</summary>
    public double Number(string name) => Get<double>(name);

    /// <summary>A number that must be finite and above 0.</summary>
    public double Positive(string name) => Checked(name, value => value > 0 && double.IsFinite(value), "finite and above 0");

    /// <summary>A number that must be finite and at least 0.</summary>
    public double NonNegative(string name) => Checked(name, value => value >= 0 && double.IsFinite(value), "finite and at least 0");

    /// <summary>A number that must be finite.</summary>
    public double Finite(string name) => Checked(name, double.IsFinite, "finite");

    /// <summary>A list of numbers.</summary>
    public IReadOnlyList<double> List(string name) => Get<double[]>(name);

    /// <summary>A matrix, as its rows.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Matrix(string name) => Get<double[][]>(name);

    /// <summary>A function of one variable.</summary>
    public Func<double, double> Function(string name) => Get<Func<double, double>>(name);

    /// <summary>Quoted text, or the resolved path of a file.</summary>
    public string Text(string name) => Get<string>(name);

    /// <summary>The failure for an argument that is not as required, which names it as data too: "'k' must be whole".</summary>
    internal static ArgumentException Bad(string name, string requirement) => new($"'{name}' must {requirement}") { Data = { [nameof(Blamed)] = name } };

    /// <summary>The argument that a failure is about; null if it does not say.</summary>
    internal static string? Blamed(ArgumentException failure) => failure.Data[nameof(Blamed)] as string ?? failure.ParamName;

    /// <summary>Opens a file as the model does, which may be from an editor's buffer.</summary>
    internal Stream Open(string name) => open?.Invoke(Text(name)) ?? TextFile.Open(Text(name));

    private T Get<T>(string name) => values.GetValueOrDefault(name) is T value
        ? value
        : throw new ArgumentException(
            $"the timing reads an argument '{name}' that it does not declare, or declares as another kind{Spelling.Hint(name, values.Keys)}");

    private double Checked(string name, Func<double, bool> isValid, string requirement) =>
        isValid(Number(name)) ? Number(name) : throw Bad(name, $"be {requirement}, but it is {Numbers.Short(Number(name))}");
}
