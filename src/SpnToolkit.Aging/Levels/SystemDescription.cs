using QuikGraph;

namespace SpnToolkit.Aging;

/// <summary>A system that ages. Times are in hours.</summary>
/// <param name="Life">The time from a fresh start to a failure.</param>
/// <param name="Failure">The recovery from a failure.</param>
/// <param name="System">A restart of the whole system.</param>
/// <param name="Application">A restart of the application.</param>
/// <param name="Leftover">The share of the aging that lies outside the application, so that only a system restart clears it.</param>
/// <param name="Modules">The parts of the application.</param>
/// <param name="Dependencies">From a module to one that must restart with it, by index.</param>
/// <param name="Detection">The monitor of the detection-based policy, if there is one.</param>
/// <param name="HoursPerYear">For the yearly cost.</param>
internal sealed record SystemDescription(
    Lifetime Life,
    Outage Failure,
    Outage System,
    Outage Application,
    double Leftover,
    IReadOnlyList<Module> Modules,
    IReadOnlyList<Edge<int>> Dependencies,
    Detection? Detection,
    double HoursPerYear);

internal readonly record struct Outage(double Hours, double CostPerHour)
{
    public double Cost => Hours * CostPerHour;

    public double Price(RestartGoal goal) => goal == RestartGoal.Cost ? Cost : Hours;
}

/// <param name="Name">Its name.</param>
/// <param name="Waste">The resource that it wastes per unit of time; only the ratios between modules matter.</param>
/// <param name="Hours">The time that it adds to a restart.</param>
/// <param name="CostPerHour">The cost of that time.</param>
internal sealed record Module(string Name, double Waste, double Hours, double CostPerHour);

/// <param name="Coverage">The share of coming failures that the monitor sees in time.</param>
/// <param name="CostPerHour">The cost of monitoring, while the system is up.</param>
internal sealed record Detection(double Coverage, double CostPerHour);
