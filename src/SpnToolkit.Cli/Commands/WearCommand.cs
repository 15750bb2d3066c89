using System.CommandLine;
using SpnToolkit.Aging;
using SpnToolkit.Cli.Output;
using SpnToolkit.Data;
using SpnToolkit.Reports.Plots;

namespace SpnToolkit.Cli.Commands;

internal sealed class WearCommand : SpnCommand
{
    private readonly Argument<string> file = new("FILE.csv") { Description = "Observed wear, in place of --shape and --rate.", Arity = ArgumentArity.ZeroOrOne };
    private readonly Option<string?> policy = SharedOptions.Choice("--policy", "Restart at a fixed age (risk, the default), or at a threshold of wear (alert).", "risk", "alert");
    private readonly Option<double?> shape = SharedOptions.Number("--shape", "The shape of a Gamma increment of wear.", "Z");
    private readonly Option<double?> rate = SharedOptions.Number("--rate", "Its rate; the mean increment is Z / L.", "L");
    private readonly Option<double?> limit = SharedOptions.Number("--limit", "The level of wear at which the system crashes.", "S");
    private readonly Option<double?> start = SharedOptions.Number("--start", "The level after a restart; 0, or the lowest of --levels.");
    private readonly Option<double?> restartCost = SharedOptions.Number("--restart-cost", "The cost of a restart, such as its minutes of downtime.", "C1");
    private readonly Option<double?> crashExtra = SharedOptions.Number("--crash-extra", "What a crash costs more.", "C2");
    private readonly Option<string?> column = SharedOptions.Text("--column", "NAME", "The column of the file.");
    private readonly Option<bool> levels = new("--levels") { Description = "The column holds the level at each observation, not its increment." };
    private readonly Option<double?> interval = SharedOptions.Number("--interval", "The time between observations; 1 by default.", "T");
    private readonly Option<double?> shockRate = SharedOptions.Number("--shock-rate", "Increments come at random shocks: C * t^BETA of them by age t.", "C");
    private readonly Option<double?> shockGrowth = SharedOptions.Number("--shock-growth", "Above 1, shocks come faster with age; 1 by default.", "BETA");
    private readonly Option<double?> risk = SharedOptions.Number("--risk", "Takes the setting at which this share of the cycles ends in a crash.", "R");
    private readonly Option<double?> at = SharedOptions.Number("--at", "Takes this restart interval, or this threshold as a share of the limit.");
    private readonly Option<string?> timeUnit = SharedOptions.Text("--time-unit", "NAME", "The name of the unit of time, for labels.");
    private readonly Option<string?> costUnit = SharedOptions.Text("--cost-unit", "NAME", "The name of the unit of the costs, for labels.");
    private readonly Option<string?> emit = SharedOptions.Text("--emit", "FILE", "Writes the policy as a .spn model.");

    public WearCommand()
        : base(
            "wear",
            "Finds the best restart policy for wear that accumulates toward a limit.",
            "spn aging wear --policy risk --shape 0.2 --rate 0.2 --limit 10 --restart-cost 15 --crash-extra 30",
            "spn aging wear log.csv --column growth_mb --policy alert --limit 3000 --restart-cost 14 --crash-extra 10 --plot alert.svg",
            "spn aging wear --shape 1 --rate 1 --limit 10 --restart-cost 15 --crash-extra 30 --shock-rate 1 --risk 0.05 --emit policy.spn")
    {
        limit.Required = restartCost.Required = crashExtra.Required = true;
        AddAll([file, policy, shape, rate, limit, restartCost, crashExtra, column, levels, start, interval, shockRate, shockGrowth, risk, at, timeUnit, costUnit, emit]);
        AddAll([.. DataOptions.ForSample, .. SharedOptions.ForOutput, SharedOptions.Plot]);
    }

    public override int Run(Invocation call)
    {
        string? modelPath = call.Target(emit);
        CheckCombination(call);
        (GammaFit? fit, double lowest) = call.Get(file) is { } path ? Fit(call, path) : (null, 0);
        double from = call.Get(start) ?? lowest, to = call.Get(limit)!.Value;
        if (from != 0 && !(to > from))
        {
            throw new ModelException($"the limit {Numbers.Short(to)} must be above the level after a restart, {Numbers.Short(from)}");
        }

        (double z, double lambda) = fit is null ? (call.Get(shape)!.Value, call.Get(rate)!.Value) : (fit.Shape, fit.Rate);
        WearProcess wear = call.Get(shockRate) is { } shocks
            ? WearProcess.Shocked(z, lambda, to - from, shocks, call.Get(shockGrowth) ?? 1)
            : WearProcess.Observed(z, lambda, to - from, call.Get(interval) ?? 1);
        Func<WearProcess, double, double, CancellationToken, WearPolicy> create = call.Get(policy) == "alert" ? WearPolicy.Alert : WearPolicy.Risk;
        WearPolicy rule = create(wear, call.Get(restartCost)!.Value, call.Get(crashExtra)!.Value, call.Terminal.Cancellation);
        WearOutcome? asked = call.Get(risk) is { } share ? rule.AtRisk(share) : call.Get(at) is { } setting ? rule.At(setting) : null;
        var result = new WearResult(wear, from, fit, rule, rule.Best(), asked, call.Get(timeUnit), call.Get(costUnit));
        if (modelPath is not null)
        {
            AtomicFile.WriteText(modelPath, rule.ToModel(result.Chosen.Setting));
        }

        if (call.Get(SharedOptions.Plot) is { } plot)
        {
            ChartSvg.Write(plot, AgingCharts.Wear(result));
        }

        call.Write(result);
        return ExitCode.Done;
    }

    private void CheckCombination(Invocation call)
    {
        bool hasFile = call.Get(file) is not null;
        string? fault = hasFile && (call.Get(shape) ?? call.Get(rate)) is not null ? "give either a file or --shape and --rate, not both"
            : !hasFile && (call.Get(shape) is null || call.Get(rate) is null) ? "give --shape and --rate, or a CSV file of observed wear"
            : !hasFile && (call.Get(column) is not null || call.Get(levels)) ? "--column and --levels need a CSV file"
            : call.Get(shockGrowth) is not null && call.Get(shockRate) is null ? "--shock-growth needs --shock-rate"
            : call.Get(interval) is not null && call.Get(shockRate) is not null ? "give either --interval for regular observations or --shock-rate, not both"
            : call.Get(risk) is not null && call.Get(at) is not null ? "give either --risk or --at, not both"
            : call.Get(levels) && call.Get(DataOptions.SkipMissing) ? "--levels needs every observation, since a gap would join two increments; leave out --skip-missing"
            : null;
        if (fault is not null)
        {
            throw new ModelException(fault);
        }
    }

    private (GammaFit Fit, double Lowest) Fit(Invocation call, string path)
    {
        CsvTable table = call.ReadCsv(path, csv => csv.ReadColumn(call.Get(column)));
        void WarnAt(IReadOnlyList<int> rows, string message)
        {
            if (rows.Count > 0)
            {
                call.Warn(new Diagnostic(message + (rows.Count > 1 ? $" (and so in {Numbers.Count(rows.Count - 1)} more rows)" : ""), table.Locate(rows[0]), IsWarning: true));
            }
        }

        LevelSteps steps = call.Get(levels) ? LevelSteps.Of(table.Values) : new LevelSteps(table.Values, [], [], 0);
        WarnAt(steps.Restarts, "the level falls back here, which is taken for a restart and not for an increment");
        WarnAt(steps.Dips, "the level dips here; only what rises above its last peak counts as wear");
        if (!call.Get(levels) && Array.FindIndex(table.Values, increment => increment < 0) is >= 0 and int negative)
        {
            throw new ModelException($"the increment {Numbers.Short(table.Values[negative])} is negative, but wear only grows", table.Locate(negative));
        }

        if (!call.Get(levels) && LevelSteps.LookLikeLevels(table.Values))
        {
            call.Warn("the values nearly always rise from row to row; if they are levels and not increments, give --levels");
        }

        var fit = new GammaFit(steps.Increments, call.Terminal.Cancellation);
        if (fit.IsRejected)
        {
            call.Warn($"the Kolmogorov-Smirnov check rejects the Gamma fit (p = {Numbers.Short(fit.PValue, 2)}), so take the policy as a rough guide");
        }

        return (fit, steps.Lowest);
    }
}
