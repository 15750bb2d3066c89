using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;
using SpnToolkit.Studies.Sweeps;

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
        NamedValue[] found = Array.FindAll(AllOf(model), value => value.Name == name || value.Parameter.Name == name);
        if (found.Length == 0)
        {
            SweepPlan.CheckName(model, name, null);
        }

        return found;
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
