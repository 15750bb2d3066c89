using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;

namespace SpnToolkit.Studies;

/// <summary>One number that a study can vary: a parameter, or an item of one that is a list.</summary>
internal sealed record NamedValue(string Name, double Value, Parameter Parameter)
{
    public static NamedValue[] AllOf(Model model) =>
    [
        .. model.Net.Parameters.SelectMany(parameter => parameter.Values.Select(
            (value, index) => new NamedValue(parameter.IsList ? Names.Indexed(parameter.Name, index) : parameter.Name, value, parameter))),
    ];

    /// <summary>The number of that name, or all the items of the list of that name.</summary>
    /// <exception cref="ModelException">There is none.</exception>
    public static NamedValue[] Find(Model model, string name)
    {
        const int MostListed = 20;
        NamedValue[] all = AllOf(model), found = Array.FindAll(all, value => value.Name == name || value.Parameter.Name == name);
        string[] known = [.. model.Net.Parameters.Select(parameter => parameter.IsList ? $"{parameter.Name}[0..{Numbers.Count(parameter.Values.Count - 1)}]" : parameter.Name)];
        string hint = Spelling.Hint(name, all.Select(value => value.Parameter.Name)) is { Length: > 0 } near ? near
            : known.Length == 0 ? "; the model has none"
            : $"; the model has {string.Join(", ", known.Take(MostListed))}{(known.Length > MostListed ? ", ..." : "")}";
        return found.Length > 0 ? found : throw new ModelException($"unknown parameter '{name}'{hint}");
    }

    /// <summary>The model with another value in this one's place; null if it is then wrong.</summary>
    public Model? TrySet(Model model, double value)
    {
        try
        {
            return model.With(Name, value);
        }
        catch (ModelException)
        {
            return null;
        }
    }
}
