using System.Text;

namespace SpnToolkit.Tests.Reductions;

/// <summary>Random nets of four small parts, perhaps with one tie between two of them, and random measures that read them in any way.</summary>
internal sealed class RandomParts(int seed)
{
    private const int Parts = 4;

    private readonly Random random = new(seed);

    /// <summary>The ways in which part 0 can come to depend on part 1.</summary>
    public static string[] Ties { get; } =
    [
        "transition tie ~ exp(0.7) : a0 -> b0 when #a1 > 0",
        "transition tie ~ exp(0.1 + #b1) : a0 -> b0",
        "transition tie ~ exp(0.7) : a0 -> b0 inhibit b1",
        "transition tie ~ exp(0.7) : a0 + a1 -> b0 + a1",
        "transition tie ~ exp(0.7) : #a1 * a0 -> #a1 * b0",
        "transition tie ~ exp(0.7, servers = #a1) : a0 -> b0",
        "transition tie ~ exp(0.7) : a0 -> if(#a1 > 0, 1, 0) * b0 + if(#a1 > 0, 0, 1) * c0",
    ];

    /// <param name="hasClock">Whether part 0 has a clock, which leaves the joint net exactly solvable.</param>
    public string Net(bool hasClock)
    {
        var text = new StringBuilder("place fixed = 2\n");
        bool recovers = random.Next(3) > 0;
        for (int i = 0; i < Parts; i++)
        {
            bool isClocked = hasClock && i == 0;
            text.AppendLine(FormattableString.Invariant($"place a{i} = {(isClocked ? 1 : random.Next(1, 3))}, b{i}, c{i}, v{i}"));
            text.AppendLine(System.Globalization.CultureInfo.InvariantCulture, $"transition f{i} ~ {(isClocked ? Pick("det(0.7)", "uniform(0.2, 0.9)") : $"exp({Rate()}{Pick("", ", servers = inf", " * #fixed")})")} : a{i} -> v{i}");
            text.AppendLine(System.Globalization.CultureInfo.InvariantCulture, $"transition x{i} ~ immediate({Rate()}, {Pick("1", "2")}) : v{i} -> b{i}\ntransition y{i} ~ immediate(1, 2) : v{i} -> c{i} when #b{i} + #fixed == 2\ntransition z{i} ~ immediate(1, 2) : v{i} -> b{i}");
            text.AppendLine(recovers ? $"transition r{i} ~ exp({Rate()}) : b{i} + fixed -> a{i} + fixed" : "");
            text.AppendLine(recovers && random.Next(4) > 0 ? $"transition s{i} ~ exp({Rate()}) : c{i} -> a{i}" : "");
        }

        return text.ToString();
    }

    public string Measures(bool overTime)
    {
        string[] measures =
        [
            $"steady({Number(3)})", $"steady({Condition(3)})", $"at(0.9, {Number(2)})", $"throughput({Pick("f0", "f1", "z2")}, {Pick(Number(1), Condition(1))})",
            $"reached_by({Pick("0.8", "inf")}, {Condition(2)})", $"reached_by(1.1, {Over("b{0} + #c{0}", " + ")} >= {random.Next(1, 5)})",
            $"steady({Over("a{0} * 0.1", " + ")} >= 0.3) / (1 + at(1, #b0 * #a1))",
            .. overTime
                ? (string[])[$"accumulated(2, {Number(2)})", $"firings(2, f1, {Number(1)})", $"{Pick("lowest", "highest")}(3, {Number(1)})", $"mean_time_to({Pick(Condition(1), $"{Over("c{0}", " + ")} >= {Pick("1", "2")}")})"]
                : [],
        ];
        return string.Concat(measures.Select((measure, index) => FormattableString.Invariant($"measure m{index} = {measure}\n")));
    }

    private string Pick(params string[] choices) => choices[random.Next(choices.Length)];

    private string Rate() => Pick("0.3", "0.5", "1", "2.5");

    private static string Over(string term, string separator) => string.Join(separator, Enumerable.Range(0, Parts).Select(i => "#" + term.Replace("{0}", $"{i}", StringComparison.Ordinal)));

    private string Number(int depth) => depth == 0 ? $"{Pick("", "", "2 * ", "0.1 * ", "-")}#{Pick("a", "b", "c")}{random.Next(Parts)}" : random.Next(10) switch
    {
        0 => $"({Number(depth - 1)} + {Number(depth - 1)} + {Number(depth - 1)})",
        1 => $"({Number(depth - 1)} - {Number(depth - 1)})",
        2 => $"({Number(depth - 1)} * {Number(depth - 1)} * {Number(0)})",
        3 => $"{Pick("min", "max")}({Number(depth - 1)}, {Number(depth - 1)}, {Pick("1", Number(0))})",
        4 => $"if({Condition(depth - 1)}, {Number(depth - 1)}, {Number(depth - 1)})",
        5 => $"(#fixed - {Number(depth - 1)})",
        6 => $"({Number(depth - 1)} / {Pick("4", $"(1 + #a{random.Next(Parts)})")})",
        7 => $"({Over(Pick("a{0}", "b{0} * 1.5", "a{0} * 0.7"), " + ")})",
        8 => $"abs({Number(depth - 1)} - {Number(0)})",
        _ => Condition(depth - 1),
    };

    private string Condition(int depth) => (depth == 0 ? 0 : random.Next(6)) switch
    {
        < 3 => $"({Number(depth)} {Pick("<", "<=", ">", ">=", "==", "!=")} {Pick("0", "1", "2", "1.4", Number(0))})",
        3 => $"({Condition(depth - 1)} && {Condition(depth - 1)} && {Condition(0)})",
        4 => $"({Condition(depth - 1)} || {Condition(depth - 1)} || {Condition(0)})",
        _ => $"(!{Condition(depth - 1)})",
    };
}
