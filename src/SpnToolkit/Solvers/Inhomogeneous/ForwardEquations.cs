using System.Runtime.CompilerServices;

namespace SpnToolkit.Solvers.Inhomogeneous;

/// <summary>
/// The right-hand side of π′ = πQ(t) on one smooth piece of time, which is counted from the piece's start. The integrals of the rewards follow
/// the probabilities in the vector.
/// </summary>
/// <param name="moves">The moves.</param>
/// <param name="earnings">The rates of the rewards, each leading to the component of its integral.</param>
/// <param name="curves">The functions that they follow.</param>
internal sealed class ForwardEquations(Flow[] moves, Flow[] earnings, RateCurve[] curves)
{
    // The part of a piece next to a pole that is taken in one, as a share of the time there, or of the piece's length at time 0.
    private const double NearPole = 1e-8, NearZero = 1e-100;

    private readonly int[] used = [.. moves.Concat(earnings).Select(flow => flow.Curve).Where(curve => curve > 0).Distinct()];
    private readonly double[] values = [1, .. new double[curves.Length]];
    private double origin, earliest, latest;
    private bool isFrozen;

    /// <summary>The multiplications of one evaluation.</summary>
    public double Cost => moves.Length + earnings.Length + used.Sum(curve => curves[curve - 1].Cost);

    /// <summary>The expected firings, so far, that the treatment of poles may have missed.</summary>
    public double Slack { get; private set; }

    /// <summary>
    /// Goes to a piece. If a rate has a pole at its start, the rates are first held at their means over a short span, as a power law gives them.
    /// Returns the length of that span, which <see cref="Thaw"/> ends; else 0.
    /// </summary>
    public double Enter(double from, double to)
    {
        double near = from == 0 ? NearZero * to : NearPole * from, gap = Breakpoints.Margin * to, middle = (from + to) / 2;
        (origin, earliest, latest) = (from, Math.Min(middle, from == 0 ? near : from * (1 + Breakpoints.Margin)), Math.Max(middle, to - gap));
        isFrozen = 8 * near < to - from && Array.Exists(used, curve => Exponent(curve, from, near) > 0);
        foreach (int curve in used)
        {
            if (8 * gap < to - from && Exponent(curve, to, -gap) is > 0 and var exponent)
            {
                Slack += 4 * Heaviest(curve) * gap * curves[curve - 1][to - gap] / Math.Max(0, 1 - exponent);
            }

            if (isFrozen)
            {
                (double fine, double coarse) = (Exponent(curve, from, near), Exponent(curve, from, 2 * near));
                values[curve] = fine < 1 - 1e-6 ? curves[curve - 1][from + near] / (1 - fine) : throw curves[curve - 1].Fault(double.PositiveInfinity, from);
                Slack += 8 * Heaviest(curve) * near * values[curve] * Math.Abs(fine - coarse) / (1 - fine);
            }
        }

        if (isFrozen)
        {
            // Holding the rates keeps the integral of each, but not the order of firings that follow different functions.
            var masses = used.Append(0).Select(curve => (Curve: curve, Mass: Heaviest(curve) * near * values[curve])).ToList();
            Slack += masses.Where(own => Array.Exists(moves, move => move.Curve == own.Curve))
                .Sum(own => own.Mass * masses.Where(other => other.Curve != own.Curve).Sum(other => other.Mass));
        }

        return isFrozen ? near : 0;
    }

    public void Thaw() => isFrozen = false;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Derivative(double elapsed, double[] vector, double[] slope)
    {
        double[] factors = values;
        for (int i = 0; i < used.Length && !isFrozen; i++)
        {
            factors[used[i]] = curves[used[i] - 1][Math.Clamp(origin + elapsed, earliest, latest)];
        }

        Array.Clear(slope);
        foreach (ref readonly Flow move in moves.AsSpan())
        {
            double flow = vector[move.From] * move.Weight * factors[move.Curve];
            slope[move.From] -= flow;
            slope[move.To] += flow;
        }

        foreach (ref readonly Flow earning in earnings.AsSpan())
        {
            slope[earning.To] += vector[earning.From] * earning.Weight * factors[earning.Curve];
        }
    }

    // The a of a rate that grows like 1 / distance^a towards a time; 0 if it stays bounded.
    private double Exponent(int curve, double time, double distance) =>
        Math.Log2(curves[curve - 1][time + distance] / curves[curve - 1][time + (2 * distance)]) is > 1e-3 and < double.PositiveInfinity and var exponent ? exponent : 0;

    private double Heaviest(int curve) => moves.Concat(earnings.Where(flow => flow.Curve > 0)).Where(flow => flow.Curve == curve).Select(flow => Math.Abs(flow.Weight)).DefaultIfEmpty().Max();
}
