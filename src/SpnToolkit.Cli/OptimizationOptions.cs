using System.CommandLine;
using SpnToolkit.Studies;

namespace SpnToolkit.Cli;

/// <summary>The options that say what to optimise.</summary>
internal static class OptimizationOptions
{
    private static readonly Option<string?> Maximize = SharedOptions.Text("--maximize", "MEASURE", "The measure, or an expression over measures and parameters, to make greatest.");
    private static readonly Option<string?> Minimize = SharedOptions.Text("--minimize", "MEASURE", "The same, to make least.");
    private static readonly Option<string[]> Over = SharedOptions.Repeated("--over", "NAME=LOW:HIGH", "A parameter to vary, and its range; repeats.");
    private static readonly Option<string[]> Integer = SharedOptions.Repeated("--integer", "NAME", "This parameter takes whole numbers only; repeats.");
    private static readonly Option<string[]> SubjectTo = SharedOptions.Repeated("--subject-to", "EXPR", "A condition over measures and parameters that must hold; repeats.");
    private static readonly Option<long?> Scan = SharedOptions.Whole("--scan", "The points of the first scan along each parameter.", 2, 100_000);

    public static Option[] All => [Maximize, Minimize, Over, Integer, SubjectTo, Scan];

    public static bool AreGiven(Invocation call) => call.GivenOptions().Count() > call.GivenOptions(All).Count();

    public static Optimization Request(Invocation call)
    {
        Optimization request = (call.Get(Maximize), call.Get(Minimize)) switch
        {
            ({ } objective, null) => Optimization.Maximize(objective),
            (null, { } objective) => Optimization.Minimize(objective),
            (null, null) => throw new ModelException("say what to optimise, with --maximize MEASURE or --minimize MEASURE"),
            _ => throw new ModelException("give only one of --maximize and --minimize; hold the other measure with --subject-to"),
        };
        (string Name, double Low, double High)[] ranges = [.. (call.Get(Over) ?? []).Select(Range)];
        string[] whole = call.Get(Integer) ?? [], varied = [.. ranges.Select(range => range.Name)];
        if (whole.Except(varied).FirstOrDefault() is { } stray)
        {
            throw new ModelException($"--integer names '{stray}', which no --over varies{Spelling.Hint(stray, varied)}");
        }

        request = ranges.Aggregate(request with { ScanPoints = (int?)call.Get(Scan) }, (wider, range) => wider.Over(range.Name, range.Low, range.High, whole.Contains(range.Name)));
        return (call.Get(SubjectTo) ?? []).Aggregate(request, (stricter, condition) => stricter.SubjectTo(condition));
    }

    private static (string Name, double Low, double High) Range(string text) =>
        text.Split('=', 2, StringSplitOptions.TrimEntries) is [{ Length: > 0 } name, var range]
        && range.Split(':').Select(SharedOptions.ParseNumber).ToArray() is [{ } low, { } high]
            ? (name, low, high)
            : throw new ModelException($"--over needs NAME=LOW:HIGH with two numbers, such as delta=100:5000, not '{text}'");
}
