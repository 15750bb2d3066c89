using SpnToolkit.Simulation.Functions;

namespace SpnToolkit.Simulation;

// What the runs tell an experiment that starts in the long run.
internal sealed partial class SteadyStateExperiment
{
    /// <param name="throughputs">How many of the first queries are the throughputs whose sum is asked about.</param>
    public Settling Settling(int throughputs) => new(
        drift.HasSurvivors ? length / 2 : 4 * length,
        SampleOf(Duration).Mean / (0.75 * length),
        Enumerable.Range(0, throughputs).Any(IsDecidedEarly) ? Enumerable.Range(0, throughputs).Sum(query => SampleOf(Columns * query).Most) : null);
}
