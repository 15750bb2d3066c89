using SpnToolkit.Analysis;
using SpnToolkit.Formats.Reading;
using SpnToolkit.Formats.Writing;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Formats.Chains;

/// <summary>
/// Writes a chain in Storm's direct encoding. A CTMC there has no initial distribution, so a chain that needs one gets a further state.
/// In a Markov automaton that state draws the start in no time. But Storm has no rewards over time on those, and then it stands for all
/// the starts until the first step of the uniformised chain (Jensen's method), which leaves every expected reward as it is.
/// </summary>
internal sealed class DrnWriter(ExplicitChain chain, ChainMeasures measures)
{
    private bool HasOneStart => chain.Initial.Count == 1;

    private bool IsAutomaton => !HasOneStart && !measures.HasRewardOverTime;

    private List<ChainState> Starts { get; } = [.. chain.States().Where(state => chain.Initial.ContainsKey(state.Number))];

    public Export Write()
    {
        List<Diagnostic> warnings = measures.Warnings("Storm");
        if (!HasOneStart)
        {
            warnings.Add(Export.Warning($"the chain starts in one of {Numbers.Count(chain.Initial.Count)} states, so " + (IsAutomaton
                ? "it is written as a Markov automaton with a further state that draws the start; it has no choices, so Pmax and Rmax give the values"
                : "a further state stands for them all until the first step")));
        }

        if (NetDraft.List(measures.Labels.Select(label => label.Name).Where(IsUncertainAtStart)) is { Length: > 0 } goals)
        {
            warnings.Add(Export.Warning(
                $"these goals hold in only some of the starts, so their measures are left out; convert them apart from those with a reward over time: {goals}"));
        }

        return new Export([new ExportedFile(null, Write)], warnings);
    }

    private bool IsUncertainAtStart(string label) =>
        !IsAutomaton && measures.Labels.Find(other => other.Name == label).Holds is var holds && Starts.DistinctBy(start => holds[start.Marking]).Count() > 1;

    private void Write(TextWriter writer)
    {
        var variables = new StateVariables(chain);
        foreach (string line in measures.Properties(IsAutomaton ? "max=?" : "=?", null, IsUncertainAtStart))
        {
            writer.WriteLine(line.StartsWith("//", StringComparison.Ordinal) ? line : $"//   {line}");
        }

        // Storm learns of a label or a reward only from a state that has it.
        string absent = string.Concat(measures.Labels.Where(label => !label.Holds.Contains(true)).Select(label => $" {label.Name}"));
        bool needsSpare = absent.Length > 0 || measures.Rewards.Exists(reward => IsNowhere(reward.Values));
        int count = chain.Count + (HasOneStart ? 0 : 1) + (needsSpare ? 1 : 0);
        writer.WriteLine($"// Under each state: {string.Join(',', variables.Names)}");
        writer.WriteLine($"@type: {(IsAutomaton ? "Markov Automaton" : "CTMC")}\n@parameters\n\n@reward_models");
        writer.WriteLine(string.Join(' ', measures.Rewards.Select(reward => reward.Name)));
        writer.Line($"@nr_states\n{count}\n@nr_choices\n{count}\n@model");
        foreach (ChainState state in chain.States())
        {
            // Storm wants an edge out of every state.
            List<(int Target, double Rate)> row = chain.Row(state);
            string labels = (HasOneStart && chain.Initial.ContainsKey(state.Number) ? " init" : "") + (row.Count == 0 ? " deadlock" : "") + Labels([state]);
            row = row.Count == 0 ? [(state.Number, 1)] : row;
            double exit = row.Sum(entry => entry.Rate);
            writer.Line($"state {state.Number} !{exit}{Rewards(reward => chain.RateOf(reward, state))}{labels}\n//[{variables.Of(state)}]\n\taction 0");
            foreach ((int target, double rate) in row)
            {
                writer.Line($"\t\t{target} : {(IsAutomaton ? rate / exit : rate)}");
            }
        }

        if (!HasOneStart)
        {
            WriteStart(writer);
        }

        if (needsSpare)
        {
            writer.Line($"state {count - 1} !1{Rewards(reward => IsNowhere(reward) ? 1 : 0)}{absent}\n// Never reached; it declares what no other state has.");
            writer.Line($"\taction 0\n\t\t{count - 1} : 1");
        }
    }

    private void WriteStart(TextWriter writer)
    {
        SortedDictionary<int, double> row = IsAutomaton ? chain.Initial : FirstStep();
        string rewards = Rewards(reward => IsAutomaton ? 0 : Starts.Sum(start => chain.Initial[start.Number] * chain.RateOf(reward, start)));
        writer.Line($"state {chain.Count} !{(IsAutomaton ? 0 : row.Values.Sum())}{rewards} init{(IsAutomaton ? "" : Labels(Starts))}\n\taction 0");
        foreach ((int target, double weight) in row.Where(entry => entry.Value > 0))
        {
            writer.Line($"\t\t{target} : {weight}");
        }
    }

    // Each start, filled up to the largest exit rate by an edge to itself.
    private SortedDictionary<int, double> FirstStep()
    {
        double uniform = Starts.Max(start => chain.Row(start).Sum(entry => entry.Rate)) is > 0 and var largest ? largest : 1;
        SortedDictionary<int, double> step = [];
        foreach (ChainState start in Starts)
        {
            List<(int Target, double Rate)> row = chain.Row(start);
            foreach ((int target, double rate) in row.Append((start.Number, uniform - row.Sum(entry => entry.Rate))))
            {
                step[target] = step.GetValueOrDefault(target) + (chain.Initial[start.Number] * rate);
            }
        }

        return step;
    }

    private bool IsNowhere(GraphReward reward) => chain.States().All(state => chain.RateOf(reward, state) == 0);

    private string Labels(List<ChainState> states) =>
        string.Concat(measures.Labels.Where(label => states.TrueForAll(state => label.Holds[state.Marking])).Select(label => $" {label.Name}"));

    private string Rewards(Func<GraphReward, double> value) =>
        measures.Rewards.Count == 0 ? "" : $" [{string.Join(", ", measures.Rewards.Select(reward => Numbers.Exact(value(reward.Values))))}]";
}
