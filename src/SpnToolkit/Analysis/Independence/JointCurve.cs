using System.Collections.Concurrent;
using SpnToolkit.Nets;
using SpnToolkit.Numerics;

namespace SpnToolkit.Analysis.Independence;

/// <summary>A function of the curves of several parts, with its integral and its least value.</summary>
internal sealed class JointCurve
{
    // About the products that an integral may take.
    private const double MostWork = 1e10;

    private const double Golden = 0.3819660112501051;

    private readonly Func<double, Estimate>[] terms;
    private readonly Func<IReadOnlyList<Estimate>, Estimate> rule;
    private readonly List<double> mesh;
    private readonly Work work;

    private JointCurve(Func<double, Estimate>[] terms, Func<IReadOnlyList<Estimate>, Estimate> rule, List<double> mesh, Work work) =>
        (this.terms, this.rule, this.mesh, this.work) = (terms, rule, mesh, work);

    /// <summary>The curves of some timed questions from 0 to a horizon or beyond, by model; null if some model has none.</summary>
    public static IReadOnlyDictionary<LocalModel, PartCurves>? Fit(IEnumerable<Question> questions, double horizon, bool isUniform, PartSolver solver) =>
        FitEach(questions, solver, (model, queries) =>
        {
            // Curves that reach much further are not accurate for so short a time.
            List<PartCurves> known = solver.CurvesOf(model);
            PartCurves? curves = known.Find(old => old.From == 0 && old.To >= horizon && old.To <= 16 * horizon && (old.IsUniform || !isUniform) && queries.All(old.Queries.Contains));
            if (curves is null && (curves = PartCurves.Fit(model, queries, 0, horizon, isUniform, solver)) is not null)
            {
                known.Add(curves);
            }

            return curves;
        });

    public static IReadOnlyDictionary<LocalModel, PartCurves>? FitEach(IEnumerable<Question> questions, PartSolver solver, Func<LocalModel, ValueList<Query>, PartCurves?> fit)
    {
        ILookup<LocalModel, Query> queries = questions.ToLookup(question => question.Model, question => (Query)question.Value);
        var curves = new ConcurrentDictionary<LocalModel, PartCurves>();
        bool hasFailed = false;
        solver.ForEach([.. queries.Select(own => own.Key)], model =>
        {
            if (hasFailed || fit(model, [.. queries[model].Distinct()]) is not { } fitted || !curves.TryAdd(model, fitted))
            {
                hasFailed = true;
            }
        });
        return hasFailed ? null : curves;
    }

    /// <summary>The curve of one question among those that were fitted.</summary>
    public static Func<double, Estimate> CurveOf(Question question, IReadOnlyDictionary<LocalModel, PartCurves> fitted)
    {
        PartCurves curves = fitted[question.Model];
        int query = curves.Queries.Span.IndexOf((Query)question.Value);
        return time => curves.At(query, time);
    }

    /// <param name="terms">The curves.</param>
    /// <param name="rule">The function of their values.</param>
    /// <param name="cost">About the products that it takes.</param>
    /// <param name="breaks">Where the pieces of the curves meet.</param>
    /// <param name="horizon">The end of the time that counts.</param>
    /// <param name="work">For cancellation.</param>
    /// <returns>Null if it would take too long to go through.</returns>
    public static JointCurve? Of(Func<double, Estimate>[] terms, Func<IReadOnlyList<Estimate>, Estimate> rule, long cost, IEnumerable<double> breaks, double horizon, Work work)
    {
        double most = MostWork / (30.0 * (cost + (30.0 * terms.Length)));
        double[] all = [.. breaks.Take(1 << 22)];
        return all.Length < 1 << 22 && PartCurves.Mesh(0, horizon, all) is var mesh && mesh.Count <= most ? new JointCurve(terms, rule, mesh, work) : null;
    }

    public Estimate Integral()
    {
        // The errors and the sizes need no more than a mean of the samples in each piece.
        var (errors, sizes, counts) = (new double[mesh.Count], new double[mesh.Count], new double[mesh.Count]);
        (double[] ends, bool hasBothSigns) = ([.. mesh], false);
        Estimate integral = Quadrature.Integrate(
            time =>
            {
                Estimate sample = At(time);
                int piece = Array.BinarySearch(ends, time) is var found && found >= 0 ? Math.Min(found, ends.Length - 2) : ~found - 1;
                (errors[piece], sizes[piece], counts[piece]) = (errors[piece] + sample.Error, sizes[piece] + sample.Size, counts[piece] + 1);
                hasBothSigns |= sample.Magnitude > 0 || sample.Value < -sample.Error;
                return sample.Value;
            },
            mesh,
            splits: 100 + mesh.Count);
        double Total(double[] sums) => Enumerable.Range(0, ends.Length - 1).Sum(piece => sums[piece] / counts[piece] * (ends[piece + 1] - ends[piece]));
        return new Estimate(integral.Value, integral.Error + Total(errors)) { Magnitude = hasBothSigns ? Total(sizes) : 0 };
    }

    /// <summary>The least value, by sampling each piece and narrowing each dip by golden section. The limits on both sides of a jump count.</summary>
    /// <param name="ends">The values at 0 and at the horizon, which the pieces leave out.</param>
    /// <param name="least">What it is known not to go below.</param>
    public Estimate Lowest(Estimate[] ends, double least)
    {
        const int Samples = 24, Rounds = 40;
        (Estimate best, double floor, double size) = (ends.MinBy(end => end.Value), ends.Min(end => end.Value - end.Error), ends.Max(end => end.Size));
        var dips = new List<(double Value, double Rise, double From, double To)>();
        foreach ((double from, double to) in mesh.Zip(mesh.Skip(1)))
        {
            double margin = Math.Min((to - from) / 4, 2e-11 * to);
            double[] times = [.. Enumerable.Range(0, Samples + 1).Select(i => from + margin + ((to - from - (2 * margin)) * (1 - Math.Cos(Math.PI * i / Samples)) / 2))];
            double[] values = Array.ConvertAll(times, Look);
            for (int i = 0; i <= Samples; i++)
            {
                (int before, int after) = (Math.Max(i - 1, 0), Math.Min(i + 1, Samples));
                if (values[i] <= values[before] && values[i] <= values[after])
                {
                    dips.Add((values[i], values[Math.Max(i - 2, 0)..(Math.Min(i + 2, Samples) + 1)].Max() - values[i], times[before], times[after]));
                }
            }
        }

        // A dip goes no further below its lowest sample than the samples around it rise.
        foreach (var dip in dips.OrderBy(dip => dip.Value).Where(dip => dip.Value - dip.Rise < floor))
        {
            (double from, double to) = (dip.From, dip.To);
            for (int round = 0; round < Rounds; round++)
            {
                (double left, double right) = (from + (Golden * (to - from)), to - (Golden * (to - from)));
                (from, to) = Look(left) < Look(right) ? (from, right) : (left, to);
            }
        }

        // The samples keep a margin from each jump.
        double value = Math.Max(best.Value, least), error = Math.Max(best.Error, value - Math.Max(floor, least)) + (1e-9 * Math.Abs(value));
        return new Estimate(value, error) { Magnitude = Math.Abs(value) <= error ? size : best.Magnitude };

        double Look(double time)
        {
            Estimate sample = At(time);
            (best, floor, size) = (sample.Value + sample.Error < best.Value + best.Error ? sample : best, Math.Min(floor, sample.Value - sample.Error), Math.Max(size, sample.Size));
            return sample.Value;
        }
    }

    private Estimate At(double time)
    {
        work.Check();
        return rule(Array.ConvertAll(terms, term => term(time)));
    }
}
