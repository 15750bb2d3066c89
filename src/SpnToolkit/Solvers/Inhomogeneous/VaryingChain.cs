namespace SpnToolkit.Solvers.Inhomogeneous;

/// <summary>A rate out of a state: a weight times a function of time.</summary>
/// <param name="From">The state.</param>
/// <param name="To">The state that it leads to, unless it is the rate of a reward.</param>
/// <param name="Curve">One more than the index of the function in <see cref="VaryingChain.Curves"/>; 0 for the constant 1.</param>
/// <param name="Weight">The weight.</param>
internal readonly record struct Flow(int From, int To, int Curve, double Weight);

/// <summary>A function of time that rates follow.</summary>
/// <param name="Value">The function, which may have wrong values.</param>
/// <param name="Over">Sure bounds on it over a span, and whether it is sure to have no jump, kink or pole there.</param>
/// <param name="Cost">About the multiplications of one value.</param>
/// <param name="Fault">The failure for a wrong value at a time.</param>
internal sealed record RateCurve(
    Func<double, double> Value, Func<double, double, (double Low, double High, bool IsSmooth)> Over, double Cost, Func<double, double, ModelException> Fault)
{
    public double this[double time] => Value(time) is var value && value is >= 0 and < double.PositiveInfinity ? value : throw Fault(value, time);
}

/// <summary>A Markov chain whose rates are functions of time.</summary>
internal sealed record VaryingChain(int Count, Flow[] Moves, RateCurve[] Curves);
