using SpnToolkit.Nets;
using SpnToolkit.Numerics.Stationary;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Discrete;

/// <summary>The answers of one chain. Their errors leave out the step.</summary>
/// <param name="Step">The step.</param>
/// <param name="Answers">By the index of the query; those that could not be afforded are left out.</param>
/// <param name="States">The markings with their ages.</param>
/// <param name="Cost">About how many nanoseconds it took, without any walk in time.</param>
/// <param name="Records">How it was solved.</param>
internal sealed record StepResult(double Step, Dictionary<int, Estimate> Answers, int States, double Cost, params WorkRecord[] Records)
{
    /// <summary>The nanoseconds for each step of the walk in time.</summary>
    public double CostOfStep { get; init; }

    /// <inheritdoc cref="StepFlows.HeldUp"/>
    public double HeldUp { get; init; }

    /// <inheritdoc cref="DelayTable.Unresolved"/>
    public double Unresolved { get; init; }

    public double[]? Distribution { get; init; }
}

/// <summary>The queries that one chain answers: those that stop at the same target, and either all have a time or all have none.</summary>
internal sealed class QueryGroup(Problem problem, StepPlan plan, TargetSet target, bool isTimed, int[] members)
{
    public int[] Members => members;

    public bool GivesDistribution => target == TargetSet.None && !isTimed && problem.WantsDistribution;

    public static QueryGroup[] Of(Problem problem, StepPlan plan)
    {
        var groups = problem.Queries.Index().ToLookup(query => (query.Item.Target, IsTimed: query.Item.IsTransient), query => query.Index);
        var keys = groups.Select(group => group.Key).Union(problem.WantsDistribution ? [(TargetSet.None, false)] : []);
        return [.. keys.Select(key => new QueryGroup(problem, plan, key.Target, key.IsTimed, [.. groups[key]]))];
    }

    /// <exception cref="LimitException">The chain is too large, or cannot be solved.</exception>
    public StepResult Solve(int[] wanted, Mesh mesh, ChainBudget budget)
    {
        Primitive[] queries = Array.ConvertAll(wanted, index => problem.Queries[index]);
        Channel[] asked = [.. queries.Select(query => new Channel(query.Reward, query.IsLevel))];
        Substeps[] substeps = [.. queries.Where(query => isTimed && plan.NeedsSubsteps(query, mesh.Step)).GroupBy(query => query.Reward).Select(sharing => SubstepsOf(sharing, mesh))];
        var model = new RewardModel(problem.Graph, target.Holds, [.. asked.Distinct(), .. substeps.Select(each => each.Hidden)], isTimed);
        int[] channels = Array.ConvertAll(asked, channel => Array.IndexOf(model.Channels, channel));
        double depth = isTimed ? TimedPass.LastTick(queries.Max(query => query.Time), mesh.Step) : double.PositiveInfinity;
        var chain = new StepChain(model, mesh, depth, GivesDistribution, budget, problem.Work);
        var result = new StepResult(mesh.Step, [], chain.States, chain.Cost) { HeldUp = chain.HeldUp, Unresolved = chain.Unresolved };
        Estimate?[] answers;

        // An elimination that fills more memory than this would take far more than the effort allowed.
        Work solving = problem.Work with { MemoryBytes = (long)Math.Min(problem.Work.MemoryBytes, (budget.Cost / 16) + (40.0 * chain.Rows.Entries) + (400.0 * chain.States) + 1e8) };
        if (isTimed)
        {
            var pass = new TimedPass(model, chain, [.. queries.Zip(channels)], substeps, mesh, problem.Work);
            answers = pass.Run(horizon: mesh.Step * Math.Max(4, budget.Cost / pass.Cost));
            double steps = queries.Where((_, index) => answers[index] is not null).Select(query => query.Time).DefaultIfEmpty().Max() / mesh.Step;
            WorkRecord walked = new(WorkNames.TimeSteps) { Problem = WorkNames.Transient, States = chain.States, Steps = (long)Math.Round(steps) };
            result = result with { Cost = chain.Cost + (40.0 * chain.Rows.Entries) + substeps.Sum(each => each.Curve.Cost), CostOfStep = pass.Cost, Records = [walked] };
        }
        else
        {
            (Estimate[] found, WorkRecord[] details, double[]? distribution) = target == TargetSet.None ? LongRun(chain, channels, mesh, solving) : Passage(chain, queries, channels, mesh, solving);
            answers = [.. found];
            result = result with { Cost = chain.Cost + (60.0 * chain.Rows.Entries) + (600.0 * chain.States), Records = details, Distribution = distribution };
        }

        // Firings that were put off to the next step blur the answers a little, in a way that halving the step does not show.
        double blur = 10 * Math.Min(chain.HeldUp, 10 * mesh.Negligible);
        foreach (var (index, answer) in wanted.Zip(answers))
        {
            if (answer is { } known)
            {
                result.Answers[index] = double.IsFinite(known.Value) ? known with { Error = known.Error + (blur * Math.Abs(known.Value)) } : known;
            }
        }

        return result;
    }

    private static double Shortfall(IEnumerable<Estimate> answers, Mesh mesh) =>
        answers.Where(answer => double.IsFinite(answer.Value)).Select(answer => MeasureSet.Shortfall(answer, mesh.Negligible)).DefaultIfEmpty().Max();

    private Substeps SubstepsOf(IGrouping<GraphReward, Primitive> sharing, Mesh mesh)
    {
        var curve = new SubstepCurve(problem.Graph, sharing.Key.Rates, mesh.Step, plan.Fastest, problem.Work);
        return new Substeps(curve, [.. sharing], new Channel(sharing.Key, IsLevel: true), new Channel(curve.HiddenEffect(plan.OffLattice), IsLevel: false))
        {
            IsExact = plan.OffLattice.Count == 0,
            TicksShowDips = mesh.Step <= plan.LongestStepForDips(sharing.Key.Rates),
        };
    }

    private (Estimate[], WorkRecord[], double[]?) LongRun(StepChain chain, int[] channels, Mesh mesh, Work work)
    {
        double[][] rewards = [.. channels.Select(channel => Array.ConvertAll(chain.Rows.Column(channel), gain => gain / mesh.Step))];
        var (weights, details) = LongRunSolver.Distribution(
            chain.Rows.AsChain(),
            [new(0, 1)],
            trial => Math.Max(Shortfall(trial.Sums(rewards), mesh), GivesDistribution ? trial.WorstError() / (100 * mesh.Negligible) : 0),
            work);
        return (weights.Sums(rewards), details.For(WorkNames.LongRun), GivesDistribution ? chain.Distribution(weights.Values) : null);
    }

    private static (Estimate[], WorkRecord[], double[]?) Passage(StepChain chain, Primitive[] queries, int[] channels, Mesh mesh, Work work)
    {
        // The move out of row 0 is the tick at time 0, which gains nothing that a passage counts.
        int[] summed = [.. channels.Where((_, index) => queries[index] is PassageReward)];
        PassageResult result = FirstPassage.Solve(
            chain.Rows.AsChain(), [new(0, 1)], chain.Stopped(), Array.ConvertAll(summed, chain.Rows.Column), trial => Shortfall(AnswersOf(trial), mesh), work);
        return (AnswersOf(result), result.Records.For(WorkNames.FirstPassage), null);

        Estimate[] AnswersOf(PassageResult found) =>
        [
            .. queries.Zip(channels, (query, channel) => query is PassageProbability ? found.Reached : found.Rewards[Array.IndexOf(summed, channel)]),
        ];
    }
}
