using System.Globalization;
using QuikGraph;

namespace SpnToolkit.Aging;

/// <summary>Reads the JSON description of a system, which docs/aging.md documents.</summary>
internal static class SystemReader
{
    private const int MostModules = 2000;

    public static SystemDescription Read(string json, string path)
    {
        JsonItem root = JsonItem.Parse(json, path)
            .WithKeys("lifetime", "failure", "system", "application", "modules", "couplings", "detection", "hoursPerYear");
        JsonItem application = root["application"].WithKeys("time", "cost", "leftover");
        JsonItem? detection = root.Optional("detection")?.WithKeys("coverage", "cost");
        IReadOnlyList<JsonItem> modules = root.Optional("modules")?.Items ?? [];
        if (modules.Count > MostModules)
        {
            throw root["modules"].Fault($"may list at most {MostModules} modules");
        }

        var indices = new Dictionary<string, int>();
        foreach (JsonItem name in modules.Select(module => module.WithKeys("name", "waste", "time", "cost")["name"]))
        {
            if (string.IsNullOrWhiteSpace(name.Text) || !indices.TryAdd(name.Text.Trim(), indices.Count))
            {
                throw name.Fault("must be a text that no other module has");
            }
        }

        Outage restart = ReadOutage(application);
        return new SystemDescription(
            ReadLifetime(root["lifetime"]),
            ReadOutage(root["failure"].WithKeys("time", "cost")),
            ReadOutage(root["system"].WithKeys("time", "cost")),
            restart,
            Share(application["leftover"]),
            [.. modules.Select(module => new Module(
                ModelText.Comment(module["name"].Text!.Trim()), Amount(module.Optional("waste"), 0), Hours(module["time"]), Amount(module.Optional("cost"), restart.CostPerHour)))],
            [.. (root.Optional("couplings")?.Items ?? []).SelectMany(coupling => ReadCoupling(coupling, indices))],
            detection is null ? null : new Detection(Share(detection["coverage"]), Amount(detection.Optional("cost"), 0)),
            root.Optional("hoursPerYear") is { } year ? Positive(year) : 8760);
    }

    private static double Positive(JsonItem item) => item.Number(value => value is >= 1e-30 and <= 1e30, "a number above 0 (from 1e-30 to 1e30)");

    private static double Share(JsonItem item) => item.Number(value => value is >= 0 and <= 1, "a share from 0 to 1");

    private static double Amount(JsonItem? item, double otherwise) => item?.Number(value => value is >= 0 and <= 1e30, "a number of at least 0") ?? otherwise;

    private static Outage ReadOutage(JsonItem item) => new(Hours(item["time"]), Positive(item["cost"]));

    private static double Hours(JsonItem item)
    {
        if (item.Text?.Trim() is not { } text)
        {
            return Positive(item);
        }

        string unit = string.Concat(text.Reverse().TakeWhile(char.IsAsciiLetter).Reverse());
        double perHour = unit switch { "ms" => 3.6e6, "s" => 3600, "min" => 60, "h" => 1, "d" => 1.0 / 24, _ => double.NaN };
        return double.TryParse(text[..^unit.Length], NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && value / perHour is >= 1e-30 and <= 1e30
            ? value / perHour
            : throw item.Fault("must be a number of hours above 0, or a text such as \"2 min\" with the unit ms, s, min, h or d");
    }

    private static Lifetime ReadLifetime(JsonItem item)
    {
        switch (item["distribution"].Text)
        {
            case "hypoexp":
                JsonItem rates = item.WithKeys("distribution", "rates")["rates"];
                return rates.Items.Count == 2 ? new StagedLifetime([.. rates.Items.Select(Positive)]) : throw rates.Fault("must be two rates");
            case "erlang":
                double stages = item.WithKeys("distribution", "k", "rate")["k"].Number(k => k is >= 1 and <= 20 && double.IsInteger(k), "a whole number from 1 to 20");
                return new StagedLifetime([.. Enumerable.Repeat(Positive(item["rate"]), (int)stages)]);
            case "exp":
                return new StagedLifetime([Positive(item.WithKeys("distribution", "rate")["rate"])]);
            case "weibull":
                double shape = item.WithKeys("distribution", "shape", "scale")["shape"].Number(value => value is >= 0.2 and <= 20, "a number from 0.2 to 20");
                return new WeibullLifetime(shape, Hours(item["scale"]));
            default:
                throw item["distribution"].Fault("must be \"hypoexp\", \"erlang\", \"exp\" or \"weibull\"");
        }
    }

    // Definitions 1 to 3 of the paper. An edge leads to a module that must restart too.
    private static Edge<int>[] ReadCoupling(JsonItem item, Dictionary<string, int> indices)
    {
        int End(string key) => indices.TryGetValue(item[key].Text?.Trim() ?? "", out int index)
            ? index
            : throw item[key].Fault($"must name a module: {ModelText.Comment(string.Join(", ", indices.Keys.Take(20)))}");
        item.WithKeys("from", "to", "kind");
        (int from, int to) = (End("from"), End("to"));
        return item["kind"].Text switch
        {
            "content" or "common" => [new(from, to), new(to, from)],
            "control" => [new(from, to)],
            "data" or "indirect" => [],
            _ => throw item["kind"].Fault("must be \"content\", \"common\", \"control\", \"data\" or \"indirect\""),
        };
    }
}
