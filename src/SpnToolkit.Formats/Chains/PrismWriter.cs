using SpnToolkit.Analysis;
using SpnToolkit.Formats.Writing;

namespace SpnToolkit.Formats.Chains;

/// <summary>Writes a chain as PRISM's explicit files, named as its <c>-importmodel NAME.all</c> expects, with the measures as properties.</summary>
internal sealed class PrismWriter(ExplicitChain chain, ChainMeasures measures)
{
    private const string InitialReward = "initial";

    private bool HasOneStart => chain.Initial.Count == 1;

    /// <param name="path">The .tra file.</param>
    public Export Write(string path)
    {
        List<(string Name, Func<ChainState, double> Value)> rewards =
        [
            .. measures.Rewards.Select(reward => (reward.Name, (Func<ChainState, double>)(state => chain.RateOf(reward.Values, state)))),
        ];
        List<ExportedFile> files = [new(".tra", WriteTransitions), new(".sta", WriteStates), new(".lab", WriteLabels)];
        List<Diagnostic> warnings = measures.Warnings("PRISM");
        if (!HasOneStart)
        {
            // PRISM has no initial distribution for properties, but a reward can carry it into them.
            rewards.Add((InitialReward, state => chain.Initial.GetValueOrDefault(state.Number)));
            files.Add(new ExportedFile(".dist", WriteDistribution));
            warnings.Add(Export.Warning(
                $"the chain starts in one of {Numbers.Count(chain.Initial.Count)} states, which PRISM does not weigh by itself; "
                + $"the properties do so by the reward '{InitialReward}', and -importinitdist takes the .dist file"));
        }

        files.AddRange(rewards.Select((reward, index) => new ExportedFile(RewardSuffix(index, rewards.Count), writer => WriteReward(writer, reward.Name, reward.Value))));
        files.AddRange(chain.Graph.Net.Measures.Count > 0 ? [new ExportedFile(".props", WriteProperties)] : []);

        // PRISM takes NAME.srew if there is one, and else every numbered file up to a gap.
        IEnumerable<string> strays = rewards.Count == 1 ? [] : [".srew", RewardSuffix(rewards.Count, 0)];
        warnings.AddRange(strays.Select(suffix => Path.ChangeExtension(path, null) + suffix).Where(File.Exists)
            .Select(stray => Export.Warning($"'{stray}' is not part of this export, but PRISM would read it; remove it")));
        return new Export(files, warnings);
    }

    private static string RewardSuffix(int index, int count) => count == 1 ? ".srew" : $"{Numbers.Exact(index + 1)}.srew";

    private void WriteTransitions(TextWriter writer)
    {
        writer.Line($"{chain.Count} {chain.States().Sum(state => (long)chain.Row(state).Count)}");
        foreach (ChainState state in chain.States())
        {
            foreach ((int target, double rate) in chain.Row(state))
            {
                writer.Line($"{state.Number} {target} {rate}");
            }
        }
    }

    private void WriteStates(TextWriter writer)
    {
        var variables = new StateVariables(chain);
        writer.WriteLine($"({string.Join(',', variables.Names)})");
        foreach (ChainState state in chain.States())
        {
            writer.Line($"{state.Number}:({variables.Of(state)})");
        }
    }

    private void WriteLabels(TextWriter writer)
    {
        string[] names = ["init", "deadlock", .. measures.Labels.Select(label => label.Name)];
        writer.WriteLine(string.Join(' ', names.Select((name, index) => $"{Numbers.Exact(index)}=\"{name}\"")));
        foreach (ChainState state in chain.States())
        {
            bool[] holds = [chain.Initial.ContainsKey(state.Number), chain.Row(state).Count == 0, .. measures.Labels.Select(label => label.Holds[state.Marking])];
            if (holds.Contains(true))
            {
                writer.Line($"{state.Number}: {string.Join(' ', Enumerable.Range(0, holds.Length).Where(index => holds[index]).Select(index => Numbers.Exact(index)))}");
            }
        }
    }

    private void WriteReward(TextWriter writer, string name, Func<ChainState, double> value)
    {
        writer.WriteLine($"# Reward structure \"{name}\"\n# State rewards");
        writer.Line($"{chain.Count} {chain.States().Count(state => value(state) != 0)}");
        foreach (ChainState state in chain.States().Where(state => value(state) != 0))
        {
            writer.Line($"{state.Number} {value(state)}");
        }
    }

    private void WriteDistribution(TextWriter writer)
    {
        foreach (ChainState state in chain.States())
        {
            writer.Line($"{chain.Initial.GetValueOrDefault(state.Number)}");
        }
    }

    private void WriteProperties(TextWriter writer)
    {
        foreach (string line in measures.Properties("=?", value => HasOneStart ? value : $"filter(sum, (R{{\"{InitialReward}\"}}=? [ I=0 ]) * ({value}), \"init\")"))
        {
            writer.WriteLine(line);
        }
    }
}
