using System.Text.RegularExpressions;
using SpnToolkit.Nets;

namespace SpnToolkit.Reports.Drawings;

/// <summary>Which places and transitions a drawing shows, and in which box: each module once, as the first of its parts.</summary>
internal sealed partial class ModuleFolding
{
    /// <summary>The box of what belongs to a part that is not drawn.</summary>
    public const int Hidden = -1;

    private readonly List<Part> shown = [];

    public ModuleFolding(Net net)
    {
        (BoxOfPlace, BoxOfTransition) = (new int[net.Places.Count], new int[net.Transitions.Count]);

        // Arguments may give parts of one module different sizes, and each size is drawn.
        foreach (Part[] like in net.Parts.GroupBy(part => (part.Module, part.Places.Count, part.Transitions.Count), (_, parts) => parts.ToArray()))
        {
            string families = string.Join(", ", like.Select(part => WithoutIndices(part.Family)).Distinct().Take(4));
            if (like[0].Places.Count + like[0].Transitions.Count == 0)
            {
                Holders.Add($"{like[0].Module} × {Numbers.Count(like.Length)} ({families})");
                continue;
            }

            shown.Add(like[0]);
            Titles.Add($"{like[0].Module} × {Numbers.Count(like.Length)}: {families}");
            foreach ((int index, Part part) in like.Index())
            {
                part.Places.ToList().ForEach(place => BoxOfPlace[place] = index == 0 ? shown.Count : Hidden);
                part.Transitions.ToList().ForEach(transition => BoxOfTransition[transition] = index == 0 ? shown.Count : Hidden);
            }
        }
    }

    /// <summary>For each place: 0 at the top, the number of a box from 1, or <see cref="Hidden"/>.</summary>
    public int[] BoxOfPlace { get; }

    /// <inheritdoc cref="BoxOfPlace"/>
    public int[] BoxOfTransition { get; }

    /// <summary>The module, count and names of each box.</summary>
    public List<string> Titles { get; } = [];

    /// <summary>The same for the modules that hold only parts, and so have no box.</summary>
    public List<string> Holders { get; } = [];

    /// <summary>A name with the indices of its parts left out: <c>rack[].server[].up</c>.</summary>
    public static string WithoutIndices(string name) => PartIndex().Replace(name, "[]");

    /// <summary>A text as its module has it, without the name of the part that is drawn.</summary>
    public string Inside(int box, string text) => box == 0 ? text : Regex.Replace(text, $@"(?<![\w.\]]){Regex.Escape(shown[box - 1].Name)}\.", "");

    [GeneratedRegex(@"\[\d+\](?=(\[\d+\])*\.)")]
    private static partial Regex PartIndex();
}
