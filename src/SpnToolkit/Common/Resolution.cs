using SpnToolkit.Numerics;

namespace SpnToolkit;

/// <summary>How finely a method worked. A study keeps this from point to point, so that its measures do not jump where the method would choose anew.</summary>
/// <param name="Phases">The phases of each clock, by the name of its transition.</param>
/// <param name="Formulas">How the phases of fixed delays were extrapolated, by a measure's name and the place of a query in it.</param>
/// <param name="Step">The finest step of the discrete method.</param>
internal sealed record Resolution(
    IReadOnlyDictionary<string, int>? Phases = null, IReadOnlyDictionary<(string Measure, int Place), RichardsonFormula>? Formulas = null, double? Step = null)
{
    /// <summary>For a net that was solved by parts, the method and the choices of each solve, in place of all else.</summary>
    public IReadOnlyDictionary<string, (Method Method, Resolution? Resolution)>? Parts { get; init; }
}
