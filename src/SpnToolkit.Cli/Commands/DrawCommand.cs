using System.CommandLine;
using SpnToolkit.Reports;

namespace SpnToolkit.Cli.Commands;

internal sealed class DrawCommand : SpnCommand
{
    private readonly Option<string?> graph = SharedOptions.Choice("--graph", "What to draw; the net by default.", "net", "reachability");
    private readonly Option<string?> group =
        SharedOptions.Choice("--group", "Which markings share a box; auto groups a large graph.", "auto", "none", "clocks");
    private readonly Option<string[]> groupBy = SharedOptions.Repeated("--group-by", "PLACE", "Groups the markings by the tokens in this place; repeats.");
    private readonly Option<string?> format =
        SharedOptions.Choice("--format", "The form of the picture; SVG, or what the extension of --output says.", "svg", "dot");

    public DrawCommand()
        : base(
            "draw",
            "Draws the net or its reachability graph, as SVG or for Graphviz.",
            "spn draw garg-1996-time.spn --output net.svg",
            "spn draw zheng-2021.spn --graph reachability --output states.svg",
            "spn draw garg-1996-time.spn --graph reachability --group none --output states.dot")
    {
        AddAll([.. SharedOptions.ForModel.Except([SharedOptions.Measure]), graph, group, groupBy, format, SharedOptions.OutputPath]);
    }

    public override int Run(Invocation call)
    {
        bool isDot = call.Get(format) is { } chosen ? chosen == "dot" : call.Get(SharedOptions.OutputPath) is { } path && Drawing.IsDot(path);
        bool isGraph = call.Get(graph) == "reachability";
        string[] places = call.Get(groupBy) ?? [];
        if (!isGraph && (call.Get(group) is not null || places.Length > 0))
        {
            throw new ModelException($"{group.Name} and {groupBy.Name} are for markings; add --graph reachability");
        }

        Model model = call.LoadModel();
        Drawing drawing = isGraph
            ? Drawing.OfReachability(model, Enum.Parse<Grouping>(call.Get(group) ?? "auto", ignoreCase: true), places, call.SolveOptions)
            : Drawing.OfNet(model, call.SolveOptions);
        string text = isDot ? drawing.ToDot() : drawing.ToSvg() + "\n";
        call.WriteText(writer => writer.Write(text));
        return ExitCode.Done;
    }
}
