using SpnToolkit.Nets;
using SpnToolkit.Reports.Plots;
using SpnToolkit.Studies.Sweeps;

namespace SpnToolkit.Reports.Pages;

/// <summary>Decides which curves over time tell of a model's measures.</summary>
internal sealed class CoursePlanner(Model model, Work work)
{
    private const int Steps = 100;
    private const int MostParametersTried = 100;

    private Net Net => model.Net;

    /// <summary>
    /// The measures that name a time. One whose time is a parameter is drawn against it, so that <c>downtime / horizon</c> keeps its meaning.
    /// Of any other, only the functions that take the time are drawn, since nothing says which of its constants go with the time.
    /// </summary>
    public List<Course> Timed()
    {
        List<Measure> left = [.. Net.Measures.Where(measure => TimesIn(measure).Any(time => time is > 0 and < double.PositiveInfinity) && !QueriesIn(measure).Any(DistributionPlanner.Shows))];
        List<Course> courses = [];
        foreach ((string parameter, double value) in model.Parameters.Where(pair => pair.Value is > 0 and < double.PositiveInfinity).Take(MostParametersTried))
        {
            List<Measure> moved = left.Count > 0 && Asking(parameter, value / 2) is { } halved
                ? [.. left.Where(measure => !TimesIn(measure).SequenceEqual(TimesIn(halved[measure.Name])))]
                : [];
            if (moved.Count == 0)
            {
                continue;
            }

            double[] times = UpTo(value);
            Dictionary<string, Measure>[] variants =
                [.. times.Select(time => Asking(parameter, time)).TakeWhile(variant => variant is not null).Select(variant => variant!)];
            if (variants.Length == times.Length)
            {
                var axis = new ChartAxis(parameter, AxisScale.Linear) { Minimum = 0 };
                courses.AddRange(moved.Select(measure => new Course(
                    measure.Name,
                    axis,
                    times,
                    [("", [.. variants.Select(variant => variant[measure.Name].Value)])])));
                left.RemoveAll(moved.Contains);
            }
        }

        IEnumerable<Query> queries = left.SelectMany(QueriesIn).Where(query => query.TimeOrNull() is > 0 and < double.PositiveInfinity);
        foreach (IGrouping<Query, Query> alike in queries.GroupBy(query => query.AtTime(0)))
        {
            double[] times = UpTo(alike.Max(query => query.TimeOrNull()!.Value));
            string name = string.Join("(t,", new ExprWriter(Net).Write(alike.Key).Split("(0,", 2));
            courses.Add(new Course(name, new ChartAxis("t", AxisScale.Linear) { Minimum = 0 }, times, [("", [.. times.Select(alike.Key.AtTime)])]));
        }

        return courses;
    }

    /// <summary>The long-run measures, with each long-run average replaced by the average up to a time, for times in a constant ratio.</summary>
    public List<Course> TowardsLimits(Solution solution, double start, double end)
    {
        double[] times = [.. Enumerable.Range(0, Steps + 1).Select(step => start * Math.Pow(end / start, (double)step / Steps))];
        List<Course> courses = [];
        foreach (Measure measure in Net.Measures.Where(measure => QueriesIn(measure) is [_, ..] queries && queries.All(query => query is LongRun)))
        {
            Expr[] Over(Func<double, Reward, Expr> standIn) =>
                [.. times.Select(time => measure.Value.Replace(node => node is LongRun query ? standIn(time, query.Reward) : null))];

            List<(string, Expr[])> lines =
                [("from averages up to t", Over((time, reward) => new Binary(BinaryOperator.Divide, new Accumulated(time, reward), new Constant(time))))];

            // With clocks the value at an instant may have spikes that the samples would hit or miss by chance.
            if (solution.Class == NetClass.Ctmc && QueriesIn(measure).All(query => query is LongRun { Reward: MarkingReward }))
            {
                lines.Add(("at t", Over((time, reward) => new At(time, ((MarkingReward)reward).Value))));
            }

            courses.Add(new Course(measure.Name, new ChartAxis("t", AxisScale.Logarithmic), times, lines) { Limit = solution[measure.Name].Value });
        }

        return courses;
    }

    /// <summary>The mean delays of the transitions, read as if every place held a token; 1 if there is none.</summary>
    public double[] MeanDelays()
    {
        int[] marking = [.. Net.Places.Select(place => Math.Max(1, place.InitialTokens))];
        return [.. Net.Transitions.Select(MeanDelay).Where(mean => mean is > 1e-100 and < 1e100).DefaultIfEmpty(1)];

        double MeanDelay(Transition transition)
        {
            work.Check();
            try
            {
                return transition.Timing switch
                {
                    InnerStateTiming inner => 1 / inner.Process.Moves.Select(move => move.Rate).DefaultIfEmpty().Max(),
                    ExponentialTiming exponential when !exponential.Rate.ReadsTime() => 1 / exponential.Rate.Evaluate(marking),
                    GeneralTiming general => general.In(marking).CreateDistribution().Mean,
                    _ => 0,
                };
            }
            catch (Exception failure) when (failure is ModelException or ArgumentException)
            {
                // That marking is made up, so a fault in it is none of the model's.
                return 0;
            }
        }
    }

    private static Query[] QueriesIn(Measure measure) => [.. measure.Value.Fold().Nodes().OfType<Query>()];

    private static IEnumerable<double> TimesIn(Measure measure) => QueriesIn(measure).Select(query => query.TimeOrNull()).OfType<double>();

    private static double[] UpTo(double end) => [.. Enumerable.Range(1, Steps).Select(step => end * step / Steps)];

    /// <summary>The measures with a parameter changed; null if that changes the net too, or is not allowed.</summary>
    private Dictionary<string, Measure>? Asking(string parameter, double value)
    {
        work.Check();
        try
        {
            Net changed = model.With(parameter, value).Net;
            bool isAlike = SweepPass.HaveOneProcess(Net, changed) && changed.Measures.Select(measure => measure.Name).SequenceEqual(model.Measures);
            return isAlike ? changed.Measures.ToDictionary(measure => measure.Name) : null;
        }
        catch (ModelException)
        {
            return null;
        }
    }
}
