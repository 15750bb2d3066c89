using System.Diagnostics;
using System.Text.RegularExpressions;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Docs;

/// <summary>The manual is run as a reader would run it: <c>sh</c> blocks must succeed, and <c>console</c> blocks must print what they show.</summary>
[Parallelizable(ParallelScope.All)]
internal sealed class ManualTests
{
    private static IEnumerable<string> Pages => Manual.Pages;

    private static IEnumerable<TestCaseData> PagesWithCommands =>
        Pages.Where(page => Commands(page).Any()).Select(page => page == "README.md" ? new TestCaseData(page) : new TestCaseData(page).SetCategory("Slow"));

    [TestCaseSource(nameof(PagesWithCommands))]
    [Platform(Exclude = "Win", Reason = "the commands are written for a POSIX shell")]
    public void Commands_RunAsShown(string page)
    {
        using var folder = new TemporaryFolder();
        Bash(folder, """cp -R "$MODELS" models && mkdir -p docs/images""");
        foreach (var (command, shown) in Commands(page))
        {
            string printed = Bash(folder, command);
            if (shown is not null)
            {
                Manual.AssertAlike(printed, shown, command);
            }
        }
    }

    [TestCaseSource(nameof(Pages))]
    public void Links_LeadSomewhere(string page)
    {
        string path = Repository.PathOf(page);
        IEnumerable<string> broken = Regex.Matches(Prose(path), @"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)").Where(link =>
        {
            string target = link.Groups[1].Value is "" ? path : Path.Combine(Path.GetDirectoryName(path)!, link.Groups[1].Value);
            return !Path.Exists(target) || (link.Groups[2].Success && !Anchors(target).Contains(link.Groups[2].Value));
        }).Select(link => link.Value);
        Assert.That(broken, Is.Empty);
    }

    [Test]
    public void Tutorial_ShowsTheShippedModels()
    {
        string tutorial = File.ReadAllText(Repository.PathOf("docs/tutorial.md"));
        Assert.That(Directory.GetFiles(Repository.PathOf("models/tutorial")).Count(path => tutorial.Contains(File.ReadAllText(path), StringComparison.Ordinal)), Is.EqualTo(4));
    }

    private static string Prose(string path) => Regex.Replace(File.ReadAllText(path), "^```.*?^```", "", RegexOptions.Singleline | RegexOptions.Multiline);

    private static IEnumerable<string> Anchors(string path) =>
        Regex.Matches(Prose(path), "^#+ (.*)", RegexOptions.Multiline).Select(heading => Regex.Replace(heading.Groups[1].Value.ToLowerInvariant(), @"[^\w -]", "").Replace(' ', '-'));

    // Building, testing and installing are left to CI, which does them in a fresh clone.
    private static IEnumerable<(string Command, string? Shown)> Commands(string page) =>
        Regex.Matches(File.ReadAllText(Repository.PathOf(page)), @"^```(sh|console)\n(.*?)^```", RegexOptions.Singleline | RegexOptions.Multiline)
            .Select(block => (Kind: block.Groups[1].Value, Text: block.Groups[2].Value))
            .Where(block => !block.Text.StartsWith("dotnet ", StringComparison.Ordinal))
            .Select(block => block.Kind == "console" && block.Text.Split('\n', 2) is [var line, var shown] ? (line.TrimStart('$'), shown) : (block.Text, (string?)null));

    private static string Bash(TemporaryFolder folder, string script)
    {
        using Process process = Process.Start(new ProcessStartInfo("bash", ["-e", "-c", $"spn() {{ dotnet \"$SPN\" \"$@\"; }}\n{script}"])
        {
            WorkingDirectory = folder.Path,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["SPN"] = Spn.AssemblyPath, ["MODELS"] = Repository.PathOf("models") },
        })!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        Assert.That(process.ExitCode, Is.Zero, $"{script}\n{errors.Result}");
        return output;
    }
}
