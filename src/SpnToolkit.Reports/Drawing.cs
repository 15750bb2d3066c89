using SpnToolkit.Reports.Drawings;
using SpnToolkit.Reports.Drawings.Layout;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Reports;

/// <summary>Which markings share a box in a drawing of the reachability graph.</summary>
public enum Grouping
{
    /// <summary>None in a small graph; else those with the same running clocks, or without clocks, the same tokens in the first places.</summary>
    Auto,

    /// <summary>None: each marking has its own box.</summary>
    None,

    /// <summary>Those with the same running clocks.</summary>
    Clocks,
}

/// <summary>A picture of a net or of its reachability graph. The same model always gives the same picture.</summary>
/// <example><code>
/// Drawing.OfNet(Model.Load("garg-1996-time.spn")).Save("net.svg");
/// </code></example>
public sealed class Drawing
{
    private readonly Work work;

    private Drawing(Figure figure, Work work) => (Figure, this.work) = (figure, work);

    internal Figure Figure { get; }

    /// <summary>The net. It needs no state space, so the net may be unbounded.</summary>
    /// <param name="model">The model.</param>
    /// <param name="options">Its threads, progress and cancellation apply, here and when the drawing is written.</param>
    public static Drawing OfNet(Model model, SolveOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(model);
        Work work = (options ?? new SolveOptions()).CreateWork();
        return new Drawing(NetFigure.Of(model.Net, Path.GetFileName(model.Source.Path), work), work);
    }

    /// <summary>The graph of the tangible markings.</summary>
    /// <param name="model">The model.</param>
    /// <param name="grouping">Which markings share a box.</param>
    /// <param name="places">If any are named, markings share a box if these places, and with <see cref="Grouping.Clocks"/> the clocks, agree.</param>
    /// <param name="options">Its state limit, threads, progress and cancellation apply.</param>
    /// <exception cref="ModelException">A place is unknown, or a fault shows in some marking.</exception>
    /// <exception cref="LimitException">The net is unbounded or has too many markings.</exception>
    public static Drawing OfReachability(Model model, Grouping grouping = Grouping.Auto, IEnumerable<string>? places = null, SolveOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(model);
        List<string> names = [.. model.Net.Places.Select(place => place.Name)];
        int[] chosen = [.. (places ?? []).Distinct().Select(name => names.IndexOf(name) is >= 0 and int index
            ? index
            : throw new ModelException($"there is no place '{name}' to group by{Spelling.Hint(name, names)}"))];
        if (grouping == Grouping.None && chosen.Length > 0)
        {
            throw new ModelException("the markings cannot be both ungrouped and grouped by places");
        }

        Work work = (options ?? new SolveOptions()).CreateWork();
        TangibleGraph graph = Explorer.Explore(model.Net, options?.MaxStates, work);
        return new Drawing(ReachabilityFigure.Of(graph, StateGroups.Of(graph, grouping, chosen, work), Path.GetFileName(model.Source.Path), work), work);
    }

    /// <summary>Lays the picture out, and gives it as one <c>svg</c> element on a white ground.</summary>
    /// <exception cref="LimitException">It has more than 1,200 nodes or 2,500 arcs, or is too tangled to be read.</exception>
    public string ToSvg() => FigureSvg.Render(new FigureLayout(Figure, work));

    /// <summary>Gives the picture in Graphviz's language, without positions.</summary>
    public string ToDot()
    {
        using var writer = new StringWriter(System.Globalization.CultureInfo.InvariantCulture) { NewLine = "\n" };
        FigureDot.Write(writer, Figure, work);
        return writer.ToString();
    }

    /// <summary>Writes a file, whole or not at all, in the format that its extension names: <c>.svg</c>, or <c>.dot</c> or <c>.gv</c>.</summary>
    /// <exception cref="ModelException">The extension is another, or the file cannot be written.</exception>
    /// <exception cref="LimitException">As for <see cref="ToSvg"/>.</exception>
    public void Save(string path) => AtomicFile.WriteText(path, IsDot(path) ? ToDot() : ToSvg() + "\n");

    internal static bool IsDot(string path) => Path.GetExtension(path).ToUpperInvariant() switch
    {
        ".SVG" => false,
        ".DOT" or ".GV" => true,
        _ => throw new ModelException($"cannot tell a format from the name '{path}': a drawing is written as .svg or .dot"),
    };
}
