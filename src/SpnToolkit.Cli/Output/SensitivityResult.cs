using System.Text.Json;
using SpnToolkit.Studies;

namespace SpnToolkit.Cli.Output;

/// <summary>The solution, and for each measure the parameters in the order of their effect.</summary>
internal sealed class SensitivityResult(Model model, Sensitivity sensitivity) : IResult
{
    private readonly SolutionResult solved = new(model, sensitivity.Solution);

    /// <summary>Whether the parameter provably plays no part in the net or the measures, as an item of a list for another case.</summary>
    public static bool IsUnused(Effect effect) => effect.Derivative is { Value: 0, Error: 0 };

    public void WriteTable(TextWriter writer)
    {
        solved.WriteTable(writer);
        string error = sensitivity.Solution.Method == Method.Simulate ? "Error (99%)" : "Error";
        foreach ((string measure, IReadOnlyList<Effect> effects) in sensitivity.Effects)
        {
            writer.WriteLine();
            writer.WriteColumns(!double.IsFinite(sensitivity.Solution[measure].Value) ? [[$"Effect on {measure}: none can be given, since it is infinite"]]
                : effects.All(IsUnused) ? [[$"Effect on {measure}: none"]]
                : [[$"Effect on {measure}", "Value", "Elasticity", error, "Derivative", error], .. effects.Where(effect => !IsUnused(effect)).Select(Row)]);
        }

        string[] unused = [.. sensitivity.Effects.Values.SelectMany(effects => effects).GroupBy(effect => effect.Parameter).Where(all => all.All(IsUnused)).Select(all => all.Key)];
        string[][] others =
        [
            .. sensitivity.LeftOut.Select((pair, index) => new[] { index == 0 ? "Left out" : "", $"{pair.Key}: {pair.Value}" }),
            .. unused.Chunk(6).Select((names, index) => new[] { index == 0 ? "No effect" : "", string.Join(", ", names) }),
        ];
        if (others.Length > 0)
        {
            writer.WriteLine();
            writer.WriteColumns(others);
        }
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        solved.WriteJson(json);
        json.WriteStartObject("sensitivity");
        foreach ((string measure, IReadOnlyList<Effect> effects) in sensitivity.Effects)
        {
            json.WriteStartObject(measure);
            foreach (Effect effect in effects)
            {
                json.WriteStartObject(effect.Parameter);
                Write(json, "derivative", effect.Derivative);
                Write(json, "elasticity", effect.Elasticity);
                json.WriteString("errorKind", EnumNames.Of(effect.Derivative.ErrorKind));
                if (NoteOn(effect) is { } note)
                {
                    json.WriteString("note", note);
                }

                json.WriteEndObject();
            }

            json.WriteEndObject();
        }

        json.WriteEndObject();
        json.WriteObject("leftOut", () => sensitivity.LeftOut.ToList().ForEach(pair => json.WriteString(pair.Key, pair.Value)));
    }

    public IEnumerable<object?[]> CsvRows() =>
    [
        ["measure", "parameter", "value", "derivative", "derivative_error", "elasticity", "elasticity_error", "note"],
        .. sensitivity.Effects.SelectMany(ranking => ranking.Value.Select(
            object?[] (effect) => [ranking.Key, effect.Parameter, effect.Value, .. Cells(effect.Derivative), .. Cells(effect.Elasticity), NoteOn(effect)])),
    ];

    /// <summary>As <see cref="SolutionResult.Conclude"/>.</summary>
    public int Conclude(Invocation call)
    {
        foreach ((string parameter, string reason) in sensitivity.LeftOut.Where(_ => call.Format == "csv"))
        {
            call.Warn($"'{parameter}' is left out: {reason}");
        }

        return solved.Conclude(call);
    }

    private static object?[] Cells(Estimate estimate) => double.IsNaN(estimate.Value) ? [null, null] : [estimate.Value, estimate.Error];

    private static string? NoteOn(Effect effect) => !effect.IsDerived || IsUnused(effect) ? effect.Note
        : effect.Note is null ? "derived from others, and varied alone"
        : $"{effect.Note}; derived from others, and varied alone";

    private static string[] Row(Effect effect) =>
        [effect.Parameter, Numbers.Short(effect.Value), .. Shown(effect.Elasticity), .. Shown(effect.Derivative), .. NoteOn(effect) is { } note ? [$"({note})"] : (string[])[]];

    // Six digits rank as well as twelve. What is lost in its error is shown as 0, so the error grows by it.
    private static string[] Shown(Estimate estimate)
    {
        (double value, double size) = (estimate.Value, Math.Abs(estimate.Value));
        return double.IsNaN(value) ? ["none", ""]
            : size < estimate.Error / 10 ? ["0", $"± {Numbers.RoundedUp(estimate.Error + size)}"]
            : [Numbers.Supported(value, Math.Max(estimate.Error, 1e-6 * size)), $"± {Numbers.RoundedUp(Math.Max(estimate.Error, 1e-6 * size))}"];
    }

    private static void Write(Utf8JsonWriter json, string name, Estimate estimate)
    {
        if (double.IsNaN(estimate.Value))
        {
            json.WriteNull(name);
            json.WriteNull(name + "Error");
        }
        else
        {
            json.WriteReal(name, estimate.Value);
            json.WriteReal(name + "Error", estimate.Error);
        }
    }
}
