using SpnToolkit.Nets;
using SpnToolkit.Reductions.Independence;

namespace SpnToolkit.Analysis.Independence;

/// <summary>
/// The long-run mean of a formula of parts that keep step for ever: its mean over their common period. Each periodic part is followed from the
/// start until it repeats itself, has left its transient markings, and has the mean over a period that its own long run has.
/// </summary>
internal static class PeriodicMean
{
    private const int MostMarkingsChecked = 12;
    private const int MostProbes = 8;
    private const double MostPeriods = 1e5;
    private const double MostLeftTransient = 1e-12;

    /// <summary>Null if the periods cannot be told or have no short common multiple.</summary>
    /// <param name="expectation">The formula.</param>
    /// <param name="longRun">The long-run mean of each of its terms.</param>
    public static Plan? Of(Expectation expectation, Question[] longRun)
    {
        var cycles = longRun.Select(question => question.Model).Distinct().Where(model => !model.IsAperiodic).ToDictionary(model => model, model => model.Periodicity?.Cycle());
        if (cycles.ContainsValue(null) || Periodicity.CommonMultiple(cycles.Values.Select(cycle => cycle!.Value.Period)) is not { } common
            || cycles.Values.Any(cycle => common > MostPeriods * cycle!.Value.Period))
        {
            return null;
        }

        Question[] timed = Array.ConvertAll(longRun, question => question with { Value = new At(0, ((MarkingReward)((LongRun)question.Value).Reward).Value) });
        return new Plan(longRun, IsTimed: true, solver =>
        {
            Estimate[] means = solver.Ask(longRun);
            if (JointCurve.FitEach(timed.Where(question => cycles.ContainsKey(question.Model)), solver, (model, queries) => Limit(model, queries, cycles[model]!.Value, solver)) is not { } fitted)
            {
                return null;
            }

            Func<double, Estimate>[] terms = [.. timed.Zip(means, (question, mean) => fitted.TryGetValue(question.Model, out PartCurves? own) ? Repeated(JointCurve.CurveOf(question, fitted), own) : _ => mean)];
            IEnumerable<double> breaks = fitted.SelectMany(own => Enumerable.Range(0, (int)Math.Round(common / PeriodOf(own.Key)))
                .SelectMany(turn => own.Value.Starts.Select(start => start - own.Value.From + (turn * PeriodOf(own.Key)))));
            return JointCurve.Of(terms, expectation.Evaluate, expectation.Cost, breaks, common, solver.Work)?.Integral() is { } integral ? Expectation.Sum([(1 / common, integral)]) : null;
        });

        double PeriodOf(LocalModel model) => cycles[model]!.Value.Period;

        static Func<double, Estimate> Repeated(Func<double, Estimate> curve, PartCurves own) => time => curve(own.From + (time % (own.To - own.From)));
    }

    private static PartCurves? Limit(LocalModel model, ValueList<Query> queries, (double Period, Expr IsTransient) cycle, PartSolver solver)
    {
        // A slow change from one mode to another shows in the markings, even if the formula's terms have the same mean in both.
        int markings = model.Space!.Graph.Count;
        Expr[] watched = [.. Enumerable.Range(0, markings <= MostMarkingsChecked ? markings : 0).Select(state => model.Periodicity!.IsAmong([state]))];
        foreach (int turns in (int[])[2, 12, 100])
        {
            (double from, double to) = (turns * cycle.Period, (turns + 1) * cycle.Period);
            Estimate[] answers = solver.Ask(
            [
                new Question(model, new At(from, cycle.IsTransient)),
                .. watched.Select(value => new MarkingReward(value)).SelectMany(reward => (Query[])[new Accumulated(from, reward), new Accumulated(to, reward), new LongRun(reward)])
                    .Select(query => new Question(model, query)),
            ]);
            double tolerance = solver.CurveToleranceOf(model);
            bool hasSettled = answers[0].Value <= MostLeftTransient && answers.Skip(1).Chunk(3).All(own =>
                Math.Abs(((own[1].Value - own[0].Value) / cycle.Period) - own[2].Value) <= (4 * (((own[0].Error + own[1].Error) / cycle.Period) + own[2].Error)) + (tolerance * own[2].Value) + MostLeftTransient);
            if (hasSettled && PartCurves.Fit(model, queries, from, to, isUniform: false, solver) is { } curves && Misses(model, curves, tolerance, solver) is { } misses)
            {
                return curves.Loosened(misses);
            }
        }

        return null;
    }

    // How far each curve is from its long-run mean, and from itself as many periods later again and one more; null if too far.
    private static double[]? Misses(LocalModel model, PartCurves curves, double tolerance, PartSolver solver)
    {
        double period = curves.To - curves.From;
        double[] times = [.. curves.Starts.Zip([.. curves.Starts.Skip(1), curves.To]).OrderBy(piece => piece.First - piece.Second).Take(MostProbes)
            .SelectMany(piece => (double[])[(0.9 * piece.First) + (0.1 * piece.Second), (0.3 * piece.First) + (0.7 * piece.Second)])];
        Estimate[][] answers = [.. solver.Ask([.. curves.Queries.SelectMany(query => times.Select(time => query.AtTime(time + curves.To)).Prepend(new LongRun(((At)query).RewardOrNull())))
            .Select(query => new Question(model, query))]).Chunk(times.Length + 1)];
        double[] misses = new double[answers.Length];
        foreach ((int query, Estimate[] own) in answers.Index())
        {
            IEnumerable<Estimate> fitted = times.Select(time => curves.At(query, time)).Prepend(Expectation.Sum([(1 / period, curves.IntegralOf(query))]));
            foreach ((Estimate here, Estimate there) in fitted.Zip(own))
            {
                double gap = Math.Abs(here.Value - there.Value) - here.Error - there.Error;
                if (gap > here.Error + there.Error + (tolerance * own[0].Size))
                {
                    return null;
                }

                misses[query] = Math.Max(misses[query], 2 * gap);
            }
        }

        return misses;
    }
}
