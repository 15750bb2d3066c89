using SpnToolkit.Numerics;

namespace SpnToolkit.Solvers.Mrgp;

/// <summary>
/// When the first of some clocks that start together runs out, and which: atoms, and polynomial pieces for the rest.
/// A single clock is a race with one runner.
/// </summary>
/// <param name="Clocks">The number of runners.</param>
/// <param name="Atoms">The instants that have a probability of their own, ascending.</param>
/// <param name="Pieces">They cover the time from 0 to the last atom or beyond, ascending. No atom is inside one.</param>
/// <param name="IsExact">Whether it is all atoms, so that nothing was approximated.</param>
/// <param name="HasInfiniteMean">If so, the last atom stands for a tail that no finite time does justice to.</param>
internal sealed record Race(int Clocks, List<RaceEnd> Atoms, List<RacePiece> Pieces, bool IsExact, bool HasInfiniteMean)
{
    private const int RulePoints = 16;

    /// <summary>The race is over by this time.</summary>
    public double End => Pieces.Count == 0 ? 0 : Pieces[^1].End;

    /// <summary>Whether each clock can win after time 0.</summary>
    public bool[] WinsLater => field ??= FindWinners();

    /// <summary>The race as a discrete distribution, ascending: the atoms, and Gauss points on panels no wider than the function allows at their start.</summary>
    public List<RaceEnd> Discretise(Func<double, double> widest)
    {
        var ends = new List<RaceEnd>();
        int atom = 0;
        foreach (RacePiece piece in Pieces)
        {
            for (; atom < Atoms.Count && Atoms[atom].Time <= piece.Start; atom++)
            {
                ends.Add(Atoms[atom]);
            }

            double width = piece.End - piece.Start;
            for (double from = 0, to; from < 1 && !piece.IsFlat; from = to)
            {
                GaussRule rule = Legendre.Gauss(RulePoints);
                to = Math.Min(1, from + (widest(piece.Start + (from * width)) / width));
                for (int point = 0; point < RulePoints; point++)
                {
                    double x = from + ((to - from) * rule.Points[point]);
                    double[] wins = new double[Clocks];
                    piece.Evaluate(x, wins);
                    foreach (ref double win in wins.AsSpan())
                    {
                        win = Math.Max(0, win * width * (to - from) * rule.Weights[point]);
                    }

                    ends.Add(new RaceEnd(piece.Start + (x * width), wins));
                }
            }
        }

        ends.AddRange(Atoms.GetRange(atom, Atoms.Count - atom));
        return ends;
    }

    private bool[] FindWinners()
    {
        bool[] winners = new bool[Clocks];
        foreach (RaceEnd end in Discretise(_ => double.PositiveInfinity))
        {
            for (int clock = 0; clock < Clocks; clock++)
            {
                winners[clock] |= end.Time > 0 && end.Wins[clock] > 0;
            }
        }

        return winners;
    }
}

/// <summary>An instant, and for each clock the probability that it wins then.</summary>
internal sealed record RaceEnd(double Time, double[] Wins);

/// <summary>A stretch of time on which each clock's survival function is a polynomial.</summary>
internal sealed class RacePiece(double start, double end, double[] offsets, double[][] shapes)
{
    private readonly double[][] slopes = Array.ConvertAll(shapes, shape => Legendre.Derivative(shape));

    public double Start => start;

    public double End => end;

    /// <summary>Whether no clock can run out here.</summary>
    public bool IsFlat { get; } = Array.TrueForAll(shapes, shape => shape.Length == 1);

    /// <summary>The rounding error of a clock's density anywhere on the piece, however small the density is there.</summary>
    public double Rounding(int clock) => 1e-15 * slopes[clock].Sum(Math.Abs) / (end - start);

    /// <summary>Whether a density may jump or bend at the start, rather than the piece before having been long enough.</summary>
    public bool StartsAtKink { get; init; }

    /// <summary>Gives the probability that the race is still on at the share <paramref name="x"/> of the piece, and each clock's density of winning there.</summary>
    public double Evaluate(double x, Span<double> wins)
    {
        double all = 1;
        for (int clock = 0; clock < shapes.Length; clock++)
        {
            double survival = offsets[clock] + Legendre.Value(shapes[clock], x);
            wins[clock] = -all * Legendre.Value(slopes[clock], x) / (end - start);
            Vectors.Scale(wins[..clock], survival);
            all *= survival;
        }

        return all;
    }
}
