using System.CommandLine;
using System.Globalization;

namespace SpnToolkit.Cli;

/// <summary>The options that several commands take.</summary>
internal static class SharedOptions
{
    public static Argument<string> ModelPath { get; } = new("MODEL") { Description = "The model: a .spn file, PNML, or a file of PIPE, ProM, GreatSPN, ORIS or PRISM." };

    public static Option<string?> Net { get; } = Text("--net", "NAME", "Which net, in a PNML or GreatSPN file that holds several.");

    public static Option<string?> Properties { get; } = Text("--properties", "FILE", "Makes measures of the properties of a PRISM model.");

    public static Option<string[]> Set { get; } = Repeated("--set", "NAME=VALUE", "Replaces a parameter; repeats.");

    public static Option<string[]> Measure { get; } = Repeated("--measure", "NAME[=EXPR]", "Only this measure, which the second form defines; repeats.");

    public static Option<string[]> Plugin { get; } = Repeated("--plugin", "FILE.dll", "Loads the timings of a plug-in; repeats.");

    public static Option<string?> Method { get; } =
        Choice("--method", "The method; auto takes the most exact that applies.", [.. Enum.GetValues<Method>().Select(EnumNames.Of)]);

    public static Option<string?> Reduce { get; } =
        Choice("--reduce", "Whether to use independence, symmetry and truncation; none builds every marking.", "auto", "none");

    public static Option<double?> Tolerance { get; } = Number("--tolerance", "Relative accuracy; 1e-8 for ctmc and mrgp, a default effort for the others.");

    public static Option<long?> Phases { get; } = Whole("--phases", "Phases for clocks that name none.", 1, int.MaxValue);

    public static Option<double?> Step { get; } = Number("--step", "The step of the discrete method.");

    public static Option<long?> Seed { get; } = Whole("--seed", "The seed of simulation.", long.MinValue);

    public static Option<long?> Runs { get; } = Whole("--runs", "The number of simulation runs.", 2);

    public static Option<bool> Verify { get; } = new("--verify") { Description = "Simulates too, and exits with 4 if the two disagree." };

    public static Option<long?> Threads { get; } = Whole("--threads", "The most threads to use; all cores by default.", 1, int.MaxValue);

    public static Option<long?> MaxStates { get; } = Whole("--max-states", "The most states to build; by default, what the memory holds.", 1);

    public static Option<string?> Format { get; } = Choice("--format", "The form of the results; a table, or what the extension of --output says.", "table", "json", "csv");

    public static Option<string?> OutputPath { get; } = Text("--output", "FILE", "Writes the results to a file, whole or not at all.");

    public static Option<string?> Plot { get; } = Text("--plot", "FILE.svg", "Draws the results.");

    public static Option<bool> Quiet { get; } = new("--quiet") { Description = "Shows no progress and no warnings." };

    public static Option<bool> Progress { get; } = new("--progress") { Description = "Shows progress without a terminal too, as plain lines." };

    public static Option<double?> TimeLimit { get; } = Number("--time-limit", "Stops the work after this long, and exits with 3.", "SECONDS");

    /// <summary>What <see cref="Invocation.LoadModel"/> and <see cref="Invocation.Work"/> read.</summary>
    public static Symbol[] ForModel => [ModelPath, Net, Properties, Set, Measure, Plugin, Threads, MaxStates];

    /// <summary>What <see cref="Invocation.SolveOptions"/> reads besides.</summary>
    public static Symbol[] ForSolving => [Method, Reduce, Tolerance, Phases, Step, Seed, Runs, Verify];

    /// <summary>What <see cref="Invocation.Write"/> reads.</summary>
    public static Symbol[] ForOutput => [Format, OutputPath];

    public static Option<string?> Text(string name, string value, string description) => new(name) { Description = description, HelpName = value };

    public static Option<string[]> Repeated(string name, string value, string description) => new(name) { Description = description, HelpName = value };

    public static Option<string?> Choice(string name, string description, params string[] choices) => new(name)
    {
        Description = description,
        HelpName = string.Join('|', choices),
        CustomParser = result =>
        {
            string text = result.Tokens[^1].Value;
            string? choice = Array.Find(choices, choice => choice.Equals(text, StringComparison.OrdinalIgnoreCase));
            if (choice is null)
            {
                result.AddError($"{name} is one of {string.Join(", ", choices)}, not '{text}'{Spelling.Hint(text, choices)}");
            }

            return choice;
        },
    };

    /// <summary>A number, read the same in every locale; <c>inf</c> is one.</summary>
    public static Option<double?> Number(string name, string description, string value = "X") => new(name)
    {
        Description = description,
        HelpName = value,
        CustomParser = result =>
        {
            string text = result.Tokens[^1].Value;
            if (ParseNumber(text) is not { } number)
            {
                result.AddError($"{name} needs a number, not '{text}'{(text.Contains(',', StringComparison.Ordinal) ? "; write decimals with a point" : "")}");
                return null;
            }

            return number;
        },
    };

    /// <summary>A whole number, which may be written as <c>1e6</c>.</summary>
    public static Option<long?> Whole(string name, string description, long least, long most = long.MaxValue) => new(name)
    {
        Description = description,
        HelpName = "N",
        CustomParser = result =>
        {
            string text = result.Tokens[^1].Value;
            if (!long.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out long number) || number < least || number > most)
            {
                string range = least == long.MinValue ? "" : number > most ? $" of at most {Numbers.Count(most)}" : $" of at least {Numbers.Count(least)}";
                result.AddError($"{name} needs a whole number{range}, not '{text}'");
            }

            return number;
        },
    };

    public static double? ParseNumber(string text) => text.Trim() == "inf" ? double.PositiveInfinity
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) && !double.IsNaN(number) ? number : null;
}
