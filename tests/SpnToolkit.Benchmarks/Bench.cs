using System.Runtime.InteropServices;

namespace SpnToolkit.Benchmarks;

/// <summary>A scratch folder, and the tool as users install it.</summary>
internal sealed class Bench : IDisposable
{
    private readonly string root = FindRoot(AppContext.BaseDirectory);
    private string? tool;

    public string Folder { get; } = Directory.CreateTempSubdirectory("spn-benchmark").FullName;

    private string Tool => tool ??= Setting("SPN_TOOL") ?? Publish();

    /// <summary>A path from the environment; null if it is not set.</summary>
    public static string? Setting(string name) => Environment.GetEnvironmentVariable(name) is { Length: > 0 } path ? Path.GetFullPath(path) : null;

    /// <summary>A time counts only if both sides gave the same answer.</summary>
    public static void RequireAgreement(double ours, double? theirs, double relative)
    {
        if (theirs is { } other && !(Math.Abs(ours - other) <= relative * Math.Abs(other)))
        {
            throw new BenchmarkException($"the values disagree: ours is {ours}, the other {other}");
        }
    }

    public string PathOf(string path) => Path.Combine(root, path);

    /// <summary>A shipped model, such as <c>classic/kanban</c>.</summary>
    public string Model(string name) => Path.Combine(root, "models", $"{name}.spn");

    /// <summary>Writes a file in the scratch folder, and gives its path.</summary>
    public string Write(string name, string text)
    {
        string path = Path.Combine(Folder, name);
        File.WriteAllText(path, text);
        return path;
    }

    public Run Spn(params string[] arguments) => Run.Typical(Folder, [Tool, .. arguments]);

    public Run SpnOnce(params string[] arguments) => Run.Once(Folder, [Tool, .. arguments]);

    public Run Solve(string path, params string[] options) => Spn(["solve", path, "--format", "json", .. options]);

    public void Dispose() => Directory.Delete(Folder, recursive: true);

    private static string FindRoot(string folder) => File.Exists(Path.Combine(folder, "SpnToolkit.sln")) ? folder : FindRoot(Path.GetDirectoryName(folder)!);

    private string Publish()
    {
        string platform = OperatingSystem.IsWindows() ? "win" : OperatingSystem.IsMacOS() ? "osx" : "linux";
        string runtime = $"{platform}-{(RuntimeInformation.OSArchitecture == Architecture.Arm64 ? "arm64" : "x64")}";
        string project = Path.Combine(root, "src", "SpnToolkit.Cli");
        Run.Once(Folder, "dotnet", "publish", project, "-r", runtime, "--no-self-contained", "--artifacts-path", "artifacts", "-o", "tool", "--disable-build-servers");
        return Path.Combine(Folder, "tool", "spn");
    }
}
