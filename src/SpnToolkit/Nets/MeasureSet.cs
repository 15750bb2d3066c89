namespace SpnToolkit.Nets;

/// <summary>The measures of a net as arithmetic over its distinct queries. A method answers the queries, and this does the rest.</summary>
internal sealed class MeasureSet
{
    // A measure that cancels, such as 1 - steady(up), is pursued until its terms are this much more accurate than the tolerance.
    private const double CancellationFloor = 1e-4;

    private readonly ValueList<Measure> measures;
    private readonly Expr[] formulas;
    private readonly int[][] queriesOf;
    private readonly double? scale;

    /// <param name="measures">The measures.</param>
    /// <param name="scale">What their errors are to be small against, in place of their own values.</param>
    public MeasureSet(ValueList<Measure> measures, double? scale = null)
    {
        (this.measures, this.scale) = (measures, scale);
        var numbers = new Dictionary<Query, int>();

        // With query i written as the count of place i, the ordinary tree walkers apply.
        Func<Expr, Expr> numbered = ExprTree.Replacer(node => node is Query query ? new Tokens(NumberOf(query)) : null);
        formulas = [.. measures.Select(measure => numbered(measure.Value.Fold()))];
        queriesOf = Array.ConvertAll(formulas, formula => formula.PlacesRead().ToArray());
        Queries = [.. numbers.OrderBy(pair => pair.Value).Select(pair => pair.Key)];

        int NumberOf(Query query) => numbers.TryAdd(query, numbers.Count) ? numbers.Count - 1 : numbers[query];
    }

    /// <summary>The distinct queries. Every list of answers below is in this order.</summary>
    public IReadOnlyList<Query> Queries { get; }

    public int Count => formulas.Length;

    public string NameOf(int measure) => measures[measure].Name;

    /// <summary>The indices of the queries that a measure uses.</summary>
    public int[] QueriesOf(int measure) => queriesOf[measure];

    /// <summary>Where a query stands: in which measures, and at which place among their queries. That holds whatever other measures a solve has.</summary>
    public IEnumerable<(string Measure, int Place)> UsesOf(int query) =>
        queriesOf.Select((used, measure) => (NameOf(measure), Array.IndexOf(used, query))).Where(use => use.Item2 >= 0);

    /// <summary>The measures for exact answers; NaN where one is undefined.</summary>
    public double[] Evaluate(IReadOnlyList<double> answers) => [.. formulas.Select(formula => Evaluate(formula, query => answers[query]))];

    /// <summary>One measure for exact answers.</summary>
    public double Evaluate(int measure, Func<int, double> answer) => Evaluate(formulas[measure], answer);

    /// <summary>The measures with errors that hold however the answers' errors are related, by interval arithmetic.</summary>
    public Estimate[] Combine(IReadOnlyList<Estimate> answers) => [.. Enumerable.Range(0, Count).Select(measure => Combine(measure, answers))];

    /// <summary>One measure, for which only its own queries need answers.</summary>
    public Estimate Combine(int measure, IReadOnlyList<Estimate> answers)
    {
        if (formulas[measure] is Tokens only)
        {
            return answers[only.Place];
        }

        double value = Evaluate(formulas[measure], query => answers[query].Value);
        Interval range = Interval.Of(formulas[measure], query => Interval.Around(answers[query].Value, answers[query].Error));
        string? note = QueriesOf(measure).Select(query => answers[query].Note).FirstOrDefault(note => note is not null);
        return new Estimate(value, range.DistanceFrom(value)) { Note = note, ErrorKind = Estimate.Weakest(QueriesOf(measure).Select(query => answers[query])) };
    }

    /// <summary>By what factor the worst measure's error exceeds what the tolerance allows. Refine while this is above 1.</summary>
    public double Shortfall(IReadOnlyList<Estimate> answers, double tolerance) =>
        Enumerable.Range(0, Count).Select(measure => Shortfall(measure, answers, tolerance)).DefaultIfEmpty(0).Max();

    /// <summary>The shortfall of one measure, for which only its own queries need answers.</summary>
    public double Shortfall(int measure, IReadOnlyList<Estimate> answers, double tolerance)
    {
        double own = OwnShortfall(Combine(measure, answers), tolerance);
        double terms = QueriesOf(measure).Select(query => Shortfall(answers[query], tolerance * CancellationFloor)).DefaultIfEmpty(0).Max();
        return Math.Min(own, terms);
    }

    /// <summary>The shortfall of one answer by itself.</summary>
    public static double Shortfall(Estimate answer, double tolerance) => Ratio(answer.Error, tolerance * answer.Size);

    /// <summary>The shortfall of a measure's result, with no allowance for terms that cancel.</summary>
    public double OwnShortfall(Estimate result, double tolerance) => Ratio(result.Error, tolerance * (scale ?? Math.Abs(result.Value)));

    // An error below the smallest normal numbers is underflow, which no refinement removes.
    private static double Ratio(double error, double allowed) => error <= 1e-290 ? 0 : double.IsNaN(error / allowed) ? double.PositiveInfinity : error / allowed;

    private static double Evaluate(Expr formula, Func<int, double> answer) =>
        formula is Tokens only ? answer(only.Place) : formula.Replace(node => node is Tokens query ? new Constant(answer(query.Place)) : null).Evaluate([]);
}
