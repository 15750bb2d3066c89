using System.Globalization;
using System.Text;
using SpnToolkit.Analysis;

namespace SpnToolkit.Formats.Chains;

/// <summary>What tells the states of a chain apart: the tokens of each place, then the phase of each clock.</summary>
internal sealed class StateVariables(ExplicitChain chain)
{
    private readonly int[] marking = new int[chain.Graph.Net.Places.Count];
    private readonly StringBuilder line = new();

    public string[] Names { get; } = new NameTable(ChainMeasures.Reserved, asciiOnly: true).Claim(
    [
        .. chain.Graph.Net.Places.Select(place => (place.Name, "p")),
        .. chain.Clocks.Select(transition => ($"{chain.Graph.Net.Transitions[transition].Name}_phase", "t")),
    ]);

    /// <summary>The values, with commas between them. The text is valid until the next call.</summary>
    public StringBuilder Of(ChainState state)
    {
        chain.Graph.Markings.Read(state.Marking, marking);
        line.Clear();
        foreach (int tokens in marking)
        {
            line.Append(CultureInfo.InvariantCulture, $"{tokens},");
        }

        foreach (int transition in chain.Clocks)
        {
            line.Append(CultureInfo.InvariantCulture, $"{chain.PhaseOf(state, transition)},");
        }

        line.Length = Math.Max(0, line.Length - 1);
        return line;
    }
}
