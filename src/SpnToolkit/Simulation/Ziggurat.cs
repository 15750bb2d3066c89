namespace SpnToolkit.Simulation;

/// <summary>The density e^-x cut into 256 strips of equal area (Marsaglia and Tsang, 2000). Strip 0 is the lowest, with the tail.</summary>
internal static class Ziggurat
{
    public const int Strips = 256;

    /// <summary>Where the tail begins.</summary>
    public const double Tail = 7.69711747013104972;

    /// <summary>The width of each strip, and then 0. Left of the next width, a strip lies wholly under the density.</summary>
    public static readonly double[] Widths = Cut();

    private static double[] Cut()
    {
        double[] widths = new double[Strips + 1];
        (widths[0], widths[1]) = (Tail + 1, Tail);
        double area = (Tail + 1) * Math.Exp(-Tail);
        for (int strip = 2; strip < Strips; strip++)
        {
            widths[strip] = -Math.Log(Math.Exp(-widths[strip - 1]) + (area / widths[strip - 1]));
        }

        return widths;
    }
}
