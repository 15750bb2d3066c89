namespace SpnToolkit.Distributions;

/// <summary>The Markovian arrival process (Neuts, 1979), written as a plug-in would write it: D0 has the hidden moves, and D1 those that fire.</summary>
internal static class MarkovianArrivals
{
    // Rates written to six digits are taken to add up.
    private const double Rounding = 1e-5;

    private static readonly TimingParameter[] Matrices = [new("D0", ArgumentKind.Matrix), new("D1", ArgumentKind.Matrix)];

    public static StatefulTiming Timing { get; } = new StatefulTiming("map", Matrices, arguments => Create(arguments, null))
        .Or([.. Matrices, new("initial", ArgumentKind.List)], arguments => Create(arguments, arguments.List("initial")));

    private static InnerProcess Create(TimingArguments arguments, IReadOnlyList<double>? initial)
    {
        IReadOnlyList<IReadOnlyList<double>> hidden = arguments.Matrix("D0"), firing = arguments.Matrix("D1");
        int order = hidden.Count;
        Require(hidden[0].Count == order, "D0", $"be square, but it is {order} by {hidden[0].Count}");
        Require(firing.Count == order && firing[0].Count == order, "D1", $"be {order} by {order}, as 'D0' is, but it is {firing.Count} by {firing[0].Count}");
        Require(initial is null || initial.Count == order, "initial", $"have one probability for each of the {order} phases");
        var moves = new List<InnerMove>();
        for (int from = 0; from < order; from++)
        {
            double leaving = 0;
            for (int to = 0; to < order; to++)
            {
                (double quiet, double fires) = (from == to ? 0 : hidden[from][to], firing[from][to]);
                Require(quiet >= 0 && double.IsFinite(quiet), "D0", $"be finite and not negative off its diagonal, but D0[{from}][{to}] is {Numbers.Short(quiet)}");
                Require(fires >= 0 && double.IsFinite(fires), "D1", $"be finite and not negative, but D1[{from}][{to}] is {Numbers.Short(fires)}");
                moves.AddRange(new InnerMove(from, to, quiet, Fires: false), new InnerMove(from, to, fires, Fires: true));
                leaving += quiet + fires;
            }

            Require(
                Math.Abs(hidden[from][from] + leaving) <= Rounding * leaving,
                "D0",
                $"make each row of D0 + D1 add up to 0, so D0[{from}][{from}] should be {Numbers.Short(0 - leaving, 9)}, but it is {Numbers.Short(hidden[from][from], 9)}");
        }

        return new InnerProcess(initial ?? [1, .. new double[order - 1]], moves);
    }

    private static void Require(bool holds, string argument, string requirement)
    {
        if (!holds)
        {
            throw TimingArguments.Bad(argument, requirement);
        }
    }
}
