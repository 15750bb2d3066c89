using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Cli;

public sealed class ExamplesTests
{
    private static IEnumerable<string> ShippedModels =>
        Directory.GetDirectories(Repository.PathOf("models")).SelectMany(folder => Directory.GetFiles(folder, "*.spn")).Select(path => Path.GetFileNameWithoutExtension(path));

    [TestCaseSource(nameof(ShippedModels))]
    public void Examples_CopiedToAnEmptyFolder_PassCheckWithoutWarnings(string name)
    {
        using var folder = new TemporaryFolder();
        Assert.That(Spn.Run("examples").Out, Does.Contain($"\n{name} "));
        Assert.That(Spn.Run("examples", name, "--output", folder.Path).ExitCode, Is.Zero);
        Outcome check = Spn.Run("check", folder.PathOf($"{name}.spn"));
        Assert.That((check.ExitCode, check.Error), Is.EqualTo((0, "")));
    }

    [Test]
    public void Examples_TargetWasEdited_IsNotOverwritten()
    {
        using var folder = new TemporaryFolder();
        string mine = folder.Write("kanban.spn", "mine");
        Assert.That(Spn.Run("examples", "kanban", "--output", folder.Path).ExitCode, Is.EqualTo(2));
        Assert.That(Directory.GetFileSystemEntries(folder.Path), Is.EqualTo(new[] { mine }));
        Assert.That(File.ReadAllText(mine), Is.EqualTo("mine"));
    }
}
