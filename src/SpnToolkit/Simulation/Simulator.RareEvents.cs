using SpnToolkit.Nets;
using SpnToolkit.Simulation.RareEvents;

namespace SpnToolkit.Simulation;

// When a query is handed from plain runs to rare-event simulation.
internal sealed partial class Simulator
{
    // The chance that two sound estimates of a query are taken to contradict each other.
    private const double ConflictRisk = 1e-5;

    // An experiment whose error is below this share of another's in the same measure needs no more runs.
    private const double MinorShare = 0.2;

    private readonly HashSet<int> triedAfterPlainRuns = [];
    private readonly Dictionary<int, string?> rareFailures = [];
    private SimulationPlan? rarePlan;

    /// <summary>The firings of all attempts at rare-event simulation, their pilot runs included.</summary>
    public long RareFirings => experiments.OfType<RareEventExperiment>().Sum(it => it.Firings) + unusedFirings;

    /// <summary>Whether rare-event simulation takes every query of a measure.</summary>
    public bool AllowsRareEvents(int measure) =>
        problem.Net.Transitions.All(RareEvent.Covers) && problem.Measures.QueriesOf(measure).All(query => RareEvent.Of(problem.Measures.Queries[query]) is not null);

    /// <summary>Tries it once on each query of a measure, and keeps it where it does better than plain runs. Gives whether any was kept.</summary>
    public bool TryRareEvents(int measure) =>
        problem.Measures.QueriesOf(measure).Aggregate(false, (any, query) => (answers[query].Failure is null && TryRareEvents(query, answers[query])) || any);

    /// <summary>Words to end a failure with, if rare-event simulation failed on a measure too.</summary>
    public string RareEventFailureOf(int measure) => RareEventFailureOf(problem.Measures.QueriesOf(measure));

    private string RareEventFailureOf(IEnumerable<int> queries) =>
        queries.Select(query => rareFailures.GetValueOrDefault(query)).FirstOrDefault(cause => cause is not null) is { } cause ? $"; rare-event simulation failed too: {cause}" : "";

    private bool TryRareEvents(int query, QueryEstimate? plain)
    {
        if (plain is { StandardError: 0, Unseen: 0 } || (plain is not null && (!triedAfterPlainRuns.Add(query) || experiments[experimentOf[query]] is RareEventExperiment)))
        {
            return false;
        }

        rarePlan ??= Plan.Net.Groups.Length == 0 ? Plan : new SimulationPlan(new SimulatedNet(problem.Net, int.MaxValue), Plan.Work, Plan.Seed, null, Plan.LongestRun);
        if (RareEventExperiment.For(rarePlan, query, problem.Measures.Queries[query]) is not { } rare)
        {
            return false;
        }

        try
        {
            if (plain is null ? rare.IsDistant(effort) : rare.IsRare(plain, effort))
            {
                rare.Start(effort);
                QueryEstimate result = rare.Estimates()[0];
                rareFailures[query] = result.Failure is not null ? $"the measure {result.Failure}"
                    : plain is { IsDoubtful: false, IsRare: false } && Math.Abs(result.Value - plain.Value) > result.Error(ConflictRisk) + plain.Error(ConflictRisk) ? "plain runs contradict it"
                    : null;
                if (rareFailures[query] is null && (plain is null or { IsRare: true } || Inefficiency(result, rare) < Inefficiency(plain, experiments[experimentOf[query]])))
                {
                    (experimentOf[query], rare.Interim) = (experiments.Count, ([result], rare.Description));
                    experiments.Add(rare);
                    Record(experimentOf[query], [result]);
                    return true;
                }
            }
        }
        catch (LimitException refusal)
        {
            rareFailures[query] = refusal.Cause;
        }
        catch (ModelException fault) when (keepsGoing)
        {
            rareFailures[query] = fault.Diagnostics[0].Message;
        }

        unusedFirings += rare.Firings;
        return false;

        static double Inefficiency(QueryEstimate estimate, Experiment experiment) => Math.Pow(estimate.Error(QueryEstimate.Risk), 2) * experiment.Cost;
    }

    /// <summary>The experiments that a measure's error is mostly due to. Beside a rare event, plain runs of a common one seldom are.</summary>
    private IEnumerable<int> MainExperimentsOf(int measure)
    {
        int[] all = [.. problem.Measures.QueriesOf(measure).Select(query => experimentOf[query]).Distinct()];
        if (all.Length == 1 || !all.Any(experiment => experiments[experiment] is RareEventExperiment))
        {
            return all;
        }

        double[] errors = [.. all.Select(experiment => problem.Measures.Combine(
            [.. answers.Select((answer, query) => new Estimate(answer.Value, experimentOf[query] == experiment ? answer.Error(QueryEstimate.Risk) : 0))])[measure].Error)];
        return all.Where((_, index) => !(errors[index] < MinorShare * errors.Max()));
    }

    // Plain runs to a distant event or horizon would each take very long, so there the choice is made before them.
    private IEnumerable<Query> QueriesForPlainRuns(bool usesRareEvents) =>
        [.. problem.Measures.Queries.Where((query, index) => !(usesRareEvents && query is AccumulatedUntil or ReachedBy && TryRareEvents(index, null)))];
}
