using System.CommandLine;
using SpnToolkit.Cli.Commands;

namespace SpnToolkit.Cli;

/// <summary>The commands, in the order of the help.</summary>
internal static class CommandList
{
    public static Command[] Create() =>
    [
        new CheckCommand(),
        new SolveCommand(),

        new SweepCommand(),

        new OptimizeCommand(),
        new SensitivityCommand(),
        new UncertaintyCommand(),

        new DrawCommand(),
        new ReportCommand(),

        new FitCommand(),

        new ConvertCommand(),

        new Command("aging", "From monitoring data to a restart schedule.") { new TrendCommand(), new WearCommand(), new LevelsCommand() },

        new ExamplesCommand(),
    ];
}
