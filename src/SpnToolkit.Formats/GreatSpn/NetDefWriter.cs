using System.Globalization;
using SpnToolkit.Formats.Writing;

namespace SpnToolkit.Formats.GreatSpn;

/// <summary>Writes the .net and .def files that GreatSPN's command-line solvers read. Formulas go in the .def file, by the number of their transition.</summary>
internal sealed class NetDefWriter
{
    private const string InDefFile = "-5.100000e+02";
    private const int GeneralGroup = 127;

    private readonly GreatSpnNet net;
    private readonly GridLayout layout;
    private readonly List<int> groups;

    // The older solvers want the timed transitions first, then the immediates by rising priority.
    private readonly List<(int Index, GreatSpnTransition Transition)> ordered;

    private NetDefWriter(GreatSpnNet net)
    {
        (this.net, layout) = (net, new GridLayout(net.Net));
        ordered = [.. net.Transitions.Index().OrderBy(item => item.Item.Priority)];
        groups = [.. ordered.Select(item => item.Transition.Priority).Where(priority => priority > 0).Distinct()];
    }

    public static Export Write(Model model)
    {
        var net = new GreatSpnNet(model, isForSolver: true);
        var writer = new NetDefWriter(net);
        return new Export([new ExportedFile(".net", writer.WriteNet), new ExportedFile(".def", writer.WriteDefinitions)], net.Warnings);
    }

    // A fixed delay in the .net file reaches DSPN-Tool's solver with six digits only.
    private static string? PlainDelay(GreatSpnTransition transition) => transition.Type != "GEN" ? Plain(transition.Delay)
        : transition.Delay is ['I', '[', .. var delay, ']'] && delay.Length <= 6 ? Plain(delay)
        : null;

    private static string? Plain(string text) => text.All(c => c == '.' || char.IsAsciiDigit(c)) ? text : null;

    private static string Position((double Column, int Row) cell, double right = 0) =>
        string.Create(CultureInfo.InvariantCulture, $"{1 + (cell.Column * 1.6) + right:F2} {1.0 + cell.Row:F2}");

    private void WriteNet(TextWriter writer)
    {
        writer.WriteLine("|0|\n|");
        writer.WriteLine(FormattableString.Invariant($"f 0 {net.Markings.Length} 0 {ordered.Count} {groups.Count} 0 0"));
        foreach ((int index, Nets.Place place) in net.Net.Places.Index())
        {
            writer.WriteLine($"{place.Name} {net.Markings[index]} {Position(layout.OfPlace(index))} {Position(layout.OfPlace(index), 0.25)} 0");
        }

        foreach ((int index, int priority) in groups.Index())
        {
            writer.WriteLine(FormattableString.Invariant($"G{index + 1} 0.0 0.0 {priority}"));
        }

        foreach ((int index, GreatSpnTransition transition) in ordered)
        {
            (int servers, int group) = transition.Type == "GEN" ? (0, GeneralGroup) : (transition.Servers, groups.IndexOf(transition.Priority) + 1);
            (double, int) cell = layout.OfTransition(index);
            writer.Write(FormattableString.Invariant($"{transition.Name} {PlainDelay(transition) ?? InDefFile} {servers} {group} {transition.Arcs[0].Length} 0 "));
            writer.Write($"{Position(cell)} {Position(cell, 0.25)} {Position(cell, -0.5)} 0");
            writer.WriteLine(transition.Guard == "True" ? "" : $" {Position(cell, 0.75)} [{transition.Guard}]");
            foreach ((int kind, GreatSpnArc[] arcs) in transition.Arcs.Index())
            {
                writer.Write(kind == 0 ? "" : FormattableString.Invariant($"   {arcs.Length}\n"));
                foreach ((int place, string count) in arcs)
                {
                    writer.WriteLine(FormattableString.Invariant($"   {Plain(count) ?? "1"} {place + 1} 0 0{(Plain(count) is null ? $" 0.0 0.0 {count}" : "")}"));
                }
            }
        }
    }

    private void WriteDefinitions(TextWriter writer)
    {
        foreach ((int index, GreatSpnTransition transition) in ordered.Select(item => item.Transition).Index().Where(item => PlainDelay(item.Item) is null))
        {
            writer.WriteLine(FormattableString.Invariant($"|{index + 1}\n{transition.Delay}"));
        }

        writer.WriteLine("|256\n%");
        foreach ((string name, string formula) in net.Measures)
        {
            writer.WriteLine($"|{name} 0.0 0.0 : {formula};");
        }

        writer.WriteLine("|");
    }
}
