using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using System.Runtime.Loader;

namespace SpnToolkit.Distributions;

/// <summary>Loads the timings of a plug-in: the public static <see cref="Timing"/> and <see cref="StatefulTiming"/> properties and fields of an assembly's public types.</summary>
internal static class Plugins
{
    public static TimingRegistry Load(TimingRegistry registry, string path)
    {
        // Reading the file first gives the usual messages for one that is missing or unreadable.
        TextFile.ReadBytes(path, limit: 1L << 30);
        string full = Path.GetFullPath(path);
        return registry.Plugins.Any(plugin => plugin[0] == full)
            ? registry
            : Register(registry, path, () => new Context(full).LoadFromAssemblyPath(full).GetExportedTypes()).Noting(FilesOf(full));
    }

    /// <summary>Adds the timings that some types declare, each behind a guard against the plug-in's mistakes.</summary>
    public static TimingRegistry Register(TimingRegistry registry, string path, Func<IEnumerable<Type>> types)
    {
        foreach (object declared in TimingsIn(path, types))
        {
            try
            {
                registry = declared is Timing timing
                    ? registry.With(GuardedDistribution.Guard(timing, $"the timing '{timing.Name}' of the plug-in '{path}'"))
                    : registry.WithStateful((StatefulTiming)declared);
            }
            catch (ModelException clash)
            {
                throw CannotLoad(path, $"{clash.Diagnostics[0].Message}; give the new one another name");
            }
        }

        return registry;
    }

    /// <summary>The file of a plug-in, then the assemblies beside it that it uses.</summary>
    private static List<string> FilesOf(string plugin)
    {
        List<string> files = [plugin];
        for (int i = 0; i < files.Count; i++)
        {
            using var image = new PEReader(TextFile.Open(files[i]));
            MetadataReader metadata = image.GetMetadataReader();
            files.AddRange(metadata.AssemblyReferences.Select(reference => $"{metadata.GetString(metadata.GetAssemblyReference(reference).Name)}.dll")
                .Where(name => !File.Exists(Path.Combine(AppContext.BaseDirectory, name)))
                .Select(name => Path.Combine(Path.GetDirectoryName(files[i])!, name)).Where(File.Exists).Except(files).ToArray());
        }

        return files;
    }

    private static object[] TimingsIn(string path, Func<IEnumerable<Type>> types)
    {
        object[] timings;
        try
        {
            MemberInfo[] members =
                [.. types().Where(type => !type.ContainsGenericParameters).SelectMany(type => type.GetMembers(BindingFlags.Public | BindingFlags.Static))];
            timings = [.. members.Select(Read).OfType<object>().Distinct()];
        }
        catch (Exception failure)
        {
            throw CannotLoad(path, failure.GetBaseException() switch
            {
                BadImageFormatException => "it is not a .NET assembly that can be run; give the .dll that 'dotnet build' puts under bin",
                FileNotFoundException missing => $"it needs the assembly '{missing.FileName}'; put that beside it, or build it against this version of spn",
                var cause => cause.Message.Trim(),
            });
        }

        return timings.Length > 0 ? timings : throw CannotLoad(path, "it has no timings; give a public class a public static property of type SpnToolkit.Distributions.Timing");
    }

    private static object? Read(MemberInfo member) => member switch
    {
        PropertyInfo property when IsTiming(property.PropertyType) => property.GetValue(null) ?? throw IsNull(member),
        FieldInfo field when IsTiming(field.FieldType) => field.GetValue(null) ?? throw IsNull(member),
        _ => null,
    };

    private static bool IsTiming(Type type) => type == typeof(Timing) || type == typeof(StatefulTiming);

    private static InvalidOperationException IsNull(MemberInfo member) => new($"{member.DeclaringType?.Name}.{member.Name} is null");

    private static ModelException CannotLoad(string path, string cause) => new($"cannot load the plug-in '{path}': {cause}");

    // A context of its own lets two plug-ins have the same file name. The program's assemblies resolve first, so its types are shared.
    private sealed class Context : AssemblyLoadContext
    {
        private static readonly Assembly Toolkit = typeof(Timing).Assembly;

        public Context(string path)
            : base(path)
        {
            Resolving += (_, name) =>
                Path.Combine(Path.GetDirectoryName(path)!, $"{name.Name}.dll") is var beside && File.Exists(beside) ? LoadFromAssemblyPath(beside) : null;
        }

        // Whichever version it was built against: a second copy of the toolkit would have types of its own.
        protected override Assembly? Load(AssemblyName assemblyName) => assemblyName.Name == Toolkit.GetName().Name ? Toolkit : null;
    }
}
