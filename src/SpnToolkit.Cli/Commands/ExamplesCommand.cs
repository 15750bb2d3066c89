using System.CommandLine;
using System.Text.Json;
using SpnToolkit.Cli.Output;

namespace SpnToolkit.Cli.Commands;

internal sealed class ExamplesCommand : SpnCommand
{
    private readonly Argument<string> example = new("NAME") { Description = "The example to copy out; without it, all are listed.", DefaultValueFactory = _ => "" };
    private readonly Option<string?> target = SharedOptions.Text("--output", "PATH", "The file or folder to copy to; the current folder by default.");

    public ExamplesCommand()
        : base("examples", "Lists the shipped models, or copies one out with the files that it needs.", "spn examples", "spn examples garg-1996-time")
    {
        AddAll(example, target, SharedOptions.Format);
        Options.Remove(SharedOptions.Progress);
        Options.Remove(SharedOptions.TimeLimit);
    }

    public override int Run(Invocation call)
    {
        if (call.Get(example).Length == 0)
        {
            call.Write(new Listing());
            return ExitCode.Done;
        }

        string source = Cli.Examples.Find(call.Get(example)), chosen = call.Get(target) ?? "";
        string main = Path.HasExtension(chosen) && !Directory.Exists(chosen) ? chosen : Path.Combine(chosen, Path.GetFileName(source));
        (string Path, string Text)[] files =
        [
            .. Cli.Examples.PartsOf(source).Select(part => (Path.Combine(Path.GetDirectoryName(main)!, part.Relative), Cli.Examples.TextOf(part.Path))),
            (main, Cli.Examples.TextOf(source)),
        ];
        if (Array.Find(files, file => File.Exists(file.Path) && File.ReadAllText(file.Path) != file.Text).Path is { } taken)
        {
            throw new ModelException($"'{taken}' exists and differs from the example; remove it, or choose another place with --output");
        }

        foreach ((string path, string text) in files)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            AtomicFile.WriteText(path, text);
            call.Terminal.Out.WriteLine(path);
        }

        return ExitCode.Done;
    }

    private sealed class Listing : IResult
    {
        private readonly string[][] rows = [.. Cli.Examples.Paths.Select(path => new[] { Cli.Examples.NameOf(path), path.Split('/')[0], Cli.Examples.SummaryOf(path) })];

        public void WriteTable(TextWriter writer) => writer.WriteColumns([["Name", "Group", "About"], .. rows]);

        public void WriteJson(Utf8JsonWriter json) => json.WriteObject("examples", () => Array.ForEach(rows, row => json.WriteString(row[0], row[2])));

        public IEnumerable<object?[]> CsvRows() => [["name", "group", "about"], .. rows];
    }
}
