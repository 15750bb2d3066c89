using System.Runtime.CompilerServices;
using SpnToolkit.Nets;
using SpnToolkit.Solvers.Phase;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Discrete;

/// <summary>Any net, by letting time pass in steps and counting the age of each clock (He, 2014). The error comes from halving the step.</summary>
internal sealed class DiscreteSolver : ISolver
{
    private const string Others = "try --method phase or simulate";

    // Obstacle and Solve need the same analysis of a problem.
    private static readonly ConditionalWeakTable<Problem, Analysis> Analyses = [];

    public Method Method => Method.Discrete;

    public string? Obstacle(Problem problem)
    {
        if ((problem.Classification.RepeatedClock ?? problem.Classification.VaryingClock) is { } unknown)
        {
            return $"{unknown}, which an age alone cannot express; use --method simulate";
        }

        TangibleGraph graph = problem.Graph;
        return Array.Find(graph.ClockSets, set => set.Running.Count + set.Held.Count > Counters.Capacity) is { } crowd
            ? $"{Classifier.Names(graph, crowd.Running.Concat(crowd.Held))} have ages at once, and at most {Counters.Capacity} clocks can; use --method simulate"
            : Analyse(problem).Plan.Obstacle;
    }

    public string? Preference(Problem problem)
    {
        if (problem.Options.Step is not null)
        {
            return "--step was given";
        }

        TangibleGraph graph = problem.Graph;
        if (problem.Classification.Class != NetClass.NonMarkovian || problem.Options.Phases is not null || graph.Clocks.Any(clock => clock.Phases is not null))
        {
            return null;
        }

        Clock[]? together = graph.ClockSets.Select(set => set.Running.Where(clock => clock.Delay.Variance == 0).ToArray()).FirstOrDefault(clocks => clocks.Length > 1);
        Clock? held = graph.ClockSets.SelectMany(set => set.Held).FirstOrDefault(clock => clock.Delay.PhaseType is null);
        return together is not null ? $"the fixed delays of {Classifier.Names(graph, together)} run together, and phases converge slowly on those"
            : held is not null ? $"the clock of '{graph.NameOf(held)}' is held and resumed, and an age keeps its progress better than phases do"
            : null;
    }

    public SolverResult Solve(Problem problem)
    {
        var (questions, plan) = Analyse(problem);
        var ladder = new Ladder(questions, plan);
        double? given = problem.Options is { Step: double step, Tolerance: null } ? plan.Lattice.Fitted(step) : null;
        try
        {
            if (given is not null)
            {
                ladder.SolveAt(given.Value);
            }

            ladder.Climb();
        }
        catch (LimitException reached)
        {
            throw new LimitException($"{reached.Message}; {(given is null ? "" : "give a longer --step, or ")}{Others}");
        }

        StepResult[] results = [.. ladder.Results];
        Estimate[] answers = [.. Enumerable.Range(0, questions.Queries.Count).Select(index => Answer(questions, ladder, index, given))];
        string stopped = ladder.Limits.Values.FirstOrDefault() ?? "a finer step would not help";
        Estimate[] measures = problem.Options.Tolerance is { } tolerance
            ? problem.Measures.Require(answers, tolerance, $"{stopped}; allow a larger --tolerance, or {Others}")
            : problem.Measures.Combine(answers);
        bool isRough = problem.Options is { Tolerance: null, Step: null } && problem.Measures.Shortfall(answers, ladder.Aim) > 1;
        return new SolverResult(measures, Describe(results, problem.Options.Step, given))
        {
            ExpandedStates = results.Select(result => (long)result.States).DefaultIfEmpty().Max(),
            Distribution = results.Select(result => result.Distribution).FirstOrDefault(distribution => distribution is not null),
            IsRough = isRough,
            Resolution = new Resolution(Step: results.Length > 0 ? results.Min(result => result.Step) : null),
            Warnings = isRough && problem.Measures.Shortfall(answers, Refinement.ThreeDigits) > 1
                ? [$"the discrete method stopped with fewer than three digits assured, since {stopped}; --tolerance asks for more"]
                : [],
        };
    }

    private static Analysis Analyse(Problem problem) => Analyses.GetValue(problem, _ =>
    {
        var questions = new Questions(problem);
        return new Analysis(questions, new StepPlan(questions));
    });

    private static Estimate Answer(Questions questions, Ladder ladder, int index, double? given)
    {
        Estimate limit = ladder.Trends[index].IsSettled ? ladder.Trends[index].Limit : Unsettled(questions, ladder, index);
        if (given is null)
        {
            return limit;
        }

        Estimate answer = ladder.Results.First(result => result.Answers.ContainsKey(index)).Answers[index];
        double error = answer.Value.Equals(limit.Value) ? limit.Error : Math.Abs(answer.Value - limit.Value) + limit.Error;
        return double.IsFinite(error)
            ? answer with { Error = error, Note = limit.Note }
            : throw new LimitException($"a step of {Numbers.Short(given.Value)} is too long for measure '{MeasureOf(questions, index)}'; give a shorter --step, or none");
    }

    // A level lies within the range of its expression, so it can be given even so.
    private static Estimate Unsettled(Questions questions, Ladder ladder, int index)
    {
        Query query = questions.Queries[index];
        Trend trend = ladder.Trends[index];
        string limit = trend.LongestStep == 0 ? "a fixed delay that no step divides makes it jump at just that time"
            : ladder.Limits.GetValueOrDefault(index, "its time is too short");
        if (trend.Latest is not { } latest || trend.Count >= 3 || !(query is Lowest || (query is At or ReachedBy && trend.LongestStep == 0)))
        {
            string state = trend.Count >= 3 ? "still changes too much with the step" : "needs shorter steps";
            throw new LimitException($"measure '{MeasureOf(questions, index)}' {state} to tell its error, but {limit}; {Others}");
        }

        double[] levels = query is ReachedBy ? [0, 1] : questions.RewardOf(query).Rates;
        return latest with { Error = Math.Max(latest.Value - levels.Min(), levels.Max() - latest.Value), Note = $"it may change between two ticks, and {limit}" };
    }

    private static string MeasureOf(Questions questions, int index)
    {
        MeasureSet measures = questions.Problem.Measures;
        return measures.NameOf(Enumerable.Range(0, measures.Count).First(measure => measures.QueriesOf(measure).Contains(index)));
    }

    private static string Describe(StepResult[] results, double? asked, double? given)
    {
        if (results.Length == 0)
        {
            return "no measure depends on the process";
        }

        string step = Numbers.Short(results.Min(result => result.Step));
        string how = given is null ? $"steps down to {step}, extrapolated"
            : step == Numbers.Short(asked!.Value) ? $"step {step}"
            : $"step {step}, which divides the delays";
        return string.Join("; ", [how, .. results.Select(result => result.Details).Distinct().Take(3)]);
    }

    private sealed record Analysis(Questions Questions, StepPlan Plan);
}
