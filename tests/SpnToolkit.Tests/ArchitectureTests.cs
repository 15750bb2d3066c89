using System.Reflection;
using System.Runtime.CompilerServices;
using ArchUnitNET.Domain;
using ArchUnitNET.Loader;
using SpnToolkit.Tests.Support;
using static ArchUnitNET.Fluent.ArchRuleDefinition;

namespace SpnToolkit.Tests;

/// <summary>Holds the code to the layers of docs/architecture.md.</summary>
internal sealed class ArchitectureTests
{
    // Each folder of the core, with the folders that it may use. The shared types at the root are open to all.
    private static readonly Dictionary<string, string[]> Layers = new()
    {
        ["Data"] = [],
        ["Numerics"] = [],
        ["Distributions"] = ["Data", "Numerics"],
        ["Nets"] = ["Numerics", "Distributions"],
        ["Language"] = ["Data", "Distributions", "Nets"],
        ["Simulation"] = ["Numerics", "Distributions", "Nets"],
        ["Reductions"] = ["Numerics", "Distributions", "Nets"],
        ["StateSpaces"] = ["Numerics", "Distributions", "Nets", "Reductions"],
        ["Structure"] = ["Numerics", "Distributions", "Nets", "Reductions", "StateSpaces"],
        ["Solvers"] = ["Numerics", "Distributions", "Nets", "StateSpaces"],
        ["Analysis"] = ["Numerics", "Distributions", "Nets", "Simulation", "Reductions", "StateSpaces", "Structure", "Solvers"],
        ["Studies"] = ["Data", "Numerics", "Distributions", "Nets", "Language", "Analysis"],
    };

    private static readonly string[] Methods = Folders("src/SpnToolkit/Solvers");

    private static readonly Lazy<Architecture> Code = new(() => new ArchLoader()
        .LoadAssemblies(typeof(Model).Assembly, typeof(SpnToolkit.Formats.ModelFile).Assembly, typeof(SpnToolkit.Reports.Report).Assembly, typeof(SpnToolkit.Cli.Shell).Assembly).Build());

    private static IEnumerable<string> Present => Folders("src/SpnToolkit").Except(["Common", "bin", "obj"]);

    [TestCaseSource(nameof(Present))]
    public void Layer_UsesOnlyThoseBelowIt(string layer)
    {
        Assert.That(Layers, Does.ContainKey(layer), "a new folder needs its place among the layers");
        Forbid(Under(layer), Under([.. Layers.Keys.Except([layer, .. Layers[layer]])]));
        if (layer is not ("Studies" or "Structure"))
        {
            Forbid(Under(layer), @"^SpnToolkit\.Model$");
        }
    }

    [TestCaseSource(nameof(Methods))]
    public void Solver_SeesNoSibling(string method)
    {
        Forbid(Under($"Solvers.{method}"), Under([.. Methods.Except([method]).Select(sibling => $"Solvers.{sibling}")]));
        Forbid(@"^SpnToolkit\.Solvers\.[^.]+$", Under($"Solvers.{method}"));
    }

    [Test]
    public void Solvers_KnowNoExpressionAndNoMeasureFunction() => Forbid(Under("Solvers"), @"^SpnToolkit\.Nets\.(?!(MeasureSet|Net|Transition)$)");

    [Test]
    public void FrontEnds_ReachNoSolver() => Forbid(Under("Formats", "Reports", "Cli"), Under("Solvers"));

    [Test]
    public void Antlr_StaysInTheReaders() => Forbid(@"^SpnToolkit\.(?!Language\.|Formats\.)", "^Antlr4");

    [Test]
    public void Core_HasNoStaticFieldThatCanBeAssigned() => Assert.That(
        typeof(Model).Assembly.GetTypes().Where(type => !type.Name.StartsWith('<') && !type.IsDefined(typeof(CompilerGeneratedAttribute)) && type.Namespace?.Contains("Generated", StringComparison.Ordinal) != true)
            .SelectMany(type => type.GetFields(BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic))
            .Where(field => field is { IsInitOnly: false, IsLiteral: false } && !IsMadeOnFirstUse(field)).Select(field => $"{field.DeclaringType}.{field.Name}"),
        Is.Empty);

    // A property with no setter, whose value is a constant table.
    private static bool IsMadeOnFirstUse(FieldInfo field) =>
        field.DeclaringType!.GetProperty(field.Name.Split('<', '>').ElementAtOrDefault(1) ?? "", BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic) is { CanWrite: false };

    private static string[] Folders(string parent) => [.. new DirectoryInfo(Repository.PathOf(parent)).GetDirectories().Select(folder => folder.Name).Order(StringComparer.Ordinal)];

    private static string Under(params string[] folders) => $@"^SpnToolkit\.({string.Join('|', folders)})\.";

    private static void Forbid(string users, string used)
    {
        Assert.That(Types().That().HaveFullNameMatching(users).GetObjects(Code.Value), Is.Not.Empty, users);
        var rule = Types().That().HaveFullNameMatching(users).Should().NotDependOnAny(Types(includeReferenced: true).That().HaveFullNameMatching(used));
        Assert.That(rule.Evaluate(Code.Value).Where(result => !result.Passed).Select(result => result.Description), Is.Empty);
    }
}
