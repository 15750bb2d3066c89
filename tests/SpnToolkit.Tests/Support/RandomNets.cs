using System.Text;

namespace SpnToolkit.Tests.Support;

/// <summary>Which general transitions a random net has.</summary>
internal enum RandomClocks
{
    None,

    /// <summary>One, which restarts when interrupted, so the net is regenerative.</summary>
    One,

    /// <summary>Two, with any memory policy; one may reset the other.</summary>
    Several,
}

/// <summary>
/// Small random nets as model text, the same for a seed. Every firing keeps the number of tokens, so they are bounded, and immediates move tokens
/// only to later places, so time always passes. They may have deadlocks and several closed classes. Fixed delays are multiples of 0.5.
/// </summary>
internal sealed class RandomNets
{
    private readonly Random random;
    private readonly StringBuilder text = new();
    private readonly int places;

    private RandomNets(int seed)
    {
        random = new Random(seed);
        places = random.Next(3, 6);
    }

    /// <summary>A net with the long-run measures <c>tokens</c>, <c>marked</c>, <c>flow</c> and <c>mix</c>, and one measure for each other function.</summary>
    public static string Text(int seed, RandomClocks clocks) => new RandomNets(seed).Write(clocks);

    private string Write(RandomClocks clocks)
    {
        Line($"place p0 = {random.Next(1, 4)}, p1 = {random.Next(2)}, {string.Join(", ", Enumerable.Range(2, places - 2).Select(place => $"p{place}"))}");
        for (int place = 0; place < places; place++)
        {
            Line($"transition ring{place} ~ {Exponential("inf")} : p{place} -> p{(place + 1) % places}{Clauses(0.1)}");
        }

        List<string> names = ["ring0", "ring1"];
        string[] general = clocks switch { RandomClocks.None => [], RandomClocks.One => ["g0"], _ => ["g0", "g1"] };
        foreach (string name in general)
        {
            string memory = clocks == RandomClocks.Several ? Pick("", "", "", " memory resume", " memory resume", " memory repeat") : "";
            Line($"transition {name} ~ {General()} : {Arcs(false)}{Clauses(0.25)}{memory}{Resets(name == "g1" ? ["g0"] : [])}");
            names.Add(name);
        }

        for (int i = random.Next(3); i > 0; i--)
        {
            Line($"transition e{i} ~ {Exponential("3")} : {Arcs(false)}{Clauses(0.4)}{Resets(general)}");
        }

        for (int i = random.Next(4); i > 0; i--)
        {
            string weight = Pick("1", "2", "0.5", $"1 + #{Place()}");
            Line($"transition i{i} ~ immediate({weight}, {Pick("1", "1", "2")}) : {Arcs(true)} when {Condition()}{Resets(general)}");
            names.Add($"i{i}");
        }

        string time = Pick("1", "2.5", "3", "1.75"), last = $"#p{places - 1}", counted = names[^1];
        Line($"measure tokens = steady(#{Place()})");
        Line($"measure marked = steady({Condition()})");
        Line($"measure flow = throughput({counted}, 1 + #{Place()})");
        Line($"measure mix = throughput({Pick([.. names])}) / (1 + steady(#p0))");
        Line($"measure now = at({time}, #{Place()})");
        Line($"measure earned = accumulated({time}, #{Place()} - 0.5 * #{Place()})");
        Line($"measure fired = firings({time}, {counted})");
        Line($"measure least = lowest({time}, #p0 + #p1)");
        Line($"measure reached = reached_by({time}, {last} > 0)");
        Line($"measure ever = reached_by(inf, {last} > 1)");
        Line($"measure wait = mean_time_to({last} > 0)");
        Line($"measure cost = accumulated_until({last} > 0, 1 + #p0)");
        return text.ToString();
    }

    private void Line(FormattableString line) => text.Append(FormattableString.Invariant(line)).Append('\n');

    private string Pick(params string[] choices) => choices[random.Next(choices.Length)];

    private string Place() => FormattableString.Invariant($"p{random.Next(places)}");

    private string Condition() => Pick($"#{Place()} > 0", $"#{Place()} == 0", $"#{Place()} < 2", $"#{Place()} + #{Place()} != 1", $"#{Place()} > 1 || #{Place()} == 0");

    private string Exponential(string mostServers)
    {
        string rate = Pick("0.5", "0.8", "1", "1.5", "2");
        return Pick($"exp({rate})", $"exp(mean = {rate})", $"exp({rate}, servers = {Pick("2", mostServers)})", $"exp({rate} / (1 + #{Place()}))");
    }

    private string General() => Pick(
        "det(0.5)", "det(1)", "det(1, weight = 3)", "det(0.5, priority = 2)", "uniform(0.5, 1.5)", "erlang(2, 3)", "weibull(2, 1)",
        "hyperexp([0.4, 0.6], [1, 3])", "lognormal(mean = 1, cv = 0.5)", "triangular(0, 0.5, 2)");

    private string Arcs(bool isForward)
    {
        int first = random.Next(isForward ? places - 1 : places);
        int second = isForward ? random.Next(first + 1, places) : (first + random.Next(1, places)) % places;
        (string from, string to, string other) = (FormattableString.Invariant($"p{first}"), FormattableString.Invariant($"p{second}"), Place());
        return Pick(
            $"{from} -> {to}",
            $"{from} -> {to}",
            $"2*{from} -> 2*{to}",
            $"{from} + {other} -> {to} + {other}",
            isForward ? $"max(1, #{from})*{from} -> max(1, #{from})*{to}" : $"all {from} -> #{from}*{to}");
    }

    private string Clauses(double chance) =>
        (random.NextDouble() < chance ? $" when {Condition()}" : "") + (random.NextDouble() < chance ? $" inhibit {Pick("2*", "2*", "3*", "")}{Place()}" : "");

    private string Resets(string[] clocks) => clocks.Length > 0 && random.Next(4) == 0 ? $" resets {Pick(clocks)}" : "";
}
