using SpnToolkit.Formats.Writing;

namespace SpnToolkit.Formats.Chains;

/// <summary>
/// Writes a chain in Storm's direct encoding. A CTMC there has no initial distribution, so a chain that needs one becomes a Markov automaton
/// with one more state, which draws the start in no time.
/// </summary>
internal sealed class DrnWriter(ExplicitChain chain, ChainMeasures measures)
{
    private bool IsAutomaton => chain.Initial.Count > 1;

    public Export Write() => new([new ExportedFile(null, Write)], !IsAutomaton ? chain.Warnings :
    [
        .. chain.Warnings,
        Export.Warning($"the chain starts in one of {Numbers.Count(chain.Initial.Count)} states, so it is written as a Markov automaton whose last state "
            + "draws the start; it has no choices, so Pmax and Rmax give the values"),
    ]);

    private void Write(TextWriter writer)
    {
        var variables = new StateVariables(chain);
        foreach (string line in measures.Properties(IsAutomaton ? "max=?" : "=?", value => value))
        {
            writer.WriteLine(line.StartsWith("//", StringComparison.Ordinal) ? line : $"//   {line}");
        }

        int count = chain.Count + (IsAutomaton ? 1 : 0);
        writer.WriteLine($"// Under each state: {string.Join(',', variables.Names)}");
        writer.WriteLine($"@type: {(IsAutomaton ? "Markov Automaton" : "CTMC")}\n@parameters\n\n@reward_models");
        writer.WriteLine(string.Join(' ', measures.Rewards.Select(reward => reward.Name)));
        writer.Line($"@nr_states\n{count}\n@nr_choices\n{count}\n@model");
        foreach (ChainState state in chain.States())
        {
            // Storm wants an edge out of every state.
            List<(int Target, double Rate)> row = chain.Row(state);
            string labels = (!IsAutomaton && chain.Initial.ContainsKey(state.Number) ? " init" : "") + (row.Count == 0 ? " deadlock" : "")
                + string.Concat(measures.Labels.Where(label => label.Holds[state.Marking]).Select(label => $" {label.Name}"));
            row = row.Count == 0 ? [(state.Number, 1)] : row;
            double exit = row.Sum(entry => entry.Rate);
            writer.Line($"state {state.Number} !{exit}{Rewards(reward => chain.RateOf(reward, state))}{labels}\n//[{variables.Of(state)}]\n\taction 0");
            foreach ((int target, double rate) in row)
            {
                writer.Line($"\t\t{target} : {(IsAutomaton ? rate / exit : rate)}");
            }
        }

        if (IsAutomaton)
        {
            writer.Line($"state {chain.Count} !0{Rewards(_ => 0)} init\n\taction 0");
            foreach ((int target, double probability) in chain.Initial)
            {
                writer.Line($"\t\t{target} : {probability}");
            }
        }
    }

    private string Rewards(Func<StateSpaces.GraphReward, double> value) =>
        measures.Rewards.Count == 0 ? "" : $" [{string.Join(", ", measures.Rewards.Select(reward => Numbers.Exact(value(reward.Values))))}]";
}
