namespace SpnToolkit.Distributions;

/// <summary>The values that a model gave to a timing, by name.</summary>
public sealed class TimingArguments
{
    private readonly IReadOnlyDictionary<string, object> values;

    /// <summary>Each value is a double, a double[], a Func&lt;double, double&gt; or a string.</summary>
    internal TimingArguments(IReadOnlyDictionary<string, object> values) => this.values = values;

    /// <summary>A number, whatever its value.</summary>
    public double Number(string name) => (double)values[name];

    /// <summary>A number that must be finite and above 0.</summary>
    public double Positive(string name) => Checked(name, value => value > 0 && double.IsFinite(value), "finite and above 0");

    /// <summary>A number that must be finite and at least 0.</summary>
    public double NonNegative(string name) => Checked(name, value => value >= 0 && double.IsFinite(value), "finite and at least 0");

    /// <summary>A list of numbers.</summary>
    public IReadOnlyList<double> List(string name) => (double[])values[name];

    /// <summary>A function of one variable.</summary>
    public Func<double, double> Function(string name) => (Func<double, double>)values[name];

    /// <summary>Quoted text, or the resolved path of a file.</summary>
    public string Text(string name) => (string)values[name];

    private double Checked(string name, Func<double, bool> isValid, string requirement) =>
        isValid(Number(name)) ? Number(name) : throw new ArgumentException($"'{name}' must be {requirement}, but it is {Numbers.Short(Number(name))}");
}
