using SpnToolkit.Distributions;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Phase;

/// <summary>The phase-type forms of a problem's clocks, by their number of phases.</summary>
internal sealed class Fits(Problem problem)
{
    private const double CostOfPhase = 1.5e6;

    private readonly Dictionary<(int Clock, int Phases), (PhaseFit Fit, PhaseAxis Axis, Lazy<Distribution> Delay)> made = [];

    /// <summary>About how many nanoseconds the fits so far have taken.</summary>
    public double Cost => CostOf(made.Keys.Select(fit => (problem.Graph.Clocks[fit.Clock], fit.Phases)));

    /// <summary>The same once those for a choice are made too.</summary>
    public double CostWith(PhaseChoice choice) => Math.Max(Cost, CostOf(problem.Graph.Clocks.Select(clock => (clock, choice[clock]))));

    public static bool Blurs(Clock clock, int phases) => BlurredTimes(clock, phases).Any() || Edges(clock).Any();

    /// <summary>The ends of a random delay's range, at which its density may jump, and every fit is blurred.</summary>
    public static IEnumerable<double> Edges(Clock clock) => IsFitted(clock) ? ((double[])[clock.Delay.Minimum, clock.Delay.Maximum]).Where(time => time is > 0 and < double.PositiveInfinity) : [];

    /// <summary>The values of a delay that so few phases must spread much wider than they are: no form has a variance below Erlang's.</summary>
    public static IEnumerable<double> BlurredTimes(Clock clock, int phases) => clock.Delay.PhaseType is not null ? []
        : StateClasses.AtomsOf(clock.Delay).Select(atom => atom.Time).Where(time => time > 0)
            .Union(phases * clock.Delay.Variance < 0.7 * clock.Delay.Mean * clock.Delay.Mean ? [clock.Delay.Mean] : []);

    public PhaseAxis[] AxesOf(PhaseChoice choice)
    {
        // Clocks of one shape wait for the same fit, so one of each goes first.
        Clock[] leaders = [.. Unmade(choice).Where(clock => choice[clock] > 32)];
        if (leaders.Length > 1)
        {
            problem.Work.For(leaders.Length, i => PhaseFitter.Fit(leaders[i].Delay, choice[leaders[i]], problem.Work, problem.Fits));
        }

        return [.. problem.Graph.Clocks.Select(clock => Of(clock, choice).Axis)];
    }

    /// <summary>The share of a coarse fit's distance from the truth that is left in a finer one. The root of the divergence bounds that distance (Pinsker).</summary>
    public double Shrinkage(Family family, PhaseChoice fine, PhaseChoice coarse) =>
        family.Clocks.Max(clock => (Fine: Of(clock, fine).Fit.Divergence, Coarse: Of(clock, coarse).Fit.Divergence) switch
        {
            { Fine: <= 0 } => 0,
            var both => both.Fine < both.Coarse ? Math.Sqrt(both.Fine / both.Coarse) : 1,
        });

    /// <summary>Whether two choices give a family the same fits, as when more phases did not help.</summary>
    public bool AreSame(Family family, PhaseChoice one, PhaseChoice other) =>
        family.Clocks.All(clock => Math.Abs(Of(clock, one).Fit.Divergence - Of(clock, other).Fit.Divergence) <= 1e-6 * Of(clock, one).Fit.Divergence);

    /// <summary>By how much a fit's distribution function exceeds the true one at a time.</summary>
    public double MissAt(Clock clock, PhaseChoice choice, double time) => time < clock.Delay.Mean
        ? Of(clock, choice).Delay.Value.Cdf(time) - clock.Delay.Cdf(time)
        : clock.Delay.Survival(time) - Of(clock, choice).Delay.Value.Survival(time);

    /// <summary>The far tail that a clock's fit leaves out, if any.</summary>
    public FarTail? TailOf(Clock clock, PhaseChoice choice) =>
        clock.Delay is { PhaseType: null, Maximum: double.PositiveInfinity } ? FarTail.Of(clock.Delay, Of(clock, choice).Delay.Value) : null;

    // Delays of one shape share their fit, and a fit passes through those with fewer phases.
    private static double CostOf(IEnumerable<(Clock Clock, int Phases)> fits) =>
        CostOfPhase * fits.Where(fit => IsFitted(fit.Clock)).GroupBy(fit => ShapeOf(fit.Clock)).Sum(shape => shape.Max(fit => fit.Phases));

    private static bool IsFitted(Clock clock) => clock.Delay is { PhaseType: null, Variance: > 0 };

    private static (Type, float) ShapeOf(Clock clock) => (clock.Delay.GetType(), (float)(clock.Delay.Variance / clock.Delay.Mean / clock.Delay.Mean));

    private IEnumerable<Clock> Unmade(PhaseChoice choice) => problem.Graph.Clocks.Where(clock => IsFitted(clock) && !made.ContainsKey((clock.Id, choice[clock]))).DistinctBy(ShapeOf);

    private (PhaseFit Fit, PhaseAxis Axis, Lazy<Distribution> Delay) Of(Clock clock, PhaseChoice choice)
    {
        if (!made.TryGetValue((clock.Id, choice[clock]), out var entry))
        {
            PhaseFit fit = PhaseFitter.Fit(clock.Delay, choice[clock], problem.Work, problem.Fits);
            made[(clock.Id, choice[clock])] = entry = (fit, PhaseAxis.Of(fit.Form), new(fit.ToDistribution));
        }

        return entry;
    }
}
