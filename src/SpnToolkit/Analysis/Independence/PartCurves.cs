using SpnToolkit.Nets;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Analysis.Independence;

/// <summary>
/// Some queries of one model as functions of their time, by piecewise Chebyshev interpolation (Trefethen, Approximation Theory and Approximation
/// Practice, 2013). Pieces end where the model's delays can make a jump, and are split until their last coefficients are small. The integral of a
/// piece of <c>at</c> must also agree with <c>accumulated</c>, which shows a pulse that falls between the samples.
/// </summary>
internal sealed class PartCurves
{
    private const int Nodes = 14;
    private const int TailLength = 3;
    private const int MostRounds = 9;
    private const int MostPieces = 3000;

    // How much interpolation can magnify the errors of the samples.
    private const double Lebesgue = 2.7;

    // Breaks that are closer than this share of the time differ by rounding.
    private const double Coincidence = 1e-11;

    private static readonly double[][] Cosines = [.. Enumerable.Range(0, Nodes).Select(k => Enumerable.Range(0, Nodes).Select(j => Math.Cos(k * Math.PI * (j + 0.5) / Nodes)).ToArray())];

    private readonly Piece[] pieces;
    private readonly double[] starts;

    private PartCurves(ValueList<Query> queries, bool isUniform, Piece[] pieces) =>
        (Queries, IsUniform, this.pieces, starts) = (queries, isUniform, pieces, Array.ConvertAll(pieces, piece => piece.From));

    /// <summary>The queries, at time 0.</summary>
    public ValueList<Query> Queries { get; }

    /// <summary>Whether the curves are accurate at every time, and not only in their integrals.</summary>
    public bool IsUniform { get; }

    public double From => starts[0];

    public double To => pieces[^1].To;

    /// <summary>Where the pieces start.</summary>
    public IReadOnlyList<double> Starts => starts;

    /// <summary>Null if the model has too many jumps in that time, or no graph to find them in.</summary>
    public static PartCurves? Fit(LocalModel model, ValueList<Query> queries, double from, double to, bool isUniform, PartSolver solver)
    {
        if (FirstPieces(model, from, to, isUniform) is not { Count: <= MostPieces } open)
        {
            return null;
        }

        var settled = new List<Piece>();
        for (int round = 1; open.Count > 0; round++)
        {
            Sample(model, queries, open, solver);
            double tolerance = solver.CurveToleranceOf(model);
            double[] totals = [.. queries.Select((_, query) => settled.Concat(open).Sum(piece => Math.Abs(piece.Curves[query].Mean) * piece.Width))];
            ILookup<bool, Piece> isRough = open.ToLookup(piece => round < MostRounds && settled.Count + (5 * open.Count) <= MostPieces && piece.Width > 1e3 * Coincidence * piece.To
                && piece.Curves.Where((curve, query) => curve.Roughness > tolerance * Math.Max(curve.Size, totals[query] / (isUniform ? 1e3 * (to - from) : 100 * piece.Width))).Any());
            settled.AddRange(isRough[false]);
            open = [.. isRough[true].SelectMany(piece => piece.Split())];
        }

        return new PartCurves(queries, isUniform, [.. settled.OrderBy(piece => piece.From)]);
    }

    /// <summary>The times from the first to the last, ascending, without those that differ from the one before only by rounding.</summary>
    public static List<double> Mesh(double from, double to, IEnumerable<double> breaks)
    {
        List<double> mesh = [from];
        foreach (double time in breaks.Where(time => time < to * (1 - Coincidence)).Order().Where(time => time > mesh[^1] * (1 + Coincidence)))
        {
            mesh.Add(time);
        }

        mesh.Add(to);
        return mesh;
    }

    public Estimate At(int query, double time)
    {
        int found = Array.BinarySearch(starts, time);
        Piece piece = pieces[found >= 0 ? found : Math.Max(0, ~found - 1)];
        Curve curve = piece.Curves[query];

        // Clenshaw's recurrence.
        (double x, double next, double last) = (Math.Clamp((2 * (time - piece.From) / piece.Width) - 1, -1, 1), 0, 0);
        for (int k = Nodes - 1; k > 0; k--)
        {
            (next, last) = (curve.Coefficients[k] + (2 * x * next) - last, next);
        }

        return new Estimate(curve.Coefficients[0] + (x * next) - last, curve.Error);
    }

    public Estimate IntegralOf(int query) =>
        new(pieces.Sum(piece => piece.Curves[query].Mean * piece.Width), pieces.Sum(piece => piece.Curves[query].Error * piece.Width));

    /// <summary>The same curves with more error in each.</summary>
    public PartCurves Loosened(double[] errors) => new(Queries, IsUniform, Array.ConvertAll(pieces, piece => new Piece(piece.From, piece.To, piece.StartsAtBreak)
    {
        Curves = [.. piece.Curves.Zip(errors, (curve, more) => curve with { Error = curve.Error + more })],
    }));

    private static List<Piece>? FirstPieces(LocalModel model, double from, double to, bool isUniform)
    {
        if ((model.HasClocks ? model.Periodicity?.Breaks(to) : []) is not { } breaks)
        {
            return null;
        }

        // What a jump sets off may be over long before the first sample of a wide piece.
        double shortest = model.Space is { } space ? ShortestTime(space.Graph) : 0;
        List<double> mesh = Mesh(from, to, breaks);
        var pieces = new List<Piece>();
        foreach ((double start, double end) in mesh.Zip(mesh.Skip(1)))
        {
            double width = end - start;
            for (; (isUniform || start == 0) && width > 8 * shortest && width > 1e-8 * end; width /= 4)
            {
                pieces.Add(new Piece(start + (width / 4), width == end - start ? end : start + width, false));
            }

            pieces.Add(new Piece(start, width == end - start ? end : start + width, true));
        }

        return pieces;
    }

    private static double ShortestTime(TangibleGraph graph) => graph.Kinds.Where(kind => !kind.IsClock).Select(kind => 1 / kind.Weight)
        .Concat(graph.Clocks.Where(clock => clock.Delay.Minimum < clock.Delay.Maximum).Select(clock => clock.Delay.Quantile(0.5))).DefaultIfEmpty(double.PositiveInfinity).Min();

    private static void Sample(LocalModel model, ValueList<Query> queries, List<Piece> open, PartSolver solver)
    {
        var answers = new Queue<Estimate>(solver.Ask([.. open.SelectMany(piece => queries.SelectMany(query => QueriesOf(piece, query))).Select(query => new Question(model, query))]));
        foreach (Piece piece in open)
        {
            piece.Curves = [.. queries.Select(query => Curve.Through([.. Enumerable.Range(0, query is Nets.At ? Nodes + 2 : Nodes).Select(_ => answers.Dequeue())], piece.Width))];
        }

        static IEnumerable<Query> QueriesOf(Piece piece, Query query) => Cosines[1].Select(x => query.AtTime(piece.From + (piece.Width * (1 + x) / 2)))
            .Concat(query is At at ? [new Accumulated(piece.From, at.RewardOrNull()), new Accumulated(piece.To, at.RewardOrNull())] : []);
    }

    private sealed class Piece(double from, double to, bool startsAtBreak)
    {
        public double From => from;

        public double To => to;

        public bool StartsAtBreak => startsAtBreak;

        public double Width => to - from;

        public Curve[] Curves { get; set; } = [];

        // A singularity is likeliest just after a break.
        public IEnumerable<Piece> Split()
        {
            double[] cuts = [from, .. (startsAtBreak ? (double[])[1.0 / 256, 1.0 / 64, 1.0 / 16, 0.25] : [0.25, 0.5, 0.75]).Select(share => from + (share * Width)), to];
            return cuts.Zip(cuts.Skip(1), (start, end) => new Piece(start, end, startsAtBreak && start == from));
        }
    }

    /// <param name="Coefficients">Of the Chebyshev polynomials.</param>
    /// <param name="Mean">Its mean over the piece.</param>
    /// <param name="Size">The largest sample, without its sign.</param>
    /// <param name="Error">Its error anywhere in the piece.</param>
    /// <param name="Roughness">What of that error splitting would remove.</param>
    private sealed record Curve(double[] Coefficients, double Mean, double Size, double Error, double Roughness)
    {
        /// <param name="samples">The values at the nodes, and then perhaps the integrals up to the two ends.</param>
        /// <param name="width">The width of the piece.</param>
        public static Curve Through(Estimate[] samples, double width)
        {
            double[] coefficients = [.. Cosines.Select((row, k) => row.Select((cosine, j) => cosine * samples[j].Value).Sum() * (k == 0 ? 1 : 2) / Nodes)];
            double mean = coefficients.Select((coefficient, k) => k % 2 == 0 ? coefficient / (1 - (k * k)) : 0).Sum();
            double size = samples[..Nodes].Max(sample => Math.Abs(sample.Value)), noise = Lebesgue * (samples[..Nodes].Max(sample => sample.Error) + (1e-15 * size));
            double tail = 2 * coefficients[^TailLength..].Sum(Math.Abs), missed = 0;
            if (samples is [.., var before, var after] && samples.Length > Nodes)
            {
                missed = Math.Abs(((after.Value - before.Value) / width) - mean) - tail - noise - (4 * (before.Error + after.Error + (1e-15 * after.Size)) / width);
                missed = missed > 0 ? missed : 0;
            }

            return new Curve(coefficients, mean, size, tail + noise + missed, Math.Max(0, tail - noise) + missed);
        }
    }
}
