namespace SpnToolkit.Tests.Sweeps;

/// <summary>A unit that fails at <c>rate</c> and is repaired at rate 2, with the closed forms of its measures.</summary>
internal static class Unit
{
    public const string Text = """
        param rate = 1, t = 1
        place up = 1, down
        transition fails ~ exp(rate) : up -> down
        transition repair ~ exp(2) : down -> up
        measure point = at(t, #up)
        """;

    public static Model Model { get; } = Model.Parse(Text);

    public static double Steady(double rate) => 2 / (2 + rate);

    public static double Point(double rate, double t) => Steady(rate) + ((1 - Steady(rate)) * Math.Exp(-(2 + rate) * t));

    public static double Uptime(double rate, double t) => (Steady(rate) * t) + ((1 - Point(rate, t)) / (2 + rate));
}
