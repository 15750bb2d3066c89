using System.Text.Json;

namespace SpnToolkit.Cli;

/// <summary>Words the library's failures and remedies for the command line.</summary>
internal static class Flags
{
    // The settings whose flag is not their name in lower case with hyphens.
    private static readonly Dictionary<string, string> Irregular = new()
    {
        ["Timings"] = "--plugin",
        [Formats.ModelFile.ParametersSetting] = "--set",
        [nameof(Studies.Optimization.ScanPoints)] = "--scan",
        [nameof(Reports.ReportOptions.TimeForCurves)] = "--curve-seconds",
        [nameof(Model.With)] = "--set",
        [nameof(Model.WithMeasures)] = "--measure",
    };

    public static string Word(string setting, string? value)
    {
        string flag = Irregular.GetValueOrDefault(setting) ?? $"--{JsonNamingPolicy.KebabCaseLower.ConvertName(setting)}";
        return value is null ? flag : $"{flag} {value}";
    }

    public static string Word(Diagnostic diagnostic) => diagnostic.ToString(Word);

    public static string Word(ModelException failure) => string.Join('\n', failure.Diagnostics.Select(Word));

    public static string Word(LimitException failure) => Remedy.Append(failure.Cause, failure.Remedies, Word);
}
