using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Emit;
using SpnToolkit.Tests.Support;
using SpnToolkit.Tests.Sweeps;

namespace SpnToolkit.Tests.Docs;

/// <summary>
/// Each <c>csharp</c> block of the manual is a whole file of a new project, and sees only the public types. One with statements is run in a
/// folder that holds the shipped models, and must print the <c>text</c> block that follows it directly, if one does.
/// </summary>
[Parallelizable(ParallelScope.All)]
internal sealed class ExampleProgramTests
{
    private const string ImplicitUsings = """
        global using System;
        global using System.Collections.Generic;
        global using System.IO;
        global using System.Linq;
        global using System.Threading;
        global using System.Threading.Tasks;
        """;

    private static readonly string Binaries = Path.GetDirectoryName(Spn.AssemblyPath)!;

    private static readonly Lazy<MetadataReference[]> References = new(() =>
    [
        .. Directory.GetFiles(Path.GetDirectoryName(typeof(object).Assembly.Location)!, "System.*.dll")
            .Where(path => !path.Contains("Native", StringComparison.Ordinal))
            .Concat(((string[])["", ".Aging", ".Formats", ".Reports"]).Select(part => Path.Combine(Binaries, $"SpnToolkit{part}.dll")))
            .Select(path => MetadataReference.CreateFromFile(path)),
    ]);

    private static IEnumerable<Example> Examples => Manual.Pages.SelectMany(page =>
        Regex.Matches(File.ReadAllText(Repository.PathOf(page)), @"^```csharp\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", RegexOptions.Singleline | RegexOptions.Multiline)
            .Select((block, index) => new Example(page, index + 1, block.Groups[1].Value, block.Groups[2].Success ? block.Groups[2].Value : null)));

    // Each takes a process of its own, so only those that show what they print run by default.
    private static IEnumerable<TestCaseData> Programs => Examples.Where(example => example.IsProgram)
        .Select(example => new TestCaseData(example).SetCategory(example.Shown is null ? "Slow" : "Docs"));

    [TestCaseSource(nameof(Examples))]
    public void Example_Compiles(Example example) => Compile(example, "example");

    [TestCaseSource(nameof(Programs))]
    public void Example_RunsAsShown(Example example)
    {
        using var folder = new TemporaryFolder();
        foreach (string model in Directory.GetFiles(Repository.PathOf("models"), "*", SearchOption.AllDirectories))
        {
            folder.Write(Path.GetRelativePath(Repository.Root, model), File.ReadAllText(model));
        }

        // What a reader has after following "Adding a timing".
        File.Copy(Repository.PathOf("tests/SpnToolkit.SamplePlugin/repair.spn"), folder.PathOf("repair.spn"));
        File.WriteAllBytes(folder.PathOf("MyTimings.dll"), Compile(Examples.First(other => other.Page.EndsWith("extending.md", StringComparison.Ordinal)), "MyTimings"));

        // Beside the toolkit's assemblies, where the runtime finds them.
        string name = $"example-{Guid.NewGuid():N}", program = Path.Combine(Binaries, $"{name}.dll");
        try
        {
            File.WriteAllBytes(program, Compile(example, name));
            using var run = new Child(["dotnet", "exec", "--runtimeconfig", Path.ChangeExtension(Spn.AssemblyPath, "runtimeconfig.json"), program], folder.Path);
            Outcome outcome = run.Finish();
            Assert.That(outcome.ExitCode, Is.Zero, outcome.Error);
            if (example.Shown is not null)
            {
                Manual.AssertAlike(outcome.Out, example.Shown, example.ToString());
            }
        }
        finally
        {
            File.Delete(program);
        }
    }

    private static byte[] Compile(Example example, string name)
    {
        var options = new CSharpCompilationOptions(
            example.IsProgram ? OutputKind.ConsoleApplication : OutputKind.DynamicallyLinkedLibrary, nullableContextOptions: NullableContextOptions.Enable);
        using var image = new MemoryStream();
        EmitResult result = CSharpCompilation.Create(name, [CSharpSyntaxTree.ParseText(ImplicitUsings), example.Syntax], References.Value, options).Emit(image);
        Assert.That(result.Diagnostics.Where(found => found.Severity >= DiagnosticSeverity.Warning).Select(found => found.ToString()), Is.Empty);
        return image.ToArray();
    }

    internal sealed record Example(string Page, int Number, string Code, string? Shown)
    {
        public SyntaxTree Syntax => CSharpSyntaxTree.ParseText(Code);

        public bool IsProgram => Syntax.GetRoot().ChildNodes().OfType<GlobalStatementSyntax>().Any();

        public override string ToString() => $"{Page} #{Number}";
    }
}
