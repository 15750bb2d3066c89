using SpnToolkit.Nets;
using SpnToolkit.Solvers;

namespace SpnToolkit.Simulation;

/// <summary>The experiments that a problem's measures need, and the measures' intervals from their answers.</summary>
internal sealed class Simulator
{
    /// <summary>The work of a simulation with no tolerance and no number of runs, in plain firings.</summary>
    public const long DefaultEffort = 24_000_000;

    /// <summary>The most work that is ever planned: a quarter of an hour or so on a few cores.</summary>
    public const long MostEffort = 30_000_000_000;

    private readonly Problem problem;
    private readonly Experiment[] experiments;
    private readonly Dictionary<Query, int> numbers;
    private readonly QueryEstimate[] answers;
    private readonly int[] experimentOf;
    private readonly bool keepsGoing;

    /// <summary>Makes the first runs.</summary>
    /// <param name="problem">The problem; its graph is not used.</param>
    /// <param name="effort">The work to spend, in plain firings.</param>
    /// <param name="keepsGoing">Whether an experiment that fails gives failed answers, and soon, in place of an exception.</param>
    public Simulator(Problem problem, long effort, bool keepsGoing = false)
    {
        (this.problem, this.keepsGoing) = (problem, keepsGoing);
        long? runs = problem.Options.Runs;
        long longest = keepsGoing ? effort / 4 : Math.Max(2 * effort, MostEffort / (runs ?? long.MaxValue));
        var plan = new SimulationPlan(new SimulatedNet(problem.Net), problem.Work, problem.Options.Seed, runs, longest);
        IReadOnlyList<Query> queries = problem.Measures.Queries;
        numbers = queries.Index().ToDictionary(item => item.Item, item => item.Index);
        (answers, experimentOf) = (new QueryEstimate[queries.Count], new int[queries.Count]);
        experiments = [.. queries.GroupBy(query => query is LongRun ? 0 : query is AccumulatedUntil or ReachedBy { Time: double.PositiveInfinity } ? 1 : 2)
            .Select(Experiment (kind) => kind.Key switch
            {
                0 => new SteadyStateExperiment(plan, [.. kind]),
                1 => new FirstPassageExperiment(plan, [.. kind]),
                _ => new TransientExperiment(plan, [.. kind]),
            })];
        for (int experiment = 0; experiment < experiments.Length; experiment++)
        {
            Perform(experiment, it => it.Start(effort / experiments.Length));
        }
    }

    public string Details => experiments.Length == 0
        ? "no measure depends on the net, so nothing was run"
        : $"{string.Join("; ", experiments.Select(it => it.Description))}; {Numbers.Count(experiments.Sum(it => it.Firings))} firings in all, "
            + FormattableString.Invariant($"seed {problem.Options.Seed}, 99% intervals");

    public IEnumerable<QueryEstimate> QueryEstimatesOf(int measure) => problem.Measures.QueriesOf(measure).Select(query => answers[query]);

    /// <summary>The work so far on the experiments behind a measure.</summary>
    public long CostOf(int measure) => ExperimentsOf(measure).Sum(experiment => experiments[experiment].Cost);

    /// <summary>Multiplies the work behind each measure by its factor, where that is above 1.</summary>
    public void Extend(IReadOnlyList<double> factors)
    {
        for (int experiment = 0; experiment < experiments.Length; experiment++)
        {
            double factor = factors.Where((_, measure) => ExperimentsOf(measure).Contains(experiment)).DefaultIfEmpty(0).Max();
            if (factor > 1)
            {
                Perform(experiment, it => it.Extend(factor));
            }
        }
    }

    /// <summary>The measures, with errors that each miss with this probability.</summary>
    public Estimate[] Estimates(double risk)
    {
        Estimate[] estimates = problem.Measures.Combine([.. answers.Select(answer => new Estimate(answer.Value, answer.Error(risk)) { Note = answer.Note })]);
        for (int measure = 0; measure < estimates.Length; measure++)
        {
            // Interval arithmetic over the separate intervals stands wherever the joint sample does no better.
            if (DeltaMethod.Of(problem, measure, answers, experimentOf, risk) is var joint && joint < estimates[measure].Error
                && (double.IsFinite(estimates[measure].Error) || joint < Math.Abs(estimates[measure].Value) / 4))
            {
                estimates[measure] = estimates[measure] with { Error = joint };
            }
        }

        return estimates;
    }

    private IEnumerable<int> ExperimentsOf(int measure) => problem.Measures.QueriesOf(measure).Select(query => experimentOf[query]).Distinct();

    private void Perform(int experiment, Action<Experiment> step)
    {
        Experiment it = experiments[experiment];
        QueryEstimate[] results;
        try
        {
            step(it);
            results = it.Estimates();
        }
        catch (Exception failure) when (keepsGoing && failure is LimitException or ModelException)
        {
            string cause = failure is ModelException fault ? fault.Diagnostics[0].Message : failure.Message.Split(';')[0];
            results = [.. it.Queries.Select(_ => QueryEstimate.Failed($"could not be simulated: {cause}"))];
        }

        foreach ((Query query, QueryEstimate answer) in it.Queries.Zip(results))
        {
            (answers[numbers[query]], experimentOf[numbers[query]]) = (answer, experiment);
        }
    }
}
