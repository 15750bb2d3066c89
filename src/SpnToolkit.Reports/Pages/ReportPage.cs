using SpnToolkit.Nets;
using SpnToolkit.Reports.Drawings;
using SpnToolkit.Structure;
using static SpnToolkit.Reports.Pages.Markup;

namespace SpnToolkit.Reports.Pages;

/// <summary>Writes the findings as one page. It has no script and refers to nothing outside itself, and its own policy forbids both.</summary>
internal sealed class ReportPage(Findings findings)
{
    private const int MostListed = 200;
    private const int LongestFormula = 300;

    // Scaled down to the page, a wider picture could not be read, so it scrolls.
    private const float WidestFitted = 1700;

    private const string Key = "Circles are places, with their initial tokens. "
        + "Thin bars are immediate transitions, white boxes exponential and black boxes general. "
        + "A guard stands in brackets. An arc that ends in a circle inhibits, and one with a zigzag takes every token.";

    private const string AboutDistributions = "The distribution behind each percentile, response time and chance of exceeding a limit, with the point that was asked for.";

    private const string AboutTimed = "Each curve joins 100 computed points. A swing that is over between two of them does not show.";
    private const string AboutUncertainty = "How each measure spreads when the uncertain parameters follow their distributions.";
    private const string AboutLimits = "Each measure with the average from the start up to a time t in place of every long-run average and throughput.";

    private Net Net => findings.Model.Net;

    private Solution? Solution => findings.Solution;

    public string Render()
    {
        string varied = string.Join(", ", findings.Sweep?.Grid.Parameters ?? []);
        (string Id, string Title, Markup? Body)[] all =
        [
            ("results", "Results", Results()),
            ("requirements", "Requirements", Requirements()),
            ("uncertainty", "Uncertain parameters", findings.Uncertainty is { } spread ? CurveSections.OverTime(spread, AboutUncertainty) : null),
            ("warnings", "Warnings", Warnings()),
            ("method", "Class and method", ClassAndMethod()),
            ("parameters", "Parameters", Parameters()),
            ("net", "Net", PictureOf(findings.Net, Key)),
            ("sweep", $"Varying {varied}", findings.Sweep is { } plan ? CurveSections.Sweep(plan, findings.Rows) : null),
            ("distributions", "Distributions", CurveSections.OverTime(findings.Distributions, AboutDistributions)),
            ("time", "Over time", CurveSections.OverTime(findings.Timed, AboutTimed)),
            ("limits", "Towards the long run", CurveSections.OverTime(findings.TowardsLimits, AboutLimits)),
            ("structure", "Structure", Structure()),
            ("states", "Reachability graph", findings.States is { } states ? PictureOf(states, null) : null),
            ("model", "Model", ModelListing.Of(findings.Model.Source)),
        ];
        var sections = all.Where(section => section.Body is not null).ToArray();
        Markup body = Join(
            Tag("header", Tag("h1", findings.Name), ModelListing.Introduction(findings.Model.Source) is { Length: > 0 } text ? Tag("p", text) : null),
            Tag("nav", sections.Select(section => Tag("a", ("href", $"#{section.Id}"), section.Title))),
            Tag("main", sections.Select(section => Tag("section", ("id", section.Id), Tag("h2", section.Title), section.Body))),
            Tag("footer", $"Made by SpnToolkit {typeof(Model).Assembly.GetName().Version!.ToString(3)}"));
        return $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
            <link rel="icon" href="data:,">
            {Tag("title", findings.Name).Html}
            <style>
            {PageStyle.Css}
            </style>
            </head>
            {Tag("body", body).Html}
            </html>

            """;
    }

    private static Markup PictureOf(Picture picture, string? caption) => picture.Layout is { } layout
        ? Tag(
            "figure",
            Tag(layout.Bounds.Size.X > WidestFitted ? "div.large" : "div.picture", new Markup(FigureSvg.Render(layout))),
            caption is null ? null : Tag("figcaption", caption))
        : Tag("p.problem", $"It is not drawn: {picture.Failure}.");

    private static Markup? Rest(int count) =>
        count > MostListed ? Tag("p.aside", $"And {Numbers.Count(count - MostListed)} more, which spn check --format json lists.") : null;

    private Markup Results()
    {
        if (Solution is not { } solution)
        {
            return Tag("p", "The model has no measure, so nothing was solved.");
        }

        var writer = new ExprWriter(Net);
        Dictionary<string, Verification> checks = solution.Verification.ToDictionary(check => check.Measure);
        bool isSimulated = solution.Method == Method.Simulate;
        string meaning = isSimulated ? "is the half-width of a 99% confidence interval" : "bounds or estimates the distance from the true value of the model as written, as its kind says";
        string[] header = ["Measure", "Value", isSimulated ? "Error (99%)" : "Error", "Kind", .. checks.Count > 0 ? ["Simulated"] : (string[])[]];
        return Join(
            Table("results", header, Net.Measures.Select(measure => Row(measure, solution[measure.Name]))),
            Tag("p.aside", $"Values show only the digits that the error supports. The error {meaning}."));

        object?[] Row(Measure measure, Estimate estimate)
        {
            string formula = Plots.ChartText.Plain(writer.Write(measure.Value), LongestFormula);
            object?[] row =
            [
                Join(
                    Tag("span.name", measure.Name),
                    Tag("small", Tag("code", formula)),
                    estimate.Note is null ? null : Tag("small", Tag("strong", estimate.Note))),
                Tag("span.value", Numbers.Supported(estimate.Value, estimate.Error)),
                Tag("span.error", $"± {Numbers.RoundedUp(estimate.Error)}"),
                Tag("span", EnumNames.Of(estimate.ErrorKind)),
            ];
            return checks.TryGetValue(measure.Name, out Verification? check) ? [.. row, Verdict(check)] : row;
        }

        static Markup Verdict(Verification check) =>
            Join(Tag("span.error", check.Simulated.ToString()), Tag("small", check.Agrees ? check.Simulated.Note ?? "agrees" : Tag("strong", "DISAGREES")));
    }

    private Markup? Requirements() => Solution is not { Requirements.Count: > 0 } solution ? null : Table(
        "results",
        ["Requirement", "Verdict", "Value"],
        solution.Requirements.Select(verdict => new object?[] { Tag("code", verdict.Text), verdict.IsMet == true ? verdict.Word : Tag("strong", verdict.Word), verdict.Value?.ToString() }));

    private Markup? Warnings()
    {
        Diagnostic[] warnings =
        [
            .. findings.Model.Warnings,
            .. findings.Check.Survey?.Warnings ?? [],
            .. (Solution?.Warnings ?? []).Select(warning => new Diagnostic(warning, IsWarning: true)),
        ];
        return warnings.Length == 0 ? null : Join(
            warnings.Take(MostListed)
                .Select(warning => warning.Location is { } at ? warning with { Location = at with { File = Path.GetFileName(at.File) } } : warning)
                .Select(warning => Tag("pre.problem", warning.ToString())),
            Rest(warnings.Length));
    }

    // Simulation does not classify, but the check may have.
    private Markup ClassAndMethod()
    {
        SolveOptions options = findings.Options;
        bool isRandom = Solution is { Method: Method.Simulate } or { Verification.Count: > 0 };
        (string Name, double? Value)[] settings =
            [("tolerance", options.Tolerance), ("phases", options.Phases), ("step", options.Step), ("runs", options.Runs)];
        IEnumerable<string> given = settings.Where(setting => setting.Value is not null)
            .Select(setting => $"{setting.Name} {Numbers.Exact(setting.Value!.Value)}");
        string netClass = findings.Check.Classification is { } known ? $"{EnumNames.Of(known.Class)}: {known.Reason}"
            : Solution is { Class: NetClass.Ctmc } ? "ctmc: every timed transition is exponential"
            : "unknown: the reachability graph was not built";
        return Facts(
        [
            ["Class", netClass],
            ["Method", Solution is null ? "" : $"{EnumNames.Of(Solution.Method)}: {Solution.MethodReason}"],
            ["States", (Solution?.States.Solved is null ? findings.Check.States : Solution.States)?.Describe() ?? ""],
            ["Reduced", Solution?.ReductionDetails ?? ""],
            ["Work", Solution?.Details ?? ""],
            ["Settings", string.Join(", ", isRandom ? given.Append(FormattableString.Invariant($"seed {options.Seed}")) : given)],
        ]);
    }

    private Markup? Parameters()
    {
        HashSet<string> replaced = [.. findings.Model.Settings.Overrides.Select(setting => setting.Name.Split('[')[0])];
        object?[] Row(Parameter parameter)
        {
            string values = string.Join(", ", parameter.Values.Take(MostListed).Select(value => Numbers.Short(value, parameter.IsList ? 8 : 15)))
                + (parameter.Values.Count > MostListed ? ", …" : "");
            string remark = replaced.Contains(parameter.Name) ? "set for this report" : parameter.IsDerived ? "follows from others" : "";
            return [parameter.Name, parameter.IsList ? $"[{values}]" : values, Tag("small", remark)];
        }

        return Net.Parameters.Count == 0 ? null : Table("parameters", ["Parameter", "Value", ""], Net.Parameters.Select(Row));
    }

    private Markup Structure()
    {
        var text = new NetCheckText(findings.Check);
        return Tag(
            "div.columns",
            Tag(
                "div",
                Facts(text.Facts().Where(fact => fact[0] is not ("Class" or "States" or ""))),
                findings.Check.Limit is { } limit
                    ? Tag("p.aside", $"Without the reachability graph, only what the arcs show is given: {findings.Word(limit)}.")
                    : null,
                text.Invariants().Select(list => Join(
                    Tag("h3", list.Heading),
                    Tag("ul", list.Invariants.Take(MostListed).Select(sum => Tag("li", Tag("code", sum)))),
                    Rest(list.Count)))),
            Tag("div", Table("places", NetCheckText.PlaceHeader, text.Places().Take(MostListed)), Rest(Net.Places.Count)));
    }
}
