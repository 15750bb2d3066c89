using SpnToolkit.Nets;

namespace SpnToolkit.Solvers;

/// <summary>The measures of a net as arithmetic over its distinct queries. A solver answers the queries, and this does the rest.</summary>
internal sealed class MeasureSet
{
    // A measure that cancels, such as 1 - steady(up), is pursued until its terms are this much more accurate than the tolerance.
    private const double CancellationFloor = 1e-4;

    private readonly ValueList<Measure> measures;
    private readonly Expr[] formulas;

    public MeasureSet(ValueList<Measure> measures)
    {
        this.measures = measures;
        var numbers = new Dictionary<Query, int>();

        // With query i written as the count of place i, the ordinary tree walkers apply.
        formulas = [.. measures.Select(measure => measure.Value.Fold().Replace(node => node is Query query ? new Tokens(NumberOf(query)) : null))];
        Queries = [.. numbers.OrderBy(pair => pair.Value).Select(pair => pair.Key)];

        int NumberOf(Query query) => numbers.TryAdd(query, numbers.Count) ? numbers.Count - 1 : numbers[query];
    }

    /// <summary>The distinct queries. Every list of answers below is in this order.</summary>
    public IReadOnlyList<Query> Queries { get; }

    public int Count => formulas.Length;

    public string NameOf(int measure) => measures[measure].Name;

    /// <summary>The indices of the queries that a measure uses.</summary>
    public IEnumerable<int> QueriesOf(int measure) => formulas[measure].PlacesRead();

    /// <summary>The measures for exact answers; NaN where one is undefined.</summary>
    public double[] Evaluate(IReadOnlyList<double> answers) => [.. formulas.Select(formula => Evaluate(formula, query => answers[query]))];

    /// <summary>One measure for exact answers.</summary>
    public double Evaluate(int measure, Func<int, double> answer) => Evaluate(formulas[measure], answer);

    /// <summary>The measures with errors that hold however the answers' errors are related, by interval arithmetic.</summary>
    public Estimate[] Combine(IReadOnlyList<Estimate> answers) => [.. Enumerable.Range(0, Count).Select(measure => Combine(measure, answers))];

    /// <summary>By what factor the worst measure's error exceeds what the tolerance allows. Refine while this is above 1.</summary>
    public double Shortfall(IReadOnlyList<Estimate> answers, double tolerance) =>
        Enumerable.Range(0, Count).Select(measure => Shortfall(measure, answers, tolerance)).DefaultIfEmpty(0).Max();

    /// <summary>The shortfall of one measure, for which only its own queries need answers.</summary>
    public double Shortfall(int measure, IReadOnlyList<Estimate> answers, double tolerance)
    {
        Estimate result = Combine(measure, answers);
        double own = Ratio(result.Error, tolerance * Math.Abs(result.Value));
        double terms = QueriesOf(measure).Select(query => Shortfall(answers[query], tolerance * CancellationFloor)).DefaultIfEmpty(0).Max();
        return Math.Min(own, terms);
    }

    /// <summary>The shortfall of one answer by itself.</summary>
    public static double Shortfall(Estimate answer, double tolerance) => Ratio(answer.Error, tolerance * Size(answer));

    /// <summary>
    /// The measures, once a solver can do no better. A measure that misses the tolerance only because accurate answers cancel
    /// is given with its error and a note.
    /// </summary>
    /// <exception cref="LimitException">A measure misses the tolerance; <paramref name="advice"/> ends the message.</exception>
    public Estimate[] Require(IReadOnlyList<Estimate> answers, double tolerance, string advice)
    {
        Estimate[] results = Combine(answers);
        for (int measure = 0; measure < Count; measure++)
        {
            Estimate result = results[measure];
            if (double.IsNaN(result.Value) || Ratio(result.Error, tolerance * Math.Abs(result.Value)) <= 1)
            {
                continue;
            }

            if (!QueriesOf(measure).All(query => Shortfall(answers[query], tolerance) <= 1))
            {
                string reached = Numbers.Short(Ratio(result.Error, Math.Abs(result.Value)), 2);
                throw new LimitException(
                    $"measure '{NameOf(measure)}' did not reach the relative accuracy {Numbers.Short(tolerance)} (the best was {reached}); {advice}");
            }

            results[measure] = result with { Note = result.Note ?? "its terms cancel, so it has fewer correct digits than they do" };
        }

        return results;
    }

    private static double Size(Estimate answer) => Math.Max(Math.Abs(answer.Value), answer.Magnitude);

    // An error below the smallest normal numbers is underflow, which no refinement removes.
    private static double Ratio(double error, double allowed) => error <= 1e-290 ? 0 : double.IsNaN(error / allowed) ? double.PositiveInfinity : error / allowed;

    private static double Evaluate(Expr formula, Func<int, double> answer) =>
        formula is Tokens only ? answer(only.Place) : formula.Replace(node => node is Tokens query ? new Constant(answer(query.Place)) : null).Evaluate([]);

    private Estimate Combine(int measure, IReadOnlyList<Estimate> answers)
    {
        if (formulas[measure] is Tokens only)
        {
            return answers[only.Place];
        }

        double value = Evaluate(formulas[measure], query => answers[query].Value);
        Interval range = Interval.Of(formulas[measure], query => Interval.Around(answers[query].Value, answers[query].Error));
        string? note = QueriesOf(measure).Select(query => answers[query].Note).FirstOrDefault(note => note is not null);
        return new Estimate(value, range.DistanceFrom(value)) { Note = note };
    }
}
