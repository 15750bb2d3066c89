namespace SpnToolkit.Simulation;

/// <summary>The observations of one quantity in one lane, as power sums about the first.</summary>
internal struct Tally
{
    public long Count, AtLeast, AtMost;
    public double Origin, Sum, Squares, Cubes, Fourths, Least, Most;

    /// <summary>The sum of the observations that are infinite or undefined.</summary>
    public double NotFinite;

    /// <summary>Whether two observations differ only by rounding.</summary>
    public static bool AreSame(double a, double b) => Math.Abs(a - b) <= 1e-12 * Math.Abs(a);

    public void Add(double value)
    {
        if (!double.IsFinite(value))
        {
            (NotFinite, value) = (NotFinite + value, Origin);
        }

        if (Count++ == 0)
        {
            Origin = Least = Most = value;
        }

        double offset = value - Origin, square = offset * offset;
        (Sum, Squares, Cubes, Fourths) = (Sum + offset, Squares + square, Cubes + (square * offset), Fourths + (square * square));
        (Least, AtLeast) = AreSame(value, Least) ? (Least, AtLeast + 1) : value < Least ? (value, 1) : (Least, AtLeast);
        (Most, AtMost) = AreSame(value, Most) ? (Most, AtMost + 1) : value > Most ? (value, 1) : (Most, AtMost);
    }
}

/// <summary>The observations of one quantity in all lanes, one for each run.</summary>
internal sealed class Sample
{
    private readonly double squares, cubes, fourths;

    /// <summary>Pools the lanes that have had a run.</summary>
    public Sample(Tally[] lanes)
    {
        double origin = lanes[0].Origin, sum = 0, notFinite = 0;
        (Least, Most) = (origin, origin);
        foreach (Tally lane in lanes)
        {
            (Count, sum, notFinite) = (Count + lane.Count, sum + lane.Sum + (lane.Count * (lane.Origin - origin)), notFinite + lane.NotFinite);
            (Least, Most) = (Math.Min(Least, lane.Least), Math.Max(Most, lane.Most));
        }

        double mean = origin + (sum / Count);
        long atLeast = 0, atMost = 0;
        Residuals = new double[lanes.Length];
        for (int i = 0; i < lanes.Length; i++)
        {
            Tally lane = lanes[i];
            double d = lane.Origin - mean, first = lane.Sum + (lane.Count * d);
            squares += lane.Squares + (d * (lane.Sum + first));
            cubes += lane.Cubes + (d * ((3 * lane.Squares) + (d * ((2 * lane.Sum) + first))));
            fourths += lane.Fourths + (d * ((4 * lane.Cubes) + (d * ((6 * lane.Squares) + (d * ((3 * lane.Sum) + first))))));
            atLeast += Tally.AreSame(lane.Least, Least) ? lane.AtLeast : 0;
            atMost += Tally.AreSame(lane.Most, Most) ? lane.AtMost : 0;
            Residuals[i] = first / Count;
        }

        Mean = notFinite == 0 ? mean : notFinite;
        Exceptions = Count - Math.Max(atLeast, atMost);
        HasTwoValues = atLeast + atMost == Count;
    }

    public long Count { get; }

    public double Mean { get; }

    public double Least { get; }

    public double Most { get; }

    /// <summary>What each lane adds to the error of the mean. They are independent, and show how quantities of the same runs vary together.</summary>
    public double[] Residuals { get; }

    /// <summary>The runs that differ from the commoner of the two extreme values; for a rare event, those that saw it.</summary>
    public long Exceptions { get; }

    public bool HasTwoValues { get; }

    public double Variance => Math.Max(squares, 0) / (Count - 1);

    /// <summary>The size of the observations that skew the sample; 0 if it is symmetric.</summary>
    public double Jump => Math.Abs(cubes / squares) is var jump && double.IsFinite(jump) ? jump : 0;

    /// <summary>About how many runs the variance rests on.</summary>
    public double Support => squares * squares / fourths is var support && double.IsFinite(support) ? support : Count;
}
