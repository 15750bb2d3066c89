using SpnToolkit.Studies.Sweeps;

namespace SpnToolkit;

/// <summary>The points of a sweep: every combination of what is varied, the first changing slowest. Immutable.</summary>
/// <example><code>
/// SweepGrid grid = new SweepGrid().Vary("mci", "1:10").Vary("mrti", 5, 7, 10);
/// </code></example>
public sealed class SweepGrid
{
    internal const int MostPoints = 1_000_000;

    // An axis holds its rows one after another, each with a value for each of its parameters.
    private readonly (int Width, double[] Values)[] axes;

    /// <summary>A grid that varies nothing yet.</summary>
    public SweepGrid()
        : this([], [], 1)
    {
    }

    private SweepGrid(string[] parameters, (int, double[])[] axes, int count) => (Parameters, this.axes, Count) = (parameters.AsReadOnly(), axes, count);

    /// <summary>The names of the varied parameters.</summary>
    public IReadOnlyList<string> Parameters { get; }

    /// <summary>The number of points.</summary>
    public int Count { get; }

    /// <summary>Gives this grid times the values of another parameter, or of an item of a list such as <c>d[0]</c>.</summary>
    /// <exception cref="ModelException">The parameter is varied already, there is no value, or there are over a million points.</exception>
    public SweepGrid Vary(string parameter, params IEnumerable<double> values) => Vary([parameter], values.Select(value => new[] { value }));

    /// <summary>
    /// The same, with the values as <c>--vary</c> takes them: <c>a:b</c>, <c>a:b:step</c>, <c>a:b:logN</c>, or a list of these and of numbers.
    /// </summary>
    /// <exception cref="ModelException">The text is wrong.</exception>
    public SweepGrid Vary(string parameter, string values) => Vary(parameter, SweepRange.Parse(parameter, values));

    /// <summary>Gives this grid times a table in which several parameters change together.</summary>
    /// <param name="parameters">The names.</param>
    /// <param name="rows">Each has a value for every name.</param>
    /// <exception cref="ModelException">A row has another length, or as above.</exception>
    public SweepGrid Vary(IReadOnlyList<string> parameters, IEnumerable<IReadOnlyList<double>> rows)
    {
        string[] names = [.. Parameters, .. parameters];
        IReadOnlyList<double>[] table = [.. rows.Take(MostPoints + 1)];
        string these = $"'{string.Join("', '", parameters)}'";
        string? twice = names.CountBy(name => name).FirstOrDefault(name => name.Value > 1).Key;
        string? fault = twice is not null ? $"'{twice}' is varied twice; give all its values in one list"
            : parameters.Count == 0 ? "a table of points needs at least one parameter"
            : table.Length == 0 ? $"there is no value for {these}"
            : table.Any(row => row.Count != parameters.Count || row.Any(double.IsNaN)) ? $"every point needs one number for each of {these}"
            : (long)Count * table.Length > MostPoints ? $"with {these} the sweep has more than {Numbers.Count(MostPoints)} points; take larger steps"
            : null;

        // Adding zero turns -0 into 0.
        return fault is null
            ? new SweepGrid(names, [.. axes, (parameters.Count, [.. table.SelectMany(row => row).Select(value => value + 0.0)])], Count * table.Length)
            : throw new ModelException(fault);
    }

    /// <summary>The value of each parameter at a point.</summary>
    internal double[] ValuesAt(int point)
    {
        double[] values = new double[Parameters.Count];
        int end = values.Length;
        for (int axis = axes.Length - 1; axis >= 0; axis--)
        {
            (int width, double[] table) = axes[axis];
            (point, int row) = Math.DivRem(point, table.Length / width);
            table.AsSpan(row * width, width).CopyTo(values.AsSpan(end -= width));
        }

        return values;
    }

    internal OrderedDictionary<string, double> Name(double[] values) => new(Parameters.Zip(values, KeyValuePair.Create));

    /// <summary>The distinct values of a parameter, in the order in which they first occur.</summary>
    internal double[] ValuesOf(int parameter)
    {
        int axis = 0;
        for (; parameter >= axes[axis].Width; axis++)
        {
            parameter -= axes[axis].Width;
        }

        return [.. axes[axis].Values.Where((_, index) => index % axes[axis].Width == parameter).Distinct()];
    }
}
