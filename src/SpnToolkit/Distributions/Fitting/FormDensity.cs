using System.Numerics;
using System.Runtime.CompilerServices;
using SpnToolkit.Numerics;

namespace SpnToolkit.Distributions;

/// <summary>The density of a finished CF1 form, set against all the points of a shape.</summary>
internal sealed class FormDensity
{
    private const int MostBins = 50;

    private readonly Shape shape;
    private readonly double[] rates, polynomials = new double[TimeMesh.Terms];
    private readonly TimeMesh mesh;
    private readonly Vector<double>[] series;

    public FormDensity(Shape shape, PhaseType form)
    {
        (this.shape, rates) = (shape, [.. form.Rates]);
        mesh = new TimeMesh(rates, shape);
        series = mesh.Density([.. form.Initial], rates);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double LogLikelihood()
    {
        double sum = 0;
        for (int i = 0; i < shape.Times.Length; i++)
        {
            // Beyond what the mesh resolves, the density falls at the slowest rate.
            double time = shape.Times[i], far = (20 + (2 * rates.Length)) / rates[0];
            double log = time > far ? Math.Log(Math.Max(At(far), 1e-100)) - (rates[0] * (time - far)) : Math.Log(Math.Max(At(time), 1e-100));
            sum += shape.Weights[i] * log;
        }

        return sum;
    }

    /// <summary>The Kullback-Leibler divergence over bins of about equal probability, which is finite even where there are atoms.</summary>
    public double BinnedDivergence()
    {
        double[] times = shape.Times, weights = shape.Weights;
        int bins = Math.Clamp((int)Math.Sqrt(times.Length), Math.Min(times.Length, 5), MostBins);
        double sum = 0, mass = 0, from = 0, left = 1;
        for (int i = 0; i < times.Length - 1; i++)
        {
            mass += weights[i];
            double to = Math.Min((times[i] + times[i + 1]) / 2, times[i] > 0 ? 1.5 * times[i] : double.MaxValue);
            if (mass >= 0.999 / bins && !CutsAtom(i, to, 1.0 / bins))
            {
                double fitted = Math.Max(Mass(from, to), 1e-100);
                (sum, left) = (sum + (mass * Math.Log(mass / fitted)), left - fitted);
                (mass, from) = (0, to);
            }
        }

        mass += weights[^1];
        return Math.Max(0, sum + (mass * Math.Log(mass / Math.Max(left, 1e-16))));
    }

    // A border within a density and close to a heavy atom would count the atom's blur as misfit, however many phases there are.
    private bool CutsAtom(int index, double border, double heavy)
    {
        int first = Inversion.CountUpTo(shape.Times, 0.9 * border), end = Inversion.CountUpTo(shape.Times, 1.1 * border);
        return Math.Min(shape.Weights[index], shape.Weights[index + 1]) < heavy && shape.Weights[first..end].Any(weight => weight >= heavy);
    }

    private double Mass(double from, double to) =>
        Quadrature.Integrate(At, [from, .. mesh.Borders.Where(border => border > from && border < to), to], splits: 0).Value;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double At(double time)
    {
        int panel = Inversion.CountUpTo(mesh.Borders, time) - 1;
        mesh.Basis(panel, time, polynomials);
        double value = 0;
        for (int k = 0; k < polynomials.Length; k++)
        {
            value += polynomials[k] * series[(panel / TimeMesh.Lanes * TimeMesh.Terms) + k][panel % TimeMesh.Lanes];
        }

        return value;
    }
}
