using System.Reflection;
using SpnToolkit.Distributions;

namespace SpnToolkit.Cli;

/// <summary>Loads the timings of <c>--plugin</c>: the public static <see cref="Timing"/> properties of an assembly's public types.</summary>
internal static class Plugins
{
    public static TimingRegistry Load(TimingRegistry registry, IEnumerable<string> paths) =>
        paths.SelectMany(TimingsIn).Distinct().Aggregate(registry, (known, timing) => known.With(timing));

    private static Timing[] TimingsIn(string path)
    {
        try
        {
            Timing[] timings =
            [
                .. Assembly.LoadFrom(path).GetExportedTypes()
                    .SelectMany(type => type.GetProperties(BindingFlags.Public | BindingFlags.Static))
                    .Where(property => property.PropertyType == typeof(Timing))
                    .Select(property => (Timing)property.GetValue(null)!),
            ];
            return timings.Length > 0 ? timings : throw new ModelException($"the plug-in '{path}' has no public static property of type Timing");
        }
        catch (Exception failure) when (failure is not ModelException)
        {
            throw new ModelException($"cannot load the plug-in '{path}': {failure.GetBaseException().Message.Trim()}");
        }
    }
}
