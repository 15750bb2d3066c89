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

        // sweep, optimize, sensitivity

        // draw, report

        new FitCommand(),

        // convert

        // aging

        new ExamplesCommand(),
    ];
}
