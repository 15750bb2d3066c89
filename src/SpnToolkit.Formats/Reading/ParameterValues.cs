using SpnToolkit.Language;
using SpnToolkit.Nets;

namespace SpnToolkit.Formats.Reading;

/// <summary>The values that the parameters and constants of a draft have under the user's settings, for a reader that must know a size or a range.</summary>
internal sealed class ParameterValues(NetDraft draft, BindSettings settings)
{
    private Dictionary<string, double>? values;

    /// <summary>Whether the user gives this parameter a value.</summary>
    public bool IsSet(string name) => settings.Overrides.Any(setting => setting.Name == name);

    /// <summary>The value of an expression; NaN if it is no constant. All that it names must be in the draft by the first call.</summary>
    public double Of(Expr value) =>
        value.Replace(node => node is Variable name && (values ??= Bind()).TryGetValue(name.Name, out double known) ? new Constant(known) : null).Fold() is Constant result
            ? result.Value
            : double.NaN;

    private Dictionary<string, double> Bind()
    {
        var alone = new NetDraft("", draft.Origin);
        alone.Parameters.AddRange([.. draft.Parameters, .. draft.Constants]);
        HashSet<string> names = [.. draft.Parameters.Select(parameter => parameter.Name.Text)];
        BindSettings own = settings with { Overrides = [.. settings.Overrides.Where(setting => names.Contains(setting.Name))], Measures = null };
        Dictionary<string, double> known = alone.Parameters.Count == 0 ? [] : new(new Model(ModelSource.Parse(DraftText.Write(alone), []), own).Parameters);
        (known["true"], known["false"]) = (1, 0);
        return known;
    }
}
