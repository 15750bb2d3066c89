using SpnToolkit.Analysis;
using SpnToolkit.Formats.Reading;
using SpnToolkit.Formats.Writing;
using SpnToolkit.Nets;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Formats.Chains;

/// <summary>A model's measures in the terms of its chain: state rewards, labels, and properties in the language of PRISM and Storm.</summary>
internal sealed class ChainMeasures
{
    public const string Reserved = "A array bool clock const ctmc C double dtmc E endinit endinvariant endmodule endobservables endrewards endsystem false formula "
        + "filter func F global G init invariant I int label maxmax maxmin max mdp minmax minmin min module X nondeterministic observable observables of Pmaxmax "
        + "Pmaxmin Pmax Pminmax Pminmin Pmin P pomdp popta probabilistic prob pta rate rewards Rmaxmax Rmaxmin Rmax Rminmax Rminmin Rmin R S stochastic system "
        + "true U W deadlock initial";

    private readonly ExplicitChain chain;
    private readonly Work work;
    private readonly NameTable names = new(Reserved, asciiOnly: true);
    private readonly Dictionary<Reward, (string Name, GraphReward Values)> rewards = [];
    private readonly Dictionary<Expr, string> labels = [];
    private readonly List<(string Name, Expr Value)> measures = [];
    private readonly List<string> leftOut = [];
    private readonly OrderedDictionary<Query, string> queries = [];

    public ChainMeasures(ExplicitChain chain, Work work)
    {
        (this.chain, this.work) = (chain, work);
        Net net = chain.Graph.Net;
        foreach ((Measure measure, string name) in net.Measures.Zip(names.Claim(net.Measures.Select(measure => (measure.Name, "m")))))
        {
            Expr value = measure.Value.Fold();
            if (!value.Nodes().OfType<Query>().All(HasProperty))
            {
                leftOut.Add(measure.Name);
                continue;
            }

            measures.Add((name, value));
            foreach ((int index, Query query) in value.Nodes().OfType<Query>().Distinct().Where(query => !queries.ContainsKey(query)).ToList().Index())
            {
                Add(query, query == value ? name : names.Claim($"{name}_{Numbers.Exact(index + 1)}", "m"));
            }
        }
    }

    public List<(string Name, GraphReward Values)> Rewards { get; } = [];

    public List<(string Name, bool[] Holds)> Labels { get; } = [];

    /// <summary>Whether some measure asks for a reward at a time or up to a time.</summary>
    public bool HasRewardOverTime => queries.Keys.Any(query => query is At or Accumulated or Lowest);

    /// <summary>The warnings of the chain, and those of what is left out.</summary>
    /// <param name="tool">The model checker that will read the rewards, if any.</param>
    public List<Diagnostic> Warnings(string? tool)
    {
        string negative = tool is null ? "" : NetDraft.List(Rewards.Where(reward => chain.States().Any(state => chain.RateOf(reward.Values, state) < 0)).Select(reward => reward.Name));
        return
        [
            .. chain.Warnings,
            .. Export.LeftOut("a Markov chain", chain.Graph.Net),
            .. leftOut.Count == 0 ? (Diagnostic[])[] : [Export.Warning($"these measures are no reward or goal of the chain, and are left out: {NetDraft.List(leftOut)}")],
            .. negative.Length == 0 ? (Diagnostic[])[] : [Export.Warning($"these rewards are negative in some states, which {tool} may refuse: {negative}")],
        ];
    }

    /// <summary>Each measure function as a named property, then each measure that combines them. A comment stands for what has no such form.</summary>
    /// <param name="asked">What follows P or R: <c>=?</c>, or <c>max=?</c> for a model with choices.</param>
    /// <param name="overStart">Turns a value in each state into the value at the start; null for Storm, which has no arithmetic on properties.</param>
    /// <param name="isLeftOut">Whether the goal with this label cannot be asked about.</param>
    public IEnumerable<string> Properties(string asked, Func<string, string>? overStart, Func<string, bool>? isLeftOut = null)
    {
        var writer = new ExprWriter(chain.Graph.Net);
        foreach ((Query query, string name) in queries)
        {
            yield return $"// {writer.Write(query)}";
            string property = Property(query, asked);

            // Immediates that fire at time 0 come before the chain starts.
            double before = query is Accumulated accumulated ? rewards[accumulated.Reward].Values.Initial : 0;
            property = before == 0 ? property : $"{Numbers.Exact(before)} + ({property})";
            yield return query is Lowest ? $"// \"{name}\" is the least value of {property} up to that time."
                : query is ReachedBy or AccumulatedUntil && isLeftOut?.Invoke(labels[((BasicQuery)query).ConditionOrNull()!]) == true ? $"// \"{name}\" is left out."
                : overStart is null && before != 0 ? $"// \"{name}\" is {property}"
                : $"\"{name}\": {overStart?.Invoke(property) ?? property};";
        }

        foreach ((string name, Expr value) in measures.Where(measure => measure.Value is not Query query || queries[query] != measure.Name))
        {
            string text = writer.Write(value.Replace(node => node is Query query ? Algebra.Symbol($"\"{queries[query]}\"") : null));
            bool isPlain = value.Nodes().All(node => node is (Query and not Lowest) or Constant { Value: > double.NegativeInfinity and < double.PositiveInfinity }
                or Unary { Operator: UnaryOperator.Negate } or Binary { Operator: (>= BinaryOperator.Add and <= BinaryOperator.Divide) or BinaryOperator.Min or BinaryOperator.Max });
            yield return isPlain && overStart is not null ? $"\"{name}\": {text};" : $"// \"{name}\" is {text}";
        }
    }

    private static bool HasProperty(Query query) => query is LongRun or Accumulated or At or Lowest or ReachedBy or AccumulatedUntil;

    private void Add(Query query, string name)
    {
        queries.Add(query, name);
        if ((query as BasicQuery)?.RewardOrNull() is { } reward && !rewards.ContainsKey(reward))
        {
            Rewards.Add(rewards[reward] = (name, chain.Graph.RewardOf(reward, work)));
        }

        if ((query as BasicQuery)?.ConditionOrNull() is { } condition && !labels.ContainsKey(condition))
        {
            Labels.Add((labels[condition] = names.Claim($"{name}_goal", "m"), chain.Graph.Holds(condition, work)));
        }
    }

    private string Property(Query query, string asked)
    {
        string time = Numbers.Exact(query.TimeOrNull() ?? double.PositiveInfinity);
        if (query is ReachedBy reached)
        {
            return $"P{asked} [ F{(double.IsFinite(reached.Time) ? $"<={time}" : "")} \"{labels[reached.Condition]}\" ]";
        }

        string name = rewards[((BasicQuery)query).RewardOrNull()!].Name;
        string path = query switch
        {
            LongRun => "S",
            Accumulated => $"C<={time}",
            AccumulatedUntil until => $"F \"{labels[until.Condition]}\"",
            Lowest => "I=t",
            _ => $"I={time}",
        };
        return $"R{{\"{name}\"}}{asked} [ {path} ]";
    }
}
