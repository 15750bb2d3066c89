using System.CommandLine;
using SpnToolkit.Formats;
using SpnToolkit.Formats.Writing;

namespace SpnToolkit.Cli.Commands;

internal sealed class ConvertCommand : SpnCommand
{
    private readonly Option<string?> to = SharedOptions.Choice(
        "--to", "The format; by default, what the extension of --output says.", "spn", "pnml", "pnpro", "greatspn", "prism", "drn", "mtx");

    public ConvertCommand()
        : base(
            "convert",
            "Writes a model for another tool, or another tool's net as a .spn file.",
            "spn convert cluster.PNPRO --net Cluster --output cluster.spn",
            "spn convert garg-1996-time.spn --output garg.pnml",
            "spn convert kanban.spn --output kanban.tra")
    {
        AddAll([.. SharedOptions.ForModel, to, SharedOptions.Phases, SharedOptions.OutputPath]);
    }

    public override int Run(Invocation call)
    {
        string? path = call.Get(SharedOptions.OutputPath);
        ModelFormat format = call.Get(to) is { } chosen ? Enum.Parse<ModelFormat>(chosen, ignoreCase: true)
            : path is null ? throw new ModelException("say what to write: --output FILE, whose extension names the format, or --to FORMAT")
            : ModelFile.FormatOf(path) ?? throw new ModelException($"{ModelFile.UnknownExtension(path)}, or give {to.Name}");
        if (path is null && format is ModelFormat.Prism or ModelFormat.GreatSpn)
        {
            throw new ModelException($"{to.Name} {call.Get(to)} writes several files, so it needs --output");
        }

        Export export = ModelFile.Prepare(call.LoadModel(), path ?? "model", format, call.SolveOptions);
        foreach (Diagnostic warning in export.Warnings)
        {
            call.Warn(warning);
        }

        if (path is null || path.StartsWith("/dev/std", StringComparison.Ordinal) || path == "/dev/null")
        {
            call.WriteText(export.Files[0].Write);
            return ExitCode.Done;
        }

        List<string> paths = [.. export.Files.Select(file => file.PathBeside(path))];
        paths.ForEach(call.CheckTarget);
        export.Save(path);
        if (paths.Count > 1 && !call.Get(SharedOptions.Quiet))
        {
            call.ClearStatus();
            call.Terminal.Error.WriteLine($"Wrote {string.Join(", ", paths)}");
        }

        return ExitCode.Done;
    }
}
