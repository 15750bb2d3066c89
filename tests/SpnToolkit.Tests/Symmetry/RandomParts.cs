using System.Text;

namespace SpnToolkit.Tests.Symmetry;

/// <summary>
/// Writes a seeded random net of like parts, with every place named by hand. Half of the nets are near misses: one number of one part differs,
/// which may be a rate, a multiplicity, a priority, a weight, a guard, a start, a memory policy or a reset.
/// </summary>
internal sealed class RandomParts
{
    private readonly Random random;
    private readonly StringBuilder text = new();
    private readonly string[][] racks;
    private readonly string[] parts;
    private readonly List<string> fired = [];
    private readonly string oddPart;
    private readonly bool hasClocks;
    private int settingsBeforeOdd;

    public RandomParts(int seed)
    {
        random = new Random(seed);
        hasClocks = random.Next(3) == 0;
        (int count, int size) = random.Next(4) == 0 ? Pick((2, 2), (2, 2), hasClocks ? (2, 2) : (3, 2), hasClocks ? (3, 1) : (2, 3)) : (1, random.Next(2, hasClocks ? 5 : 6));
        racks = [.. Enumerable.Range(0, count).Select(rack => Enumerable.Range(0, size).Select(part => $"{(char)('p' + rack)}{part}").ToArray())];
        parts = [.. racks.SelectMany(rack => rack)];
        (oddPart, settingsBeforeOdd) = (Pick(parts), random.Next(2) == 0 ? -1 : random.Next(10));
        Line($"place on = 1, off, crew = {Pick(1, 1, 1, 2)}");
        Line($"let broken = {Over("+", parts, part => $"#down_{part}")}");
        Line($"transition stop ~ exp({Rate()}) : on -> off");
        Line($"transition go ~ exp({Rate()}) : off -> on");
        AddParts();
        AddRepairs();
        foreach (Action add in new[] { AddPairs, AddRing, AddBlackout, AddPool, AddRackSwitches, AddLinks }.Where(_ => random.Next(4) == 0).Take(parts.Length > 4 ? 1 : 2))
        {
            add();
        }

        for (int measure = 0; measure < 4; measure++)
        {
            Line($"measure m{measure} = {Measure()}");
        }
    }

    public string Text => text.ToString();

    private static string Over(string op, IEnumerable<string> items, Func<string, string> term) => $"({string.Join($" {op} ", items.Select(term))})";

    private T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];

    private string Rate() => FormattableString.Invariant($"{Math.Round(0.3 + (2 * random.NextDouble()), 2)}");

    private void Line(string line) => text.AppendLine(line);

    // A setting that all parts share, unless this is the one in which the odd part differs.
    private Func<string, string> Setting(string usual, string odd)
    {
        bool differs = settingsBeforeOdd-- == 0;
        return part => differs && part == oddPart ? odd : usual;
    }

    private Func<string, string> RateSetting()
    {
        string rate = Rate();
        return Setting(rate, $"{rate} * 1.01");
    }

    private void Each(string name, Func<string, string> transition)
    {
        fired.Add(name);
        Array.ForEach(parts, part => Line($"transition {name}_{part} ~ {transition(part)}"));
    }

    private string[] RackOf(string part) => racks.First(rack => rack.Contains(part));

    private Func<string, string> Factor() => Pick<Func<string, string>>(
        _ => "1",
        _ => "1",
        _ => "(1 + #on)",
        _ => "1 / (1 + broken)",
        part => $"(1 + broken - #down_{part})",
        part => $"(1 + {Over("+", parts.Where(other => other != part), other => $"#up_{other}")})",
        part => $"(1 + {Over("*", RackOf(part), other => $"#up_{other}")})",
        part => $"max({string.Join(", ", RackOf(part).Select(other => $"#down_{other}"))}, 0.5)");

    private void AddParts()
    {
        int tokens = !hasClocks && parts.Length < 4 ? Pick(1, 2) : 1;
        string start = Pick("even", "even", "even", "one", "most");
        Func<string, string> spare = Setting("0", "1");
        foreach (string part in parts)
        {
            bool startsDown = start == "one" ? part == parts[^1] : start == "most" && part != parts[1];
            Line($"place up_{part} = {(startsDown ? 0 : tokens)}, down_{part} = {(startsDown ? tokens : 0)} + {(hasClocks ? "0" : spare(part))}, shop_{part}");
        }

        (Func<string, string> rate, Func<string, string> factor, string servers) = (RateSetting(), Factor(), Pick("1", "inf", "1 + #on"));
        Func<string, string> guard = Setting(Pick("true", "true", "#on > 0", "broken < 3"), "#off > 0");
        Each("fail", part => $"exp({rate(part)} * {factor(part)}, servers = {servers}) : up_{part} -> down_{part} when {guard(part)}");
    }

    private void AddRepairs()
    {
        (Func<string, string> rate, Func<string, string> factor) = (RateSetting(), Factor());
        if (!hasClocks && random.Next(2) == 0)
        {
            // Without repairs, the parts end in one of two states.
            string target = Pick("up", "up", "up", "shop");
            Func<string, string> taken = Setting("1", "2");
            Each("fix", part => $"exp({rate(part)} * {factor(part)}) : {taken(part)}*down_{part} -> {taken(part)}*{target}_{part}");
            if (random.Next(4) == 0)
            {
                Each("scrap", part => $"exp(0.2) : down_{part} -> shop_{part} inhibit off");
            }

            return;
        }

        (Func<string, string> weight, Func<string, string> priority, bool isImmediate) = (Setting("1", "2"), Setting("1", "2"), random.Next(3) > 0);
        Each("take", part => $"{(isImmediate ? $"immediate({weight(part)} * {factor(part)}, {priority(part)})" : $"exp({rate(part)})")} : down_{part} + crew -> shop_{part}");
        (Func<string, string> memory, string guard) = (Pick(Setting("restart", "resume"), Setting("resume", "restart")), Pick("true", "true", "#on > 0"));
        string timing = !hasClocks ? "exp" : guard == "true" && Text.Contains("crew = 1", StringComparison.Ordinal) ? Pick("det", "erlang") : "erlang";
        string Fix(string part) => timing == "erlang" ? $"erlang(2, {rate(part)})" : $"{timing}({rate(part)})";
        Each("fix", part => $"{Fix(part)} : shop_{part} -> up_{part} + crew when {guard}{(timing == "erlang" ? $" memory {memory(part)}" : "")}");
        switch (hasClocks ? random.Next(7) : -1)
        {
            case 0:
                Func<string, string> resets = Pick(Setting("resets fix_@", ""), Setting("", "resets fix_@"));
                Each("blunder", part => $"exp(0.7) : shop_{part} -> shop_{part} {resets(part).Replace("@", part, StringComparison.Ordinal)}");
                break;
            case 1 when timing == "erlang":
                Each("leave", part => $"exp(0.7) : shop_{part} -> down_{part} + crew");
                break;
            case 2 when timing == "erlang":
                Pairs("swap", (one, other) => $"exp(0.6) : shop_{one} + down_{other} -> down_{one} + shop_{other}");
                break;
            case 3:
                Array.ForEach(parts, part => Line($"place slow_{part}"));
                Each("stall", part => $"exp(0.8) : -> slow_{part} when #shop_{part} > 0 inhibit slow_{part}");
                Each("clear", part => $"exp(1.3) : slow_{part} ->");
                break;
            case 4 when parts.Length < 4 && timing == "erlang":
                Each("age", part => $"erlang(2, 0.9) : up_{part} -> down_{part}");
                break;
            case 5:
                Line($"transition jolt ~ exp(0.5) : on -> on resets {string.Join(", ", parts.Select(part => $"fix_{part}"))}");
                break;
        }
    }

    private void Pairs(string name, Func<string, string, string> transition)
    {
        string[][] groups = Pick(racks, [parts]);
        foreach ((string one, string other) in groups.SelectMany(group => group.SelectMany(one => group.Where(other => other != one).Select(other => (one, other)))))
        {
            Line($"transition {name}_{one}_{other} ~ {transition(one, other)}");
        }
    }

    private void AddPairs()
    {
        (Func<string, string> rate, bool isMutual) = (RateSetting(), random.Next(2) == 0);
        Pairs("spread", (one, other) => $"exp({rate(one)}) : {(isMutual ? "up" : "down")}_{one} + up_{other} -> down_{one} + down_{other}");
    }

    private void AddRing()
    {
        string[][] stations = racks.Length > 2 ? racks : [.. parts.Select(part => new[] { part })];
        (Func<string, string> rate, bool isBothWays) = (RateSetting(), random.Next(2) == 0);
        string Down(int station) => Over("+", stations[(station + stations.Length) % stations.Length], part => $"#down_{part}");
        int At(string part) => Array.FindIndex(stations, station => station.Contains(part));
        if (random.Next(2) == 0)
        {
            Each("drag", part => $"exp({rate(part)} * ({Down(At(part) + 1)} + {(isBothWays ? Down(At(part) - 1) : "0")})) : up_{part} -> down_{part}");
            return;
        }

        Line($"place ready = 1, at[{stations.Length}]\ntransition begin ~ immediate(1, 9) : ready -> at[0]");
        Line($"for i in 0..{stations.Length - 1} {{ transition walk[i] ~ exp(2.5) : at[i] -> at[mod(i + 1, {stations.Length})] }}");
        Each("mend", part => $"exp({rate(part)}) : down_{part} + at[{At(part)}] -> up_{part} + at[{At(part)}]");
    }

    private void AddBlackout()
    {
        string All(Func<string, string> arc, string? but = null) => string.Join(" + ", parts.Where(part => part != but).Select(arc));
        switch (random.Next(4))
        {
            case 0:
                Line($"transition blackout ~ exp(0.4) : {All(part => $"all up_{part}")} -> {All(part => $"#up_{part}*down_{part}")}");
                break;
            case 1:
                Line($"transition overhaul ~ exp(3) : {All(part => $"down_{part}")} -> {All(part => $"up_{part}")}");
                break;
            case 2:
                Each("surge", own => $"exp(0.3) : down_{own} + {All(part => $"all up_{part}", own)} -> up_{own} + {All(part => $"#up_{part}*down_{part}", own)}");
                break;
            default:
                Each("alone", own => $"exp(0.9) : up_{own} -> down_{own} inhibit {string.Join(", ", parts.Where(part => part != own).Select(part => $"down_{part}"))}");
                break;
        }
    }

    private void AddPool()
    {
        Line($"place pool = {(parts.Length > 3 ? 1 : 2)}, {string.Join(", ", parts.Select(part => $"jobs_{part}"))}");
        Func<string, string> rate = RateSetting();
        Each("send", part => $"exp({rate(part)}) : pool -> jobs_{part}");
        Each("serve", part => $"exp(1.7 + #up_{part}) : jobs_{part} -> pool");
    }

    private void AddLinks()
    {
        Func<string, string> rate = RateSetting();
        Line("place cable = 1");
        foreach ((string one, string other) in parts.SelectMany(one => parts.Where(other => other != one && parts.Length < 5).Select(other => (one, other))))
        {
            Line($"place link_{one}_{other}\ntransition call_{one}_{other} ~ exp({rate(one)}) : cable -> link_{one}_{other} when #up_{one} > 0");
            Line($"transition drop_{one}_{other} ~ exp(1 + #down_{other}) : link_{one}_{other} -> cable");
        }
    }

    private void AddRackSwitches()
    {
        foreach (string rack in racks.Select(rack => rack[0][..1]))
        {
            Line($"place hot_{rack}\ntransition heat_{rack} ~ exp(0.6) : -> hot_{rack} inhibit hot_{rack}\ntransition cool_{rack} ~ exp(1.4) : hot_{rack} ->");
        }

        Func<string, string> rate = RateSetting();
        Each("burn", part => $"exp({rate(part)}) : up_{part} -> down_{part} when #hot_{part[0]} > 0");
    }

    private string Condition() => Pick(
        "broken >= 2",
        Over("&&", parts, part => $"#up_{part} == 0"),
        Over("||", racks.Select(rack => Over("&&", rack, part => $"#down_{part} > 0")), rack => rack),
        $"{Over("+", parts[..^1], part => $"#up_{part}")} < 2",
        $"#down_{Pick(parts)} > 0",
        $"#down_{parts[0]} > #down_{parts[^1]}",
        $"#shop_{Pick(parts)} > 0 && broken > 0");

    private string Value() => Pick(
        Condition(),
        Condition(),
        "broken",
        $"#up_{Pick(parts)} / (1 + broken)",
        Over("+", parts, part => $"{Array.IndexOf(parts, part)} * #up_{part}"),
        Over("*", parts, part => $"(1 + #up_{part} / (1 + #on))"),
        $"min({string.Join(", ", racks.Select(rack => Over("+", rack, part => $"#up_{part}")))}, 9)",
        Over("+", parts, one => Over("+", parts.Where(other => other != one), other => $"#up_{one} * #down_{other}")));

    private string Measure()
    {
        (string name, string part) = (Pick([.. fired]), Pick(parts));
        string measure = Pick(
            $"steady({Value()})",
            $"steady({Value()})",
            $"steady({Value()}) / (1 + steady({Value()}))",
            $"throughput({name}_{part})",
            $"throughput({name}_{part}, {Value()})",
            $"throughput(stop, {Value()})",
            Over("+", parts, each => $"throughput({name}_{each})"),
            $"firings(1.5, {name}_{part})",
            $"at(1.5, {Value()})",
            $"accumulated(1.5, {Value()})",
            hasClocks ? "steady(#on)" : $"{Pick("lowest", "highest")}(1.5, {Value()})",
            hasClocks ? "steady(broken)" : $"quantile_time_to(0.1, {Condition()})",
            $"reached_by(1.5, {Condition()})",
            $"mean_time_to({Condition()})",
            $"accumulated_until({Condition()}, {Value()})",
            hasClocks ? "steady(#off)" : Over("+", parts, each => $"reached_by(1, #up_{each} == 0)"));

        // The renewal equations of a flat graph with clocks take seconds unless it is small.
        return hasClocks && (parts.Length > 3 || fired.Count > 4) && measure.Contains("(1.5,", StringComparison.Ordinal) ? Measure() : measure;
    }
}
