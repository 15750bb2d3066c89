using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;
using SpnToolkit.Nets;
using SpnToolkit.Reductions.Independence;
using SpnToolkit.Solvers;

namespace SpnToolkit.Analysis.Independence;

/// <summary>Answers questions about single models, each once, and those of one model together. Different models may be asked on different threads.</summary>
/// <param name="context">The context of the whole solve.</param>
/// <param name="coarser">The solver whose answers were not accurate enough; null at first.</param>
/// <param name="sharpening">The factor on the usual tolerances.</param>
internal sealed class PartSolver(SolveContext context, PartSolver? coarser = null, double sharpening = 1)
{
    // Larger models use the threads and the memory themselves.
    private const int MostStatesInParallel = 2000;

    // Beyond these, the methods spend much and gain nothing.
    private const double FinestTolerance = 1e-14, FinestRenewalTolerance = 1e-10;

    private readonly ConcurrentDictionary<LocalModel, Sheet> sheets = new();

    private enum Batch
    {
        Whole,
        Untimed,
        Timed,
    }

    public Work Work => context.Work;

    /// <summary>The measure for which it is asked, which faults name.</summary>
    public required Measure Origin { get; set; }

    /// <summary>The results of the solves of a model, the last of each sort.</summary>
    public IEnumerable<AnalysisResult> ResultsOf(LocalModel model) =>
        sheets.TryGetValue(model, out Sheet? sheet) ? sheet.Results.Values : [];

    /// <summary>The curves that were fitted for a model.</summary>
    public List<PartCurves> CurvesOf(LocalModel model) => SheetOf(model).Curves;

    /// <summary>The relative accuracy that a method is held to, or aims at.</summary>
    public double ToleranceOf(Method method, bool isTimed) => context.Options.Tolerance
        ?? (method > Method.Mrgp ? DefaultAccuracy.Approximate : method == Method.Mrgp && isTimed ? DefaultAccuracy.Renewal : DefaultAccuracy.Exact);

    /// <summary>The accuracy to which a model's curves are worth fitting, once it has been asked about some time.</summary>
    public double CurveToleranceOf(LocalModel model) => 0.1 * Sharpened(model.HasClocks ? SheetOf(model).Results[Batch.Timed].Method : Method.Ctmc, isTimed: true);

    /// <summary>The answers to single queries, with whatever errors the methods reach.</summary>
    public Estimate[] Ask(IReadOnlyList<Question> questions)
    {
        var open = questions.Where(question => !SheetOf(question.Model).Answers.ContainsKey(question.Value)).GroupBy(question => question.Model, question => question.Value).ToDictionary(asked => asked.Key);
        ForEach([.. open.Keys], model =>
        {
            foreach (var batch in open[model].Distinct().GroupBy(value => ((Query)value).TimeOrNull() < double.PositiveInfinity ? Batch.Timed : Batch.Untimed))
            {
                Measure[] measures = [.. batch.Select((value, index) => Origin with { Name = index == 0 ? Origin.Name : FormattableString.Invariant($"{Origin.Name}, term {index + 1}"), Value = value })];
                foreach ((Expr value, Estimate answer) in batch.Zip(SolveTerms(model, measures, batch.Key).Measures))
                {
                    SheetOf(model).Answers[value] = answer;
                }
            }
        });
        return [.. questions.Select(question => SheetOf(question.Model).Answers[question.Value])];
    }

    /// <summary>Whole measures, each of one model, which are judged as they would be in a net of their own.</summary>
    public Estimate[] SolveWhole(IReadOnlyList<(LocalModel Model, Measure Measure)> measures)
    {
        ILookup<LocalModel, Measure> asked = measures.ToLookup(each => each.Model, each => each.Measure);
        var answers = new ConcurrentDictionary<Question, Estimate>();
        ForEach([.. asked.Select(own => own.Key)], model =>
        {
            Measure[] distinct = [.. asked[model].DistinctBy(measure => measure.Value)];
            foreach ((Measure measure, Estimate answer) in distinct.Zip(Solve(model, distinct, Batch.Whole, model.Context).Measures))
            {
                answers[new Question(model, measure.Value)] = answer;
            }
        });
        return [.. measures.Select(each => answers[new Question(each.Model, each.Measure.Value)])];
    }

    /// <summary>Works on each model, side by side if all are small. The failure that comes back is that of the first to fail in the list.</summary>
    public void ForEach(LocalModel[] models, Action<LocalModel> body)
    {
        if (models.Length == 1 || !Array.TrueForAll(models, model => model.Instances[0].Parts.Count == 1 && model.Space is { Graph.Count: <= MostStatesInParallel, Classification.Class: <= NetClass.Mrgp }))
        {
            Array.ForEach(models, body);
            return;
        }

        var failures = new Exception?[models.Length];
        Work.For(models.Length, index =>
        {
            try
            {
                body(models[index]);
            }
            catch (Exception failure) when (failure is ModelException or LimitException or NotApplicableException)
            {
                failures[index] = failure;
            }
        });
        if (Array.Find(failures, failure => failure is not null) is { } first)
        {
            ExceptionDispatchInfo.Throw(first);
        }
    }

    /// <summary>What a study must keep so that each part is solved again as it was here; null if no method had a choice to make.</summary>
    public Resolution? Resolution()
    {
        var solves = sheets.SelectMany(sheet => sheet.Value.Results, (sheet, solve) => (Model: sheet.Key, Batch: solve.Key, Result: solve.Value)).ToList();
        return solves.TrueForAll(solve => solve.Result.Resolution is null) ? null : new Resolution
        {
            Parts = solves.SelectMany(solve => solve.Model.Instances, (solve, subnet) => (Key: KeyOf(subnet, solve.Batch), Kept: (solve.Result.Method, Renamed(solve.Result.Resolution, solve.Model.Net, subnet.Net))))
                .ToDictionary(each => each.Key, each => each.Kept),
        };
    }

    private static string KeyOf(Subnet subnet, Batch batch) => $"{batch} {string.Join(' ', subnet.Parts)}";

    // Like parts may be unlike at the next point of the study.
    private static Resolution? Renamed(Resolution? resolution, Net solved, Net like) => resolution?.Phases is not { } phases ? resolution : resolution with
    {
        Phases = solved.Transitions.Zip(like.Transitions).Where(pair => phases.ContainsKey(pair.First.Name)).DistinctBy(pair => pair.Second.Name)
            .ToDictionary(pair => pair.Second.Name, pair => phases[pair.First.Name]),
    };

    // A tolerance would lift the limit on the work of an approximate method.
    private double Sharpened(Method method, bool isTimed) => Math.Max(
        Math.Min(ToleranceOf(method, isTimed), method == Method.Mrgp && isTimed ? FinestRenewalTolerance : FinestTolerance),
        ToleranceOf(method, isTimed) * (method <= Method.Mrgp || context.Options.Tolerance is not null ? sharpening : 1));

    private Sheet SheetOf(LocalModel model) => sheets.GetOrAdd(model, _ => new Sheet());

    private AnalysisResult SolveTerms(LocalModel model, Measure[] measures, Batch batch)
    {
        SolveContext own = model.Context with { AcceptsAnyError = true, Scale = null };
        Method? method = coarser?.SheetOf(model).Results.GetValueOrDefault(batch)?.Method;
        if (method <= Method.Mrgp || (method is not null && context.Options.Tolerance is not null))
        {
            try
            {
                return Solve(model, measures, batch, own with { Options = own.Options with { Method = method.Value, Tolerance = Sharpened(method.Value, batch == Batch.Timed) } });
            }
            catch (LimitException)
            {
                // The usual accuracy is the best that this model gives.
            }
        }

        return Solve(model, measures, batch, own);
    }

    private AnalysisResult Solve(LocalModel model, Measure[] measures, Batch batch, SolveContext own)
    {
        if (context.Options.Resolution?.Parts is { } parts)
        {
            (Method method, Resolution? resolution) = parts.GetValueOrDefault(KeyOf(model.Instances[0], batch));
            own = own with { Options = own.Options with { Method = method, Resolution = resolution } };
        }

        return SheetOf(model).Results[batch] = BasicAnalysis.SolveJointly(model.Net with { Measures = [.. measures] }, own);
    }

    private sealed class Sheet
    {
        public Dictionary<Expr, Estimate> Answers { get; } = [];

        public SortedList<Batch, AnalysisResult> Results { get; } = [];

        public List<PartCurves> Curves { get; } = [];
    }
}
