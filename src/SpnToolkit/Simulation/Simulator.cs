using SpnToolkit.Nets;

namespace SpnToolkit.Simulation;

/// <summary>The experiments that a problem's measures need, and the measures' intervals from their answers.</summary>
internal sealed partial class Simulator
{
    /// <summary>The work of a simulation with no tolerance and no number of runs, in plain firings.</summary>
    public const long DefaultEffort = 24_000_000;

    /// <summary>The most work that is ever planned: a quarter of an hour or so on a few cores.</summary>
    public const long MostEffort = 30_000_000_000;

    private const int PreviewRuns = 1024;

    private readonly SimulationProblem problem;
    private readonly List<Experiment> experiments = [];
    private readonly Dictionary<Query, int> numbers;
    private readonly QueryEstimate[] answers;
    private readonly int[] experimentOf;
    private readonly long effort;
    private readonly bool keepsGoing;
    private long unusedFirings;

    /// <param name="problem">The net and its measures.</param>
    /// <param name="effort">The work of the first runs, in plain firings.</param>
    /// <param name="keepsGoing">Whether an experiment that fails gives failed estimates, and soon, in place of an exception.</param>
    public Simulator(SimulationProblem problem, long effort, bool keepsGoing = false)
    {
        (this.problem, this.effort, this.keepsGoing) = (problem, effort, keepsGoing);
        long? runs = problem.Options.Runs;
        long longest = keepsGoing ? effort / 4 : Math.Max(2 * effort, MostEffort / (runs ?? long.MaxValue));
        Plan = new SimulationPlan(new SimulatedNet(problem.Net), problem.Work, problem.Options.Seed, runs, longest);
        IReadOnlyList<Query> queries = problem.Measures.Queries;
        numbers = queries.Index().ToDictionary(item => item.Item, item => item.Index);
        (answers, experimentOf) = (new QueryEstimate[queries.Count], new int[queries.Count]);
    }

    public SimulationPlan Plan { get; }

    public long Firings => experiments.Sum(it => it.Firings) + unusedFirings;

    public string Details => experiments.Count == 0
        ? "no measure depends on the net, so nothing was run"
        : $"{string.Join("; ", experiments.Where((_, index) => experimentOf.Contains(index)).Select(it => it.Interim?.Description).OfType<string>())}; {Numbers.Count(Firings)} firings in all, "
            + FormattableString.Invariant($"seed {problem.Options.Seed}, 99% intervals");

    /// <summary>What the modeller may not have meant.</summary>
    public IReadOnlyList<Diagnostic> Warnings() => TrapSearch.Warnings(Plan, [.. problem.Measures.Queries.Select((query, index) => query switch
    {
        ReachedBy reached when answers[index].Value == 0 => reached.Condition,
        AccumulatedUntil until when !double.IsFinite(answers[index].Value) => until.Condition,
        _ => null,
    }).OfType<Expr>().Distinct()]);

    /// <summary>Makes the first runs.</summary>
    /// <param name="usesRareEvents">Whether a mean time that is too long for plain runs goes to rare-event simulation.</param>
    public void Start(bool usesRareEvents)
    {
        IEnumerable<Query> queries = QueriesForPlainRuns(usesRareEvents);
        Experiment[] plain = [.. ExperimentKinds.For(Plan, queries)];
        foreach (Experiment experiment in plain)
        {
            experiment.Queries.ToList().ForEach(query => experimentOf[numbers[query]] = experiments.Count);
            experiments.Add(experiment);
        }

        // With very many runs asked for, a cancellation would otherwise find the later experiments not yet begun.
        if (plain.Length > 1 && Plan.Runs > 64 * PreviewRuns && Plan.Work.Cancellation.CanBeCanceled)
        {
            foreach ((Experiment preview, Experiment proper) in ExperimentKinds.For(Plan with { Runs = PreviewRuns }, queries).Zip(plain).Skip(1))
            {
                try
                {
                    preview.Start(effort / 16);
                    proper.Interim = (preview.Estimates(), preview.Description);
                }
                catch (Exception failure) when (failure is LimitException or ModelException)
                {
                    // The runs proper report it.
                }
            }
        }

        for (int experiment = experiments.Count - plain.Length; experiment < experiments.Count; experiment++)
        {
            Perform(experiment, it => it.Start(effort / plain.Length));
        }
    }

    /// <summary>The measures after a cancellation; null if no run had ended. One without runs is NaN, with an infinite error.</summary>
    public Estimate[]? UnfinishedEstimates()
    {
        Array.Fill(answers, QueryEstimate.Failed("the work was stopped before it had enough runs"));
        foreach ((int index, Experiment it) in experiments.Index())
        {
            Record(index, it.Interim?.Estimates ?? []);
        }

        return experiments.Any(it => it.Interim is not null) ? Estimates(QueryEstimate.Risk, Plan.Work with { Cancellation = default }) : null;
    }

    public IEnumerable<QueryEstimate> QueryEstimatesOf(int measure) => problem.Measures.QueriesOf(measure).Select(query => answers[query]);

    /// <summary>The work so far on the experiments behind a measure.</summary>
    public long CostOf(int measure) => MainExperimentsOf(measure).Sum(experiment => experiments[experiment].Cost);

    /// <summary>Multiplies the work behind each measure by its factor, where that is above 1.</summary>
    public void Extend(IReadOnlyList<double> factors)
    {
        ILookup<int, double> wanted = factors.SelectMany((factor, measure) => factor > 1 ? MainExperimentsOf(measure).Select(experiment => (experiment, factor)) : [])
            .ToLookup(item => item.experiment, item => item.factor);
        for (int experiment = 0; experiment < experiments.Count; experiment++)
        {
            double factor = wanted[experiment].DefaultIfEmpty(0).Max();
            if (factor > 1)
            {
                Perform(experiment, it => it.Extend(factor));
            }
        }
    }

    /// <summary>The measures, with errors that each miss with this probability.</summary>
    public Estimate[] Estimates(double risk) => Estimates(risk, Plan.Work);

    private Estimate[] Estimates(double risk, Work work)
    {
        Estimate[] estimates = problem.Measures.Combine([.. answers.Select(answer => new Estimate(answer.Value, answer.Error(risk)) { Note = answer.Note })]);
        for (int measure = 0; measure < estimates.Length; measure++)
        {
            // Interval arithmetic over the separate intervals stands wherever the joint sample does no better.
            if (DeltaMethod.Of(problem, measure, answers, experimentOf, risk, work) is var joint && joint < estimates[measure].Error
                && (double.IsFinite(estimates[measure].Error) || joint < Math.Abs(estimates[measure].Value) / 4))
            {
                estimates[measure] = estimates[measure] with { Error = joint };
            }
        }

        return [.. estimates.Select(estimate => estimate with { ErrorKind = ErrorKind.Confidence })];
    }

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
            string cause = failure is ModelException fault ? fault.Diagnostics[0].Message : ((LimitException)failure).Cause;
            results = [.. it.Queries.Select(_ => QueryEstimate.Failed($"could not be simulated: {cause}"))];
        }
        catch (LimitException limit) when (RareEventFailureOf(it.Queries.Select(query => numbers[query])) is [_, ..] also && it is not RareEvents.RareEventExperiment)
        {
            throw new LimitException(limit.Kind, limit.Cause + also, limit.Remedies);
        }

        it.Interim = (results, it.Description);
        Record(experiment, results);
    }

    private void Record(int experiment, QueryEstimate[] results)
    {
        foreach ((Query query, QueryEstimate answer) in experiments[experiment].Queries.Zip(results).Where(pair => experimentOf[numbers[pair.First]] == experiment))
        {
            answers[numbers[query]] = answer;
        }
    }
}
