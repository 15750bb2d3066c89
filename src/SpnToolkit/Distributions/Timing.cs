namespace SpnToolkit.Distributions;

/// <summary>A general timing as a model writes it: a name, its arguments, and how they make a <see cref="Distribution"/>.</summary>
public sealed class Timing
{
    /// <summary>Defines a timing.</summary>
    /// <param name="name">The name after <c>~</c> in a model.</param>
    /// <param name="parameters">The arguments in positional order; a string converts to a required number.</param>
    /// <param name="create">Makes the distribution, and throws <see cref="ArgumentException"/> with a plain message for a bad value.</param>
    public Timing(string name, IReadOnlyList<TimingParameter> parameters, Func<TimingArguments, Distribution> create)
        : this(name, [new TimingForm([.. parameters], create)])
    {
    }

    internal Timing(string name, IReadOnlyList<TimingForm> forms)
    {
        (Name, Forms) = (Checked(name), forms);
        var seen = new HashSet<string>();
        foreach (TimingParameter parameter in forms[^1].Parameters)
        {
            if (!seen.Add(Checked(parameter.Name)))
            {
                throw new ArgumentException($"the timing '{name}' has two arguments named '{parameter.Name}'");
            }

            if (parameter.Default is not null && parameter.Kind != ArgumentKind.Number)
            {
                throw new ArgumentException($"the argument '{parameter.Name}' of the timing '{name}' is no number, so it cannot have a default");
            }
        }
    }

    /// <summary>The name after <c>~</c> in a model.</summary>
    public string Name { get; }

    /// <summary>The ways to give the arguments; a call takes the first that fits.</summary>
    internal IReadOnlyList<TimingForm> Forms { get; }

    /// <summary>Gives this timing with one more way to state its arguments, such as by mean and cv.</summary>
    public Timing Or(IReadOnlyList<TimingParameter> parameters, Func<TimingArguments, Distribution> create) =>
        new(Name, [.. Forms, new TimingForm([.. parameters], create)]);

    private static string Checked(string name) => name is [var first, ..] && !char.IsDigit(first) && name.All(c => c == '_' || char.IsLetterOrDigit(c))
        ? name
        : throw new ArgumentException($"a model could not write the name '{name}': use letters, digits and _, and start with no digit");
}

internal sealed record TimingForm(IReadOnlyList<TimingParameter> Parameters, Func<TimingArguments, Distribution> Create);

/// <summary>One argument of a timing.</summary>
/// <param name="Name">Its name in a model.</param>
/// <param name="Kind">What it holds.</param>
/// <param name="Default">For a number, the value when it is left out; null if it is required.</param>
public sealed record TimingParameter(string Name, ArgumentKind Kind = ArgumentKind.Number, double? Default = null)
{
    /// <summary>A required number.</summary>
    public static implicit operator TimingParameter(string name) => new(name);
}

/// <summary>What an argument of a timing holds.</summary>
public enum ArgumentKind
{
    /// <summary>An expression.</summary>
    Number,

    /// <summary>A list of expressions, or a list parameter.</summary>
    List,

    /// <summary>A function of one variable, <c>t => ...</c>.</summary>
    Function,

    /// <summary>Quoted text.</summary>
    Text,

    /// <summary>A quoted path, which is resolved beside the model.</summary>
    File,

    /// <summary>A list of rows of one length, such as <c>[[1, 2], [3, 4]]</c>.</summary>
    Matrix,
}
