using SpnToolkit.Analysis;
using SpnToolkit.Formats.Writing;

namespace SpnToolkit.Formats.Chains;

/// <summary>Writes a chain's generator in the Matrix Market format, and beside it the initial distribution, the rewards and the states.</summary>
internal sealed class MatrixMarketWriter(ExplicitChain chain, ChainMeasures measures)
{
    public Export Write()
    {
        List<ExportedFile> files = [new(null, WriteGenerator), new(".initial.mtx", WriteInitial), new(".states.csv", WriteStates)];
        files.AddRange(measures.Rewards.Count + measures.Labels.Count > 0 ? [new ExportedFile(".rewards.mtx", WriteRewards)] : []);
        return new Export(files, measures.Warnings(null));
    }

    private void WriteGenerator(TextWriter writer)
    {
        writer.WriteLine("%%MatrixMarket matrix coordinate real general");
        writer.WriteLine("% The generator of a Markov chain: entry (i, j) is the rate from state i to state j, and each row adds up to 0.");
        foreach ((int state, double probability) in chain.Initial)
        {
            writer.Line($"% It starts in state {state + 1} with probability {probability}.");
        }

        writer.Line($"{chain.Count} {chain.Count} {chain.States().Sum(state => chain.Row(state).Count is > 0 and int count ? count + 1L : 0)}");
        foreach (ChainState state in chain.States())
        {
            List<(int Target, double Rate)> row = chain.Row(state);
            if (row.Count > 0)
            {
                row.Insert(row.Count(entry => entry.Target < state.Number), (state.Number, -row.Sum(entry => entry.Rate)));
            }

            foreach ((int target, double rate) in row)
            {
                writer.Line($"{state.Number + 1} {target + 1} {rate}");
            }
        }
    }

    private void WriteInitial(TextWriter writer) =>
        WriteColumns(writer, [("the probability of starting in each state", state => chain.Initial.GetValueOrDefault(state.Number))]);

    private void WriteRewards(TextWriter writer) => WriteColumns(
        writer,
        [
            .. measures.Rewards.Select(reward => (reward.Name, (Func<ChainState, double>)(state => chain.RateOf(reward.Values, state)))),
            .. measures.Labels.Select(label => (label.Name, (Func<ChainState, double>)(state => label.Holds[state.Marking] ? 1 : 0))),
        ]);

    private void WriteColumns(TextWriter writer, List<(string Name, Func<ChainState, double> Value)> columns)
    {
        writer.WriteLine("%%MatrixMarket matrix array real general");
        foreach ((int index, (string name, _)) in columns.Index())
        {
            writer.Line($"% Column {index + 1}: {name}");
        }

        writer.Line($"{chain.Count} {columns.Count}");
        foreach (double value in columns.SelectMany(column => chain.States().Select(column.Value)))
        {
            writer.Line($"{value}");
        }
    }

    private void WriteStates(TextWriter writer)
    {
        var variables = new StateVariables(chain);
        writer.WriteLine(CsvText.Row([.. variables.Names]));
        foreach (ChainState state in chain.States())
        {
            writer.WriteLine(variables.Of(state));
        }
    }
}
