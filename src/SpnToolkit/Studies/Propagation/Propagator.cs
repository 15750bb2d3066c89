using SpnToolkit.Nets;
using SpnToolkit.Studies.Sweeps;

namespace SpnToolkit.Studies.Propagation;

/// <summary>Propagates the uncertainty of parameters by randomised quasi-Monte Carlo, doubling the points until every statistic is accurate.</summary>
internal sealed class Propagator
{
    private const double DefaultAccuracy = 0.01;
    private const int FirstPoints = 32, MostWarnings = 5;

    // The surrogate's points for each replicate: this many values in all, but no fewer than the least.
    private const int SurrogateValues = 1 << 17, MostSurrogatePoints = 1 << 15, LeastSurrogatePoints = 1 << 11;

    private readonly UncertaintyAnalysis request;
    private readonly Model model;
    private readonly SolveOptions options;
    private readonly Work work;
    private readonly Parameter[] uncertain;
    private readonly Design design;

    // By point and then by replicate, so that each round appends.
    private readonly List<(Solution Solution, IReadOnlyDictionary<string, double>? Best)> solved = [];
    private readonly List<string> warnings = [];

    public Propagator(UncertaintyAnalysis request, Model model, SolveOptions options)
    {
        (this.request, this.model, work) = (request, model.OrWithBasicMeasures(), options.CreateWork());
        this.options = options with { Requirements = RequirementUse.Judge };
        string[] settled = [.. model.Settings.Overrides.Select(set => set.Name), .. request.Optimization?.Axes.Select(axis => axis.Name) ?? []];
        uncertain = [.. model.Net.Parameters.Where(parameter => parameter.Uncertainty is not null && !settled.Any(name => FlatName.Matches(name, parameter.Name)))];
        string? fault = request.Accuracy is not (null or (> 0 and < 1)) ? "the accuracy must be above 0 and below 1"
            : request.MaxPoints < 2 * Design.Replicates ? $"at least {2 * Design.Replicates} points are needed"
            : uncertain.Length > 0 ? null
            : model.Net.Parameters.Any(parameter => parameter.Uncertainty is not null) ? "every parameter that has a distribution is given a value, so nothing is uncertain"
            : "no parameter is uncertain; give one a distribution, as in 'param lambda = 1e-3 ~ lognormal(mean = 1e-3, cv = 1)'";
        design = fault is null ? new Design([.. uncertain.Select(parameter => parameter.Uncertainty!.Distribution)], options.Seed) : throw new ModelException(fault);
        RequireIndependence();
    }

    public UncertaintyReport Run()
    {
        UncertaintyReport? report = null;
        double accuracy = request.Accuracy ?? DefaultAccuracy;
        int manyPoints = Math.Clamp(SurrogateValues / uncertain.Length, LeastSurrogatePoints, MostSurrogatePoints);
        var many = new Lazy<Sample[]>(() => design.Samples(manyPoints, work));
        try
        {
            for (int points = Math.Min(FirstPoints, request.MaxPoints / Design.Replicates); ; points *= 2)
            {
                SolveUpTo(points);
                if (4 * points > manyPoints)
                {
                    many = new Lazy<Sample[]>(design.Samples(manyPoints = 8 * points, work));
                }

                (report, (double reached, string worst)) = Summarise(design.Samples(points, work), many);
                if (reached <= accuracy)
                {
                    return report;
                }

                if (2L * solved.Count > request.MaxPoints)
                {
                    string cause = $"{worst} reached an accuracy of only {Numbers.Short(reached, 2)} in {Numbers.Count(solved.Count)} points, as happens with a heavy tail or a jump";
                    Remedy[] more = [Remedy.Raise(nameof(UncertaintyAnalysis.MaxPoints))];
                    return request.Accuracy is null
                        ? report with { Warnings = [.. report.Warnings, Remedy.Append(cause, more, options.Wording)] }
                        : throw new LimitException(LimitKind.Work, cause, more);
                }
            }
        }
        catch (OperationCanceledException stop) when (report is not null)
        {
            throw new UnfinishedException<UncertaintyReport>(report with { IsUnfinished = true }, stop);
        }
    }

    private void RequireIndependence()
    {
        static double[] Shape(Parameter parameter) => [parameter.Uncertainty!.Distribution.Quantile(0.25), parameter.Uncertainty.Distribution.Quantile(0.75)];
        foreach (Parameter changed in uncertain.Length > 1 ? uncertain : [])
        {
            Dictionary<string, Parameter> then = model.With(changed.Name, changed.Uncertainty!.Distribution.Quantile(0.6)).Net.Parameters.ToDictionary(parameter => parameter.Name);
            if (Array.Find(uncertain, other => other != changed && then.GetValueOrDefault(other.Name) is { Uncertainty: not null } after && !Shape(after).SequenceEqual(Shape(other))) is { } follower)
            {
                throw new ModelException(
                    $"the distribution of '{follower.Name}' reads '{changed.Name}', which is uncertain too; write it as '{changed.Name}' times a factor with a distribution of its own");
            }
        }
    }

    private void SolveUpTo(int points)
    {
        IEnumerable<double[]> rows = Enumerable.Range(solved.Count, (points * Design.Replicates) - solved.Count).Select(index => design.ValuesAt(index % Design.Replicates, index / Design.Replicates));
        SweepGrid grid = new SweepGrid().Vary([.. uncertain.Select(parameter => parameter.Name)], rows);
        solved.AddRange(request.Optimization is { } search ? Optimise(search, grid) : Sweep(grid));
    }

    // Leaving a failed point out would bias every statistic.
    private (Solution, IReadOnlyDictionary<string, double>?)[] Sweep(SweepGrid grid)
    {
        var plan = new SweepPlan(model, grid, options);
        var found = new (Solution, IReadOnlyDictionary<string, double>?)[grid.Count];
        foreach (SweepRow row in WorkPool.InOrder(plan.Counted(request.Executor(plan)), row => row.Index))
        {
            string cause = $"at {row.Label}: {row.Failure}";
            found[row.Index] = (row.Solution ?? throw (row.ReachedLimit ? new LimitException(cause) : (Exception)new ModelException(cause)), null);
            Note(row.Label, [.. row.Solution.Warnings, .. row.Solution.Verification.Where(check => !check.Agrees).Select(check => $"simulation disagrees on '{check.Measure}'")]);
        }

        return found;
    }

    private List<(Solution, IReadOnlyDictionary<string, double>?)> Optimise(Optimization search, SweepGrid grid)
    {
        var found = new List<(Solution, IReadOnlyDictionary<string, double>?)>();
        for (int point = 0; point < grid.Count; point++)
        {
            work.Report(() => $"optimum {Numbers.Count(solved.Count + found.Count + 1)} of {Numbers.Count(solved.Count + grid.Count)}");
            var row = new SweepRow(grid, point);
            try
            {
                Optimum optimum = search.Solve(model.With(row.Parameters.Select(pair => (pair.Key, Numbers.Exact(pair.Value)))), options with { Progress = null });
                found.Add((optimum.Solution, optimum.Best));
                Note(row.Label, [.. optimum.Warnings, .. optimum.AtBound.Select(name => $"the best '{name}' is an end of its range")]);
            }
            catch (LimitException limit)
            {
                throw new LimitException(limit.Kind, $"at {row.Label}: {limit.Cause}", limit.Remedies);
            }
            catch (UnfinishedException<Optimum> stop)
            {
                throw new OperationCanceledException(stop.CancellationToken);
            }
        }

        return found;
    }

    private void Note(string label, IEnumerable<string> found) => warnings.AddRange(
        [.. found.Where(text => !warnings.Exists(known => known.EndsWith(text, StringComparison.Ordinal))).Take(MostWarnings - warnings.Count).Select(text => $"at {label}, and perhaps elsewhere: {text}")]);

    private (UncertaintyReport Report, (double Accuracy, string What) Worst) Summarise(Sample[] samples, Lazy<Sample[]> many)
    {
        (Solution first, IReadOnlyDictionary<string, double>? best) = solved[0];
        if (solved.Exists(point => !point.Solution.Measures.Keys.SequenceEqual(first.Measures.Keys) || point.Solution.Requirements.Count != first.Requirements.Count))
        {
            throw new ModelException("an uncertain parameter changes which measures or requirements the model has");
        }

        List<(double Accuracy, string What)> reached = [(0, "")];
        var report = new UncertaintyReport
        {
            Parameters = new OrderedDictionary<string, string>(uncertain.Select(parameter => KeyValuePair.Create(parameter.Name, parameter.Uncertainty!.Text))),
            Measures = Describe(first.Measures.Keys, (index, name) => solved[index].Solution[name]),
            Best = Describe(best?.Keys ?? [], (index, name) => new Estimate(solved[index].Best![name], 0)),
            Requirements = [.. first.Requirements.Select((verdict, index) => (verdict.Text, ProbabilityOf(index)))],
            Points = solved.Count,
            Warnings = [.. warnings],
        };
        return (report, reached.MaxBy(item => item.Accuracy));

        Statistics Of(Func<int, double> value)
        {
            work.Check();
            return new(samples, [.. samples.Select((sample, replicate) => Enumerable.Range(0, sample.Count).Select(point => value((point * Design.Replicates) + replicate)).ToArray())], many);
        }

        OrderedDictionary<string, ResultDistribution> Describe(IEnumerable<string> names, Func<int, string, Estimate> result) =>
            new(names.Select(name => KeyValuePair.Create(name, DistributionOf(name, [.. solved.Select((_, index) => result(index, name))]))));

        ResultDistribution DistributionOf(string name, Estimate[] results)
        {
            Statistics statistics = Of(index => results[index].Value);
            Estimate low = statistics.Quantile(0.05), high = statistics.Quantile(0.95);
            double spread = high.Value - low.Value, noise = results.Average(result => result.Error);
            bool varies = statistics.All.All(double.IsFinite) && statistics.All.Max() - statistics.All.Min() > 2 * noise;
            return new ResultDistribution
            {
                Mean = Judged("mean", statistics.Mean(), noise),
                Median = Judged("median", statistics.Quantile(0.5)),
                P05 = Judged("5th percentile", low),
                P95 = Judged("95th percentile", high),
                Shares = new OrderedDictionary<string, Estimate>(uncertain.Select((parameter, index) => KeyValuePair.Create(
                    parameter.Name, varies && uncertain.Length > 1 ? statistics.Share(index) : Estimate.Bounded(varies ? 1 : 0)))),
                Values = statistics.All,
            };

            // An availability of 0.9999 is wanted to a share of its spread, and a value near 0 among both signs can be had to no more.
            Estimate Judged(string what, Estimate found, double? ofSolves = null)
            {
                double solving = ofSolves ?? results.OrderBy(result => Math.Abs(result.Value - found.Value)).Take(Design.Replicates).Max(result => result.Error);
                double size = low.Value * high.Value <= 0 ? Math.Max(Math.Abs(found.Value), spread / 10) : spread > 0 ? Math.Min(Math.Abs(found.Value), spread) : Math.Abs(found.Value);
                reached.Add((found.Error <= solving + (1e-14 * Math.Abs(found.Value)) ? 0 : found.Error / size, $"the {what} of '{name}'"));
                return found with { Error = found.Error + solving };
            }
        }

        Estimate ProbabilityOf(int requirement)
        {
            RequirementVerdict[] verdicts = [.. solved.Select(point => point.Solution.Requirements[requirement])];
            Estimate found = verdicts[0].Threshold is var (limit, isUpper) && verdicts.All(own => own.Threshold == verdicts[0].Threshold && own.Value?.Value != limit)
                ? Of(index => verdicts[index].Value!.Value.Value).Probability(value => value < limit == isUpper)
                : Of(index => verdicts[index].SeemsMet ? 1 : 0).Probability(value => value > 0);
            reached.Add((found.Error, $"the probability of '{verdicts[0].Text}'"));
            return found with { Error = found.Error + verdicts.Average(own => own.IsMet is null ? 1.0 : 0) };
        }
    }
}
