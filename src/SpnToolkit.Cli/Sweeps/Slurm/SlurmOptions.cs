using System.CommandLine;

namespace SpnToolkit.Cli.Sweeps.Slurm;

/// <summary>The options that send a command's points to a cluster.</summary>
internal static class SlurmOptions
{
    public static Option<string?> Executor { get; } = SharedOptions.Choice("--executor", "Where the points are solved: here, or as a job array.", "local", "slurm");

    public static Option<string[]> Sbatch { get; } = SharedOptions.Repeated("--sbatch", "OPTIONS", "Options for sbatch, such as '--partition=short --time=30'; repeats.");

    public static Option<long?> Tasks { get; } = SharedOptions.Whole("--tasks", "How many Slurm tasks share the points; at most 32 by default.", 1, int.MaxValue);

    public static Option[] All => [Executor, Sbatch, Tasks];

    /// <summary>Whether Slurm was asked for.</summary>
    /// <param name="call">The command.</param>
    /// <param name="further">Files that the tasks must read beside the model and the plug-ins.</param>
    /// <exception cref="ModelException">The options do not go together.</exception>
    public static bool UsesSlurm(this Invocation call, params string?[] further)
    {
        string?[] inputs = [call.Get(SharedOptions.ModelPath), .. further, .. call.Get(SharedOptions.Plugin) ?? []];
        bool usesSlurm = call.Get(Executor) == "slurm";
        string? fault = !usesSlurm && (call.Get(Sbatch) is { Length: > 0 } || call.Get(Tasks) is not null) ? "--sbatch and --tasks need --executor slurm"
            : usesSlurm && inputs.FirstOrDefault(path => path is { Length: > 0 } && FileIdentity.IsStream(path)) is { } pipe
                ? $"Slurm's tasks cannot read '{pipe}'; save it in a file that the cluster's nodes can read"
            : null;
        return fault is null ? usesSlurm : throw new ModelException(fault);
    }

    /// <summary>The job whose tasks run a sweep with the options of this command.</summary>
    /// <param name="call">The command.</param>
    /// <param name="own">Its options that a task must not get.</param>
    /// <param name="added">What a task gets besides.</param>
    public static SlurmJob SlurmJob(this Invocation call, Option[] own, params string[] added) => new(
        [.. call.GivenOptions([SharedOptions.OutputPath, SharedOptions.Format, SharedOptions.Plot, SharedOptions.TimeLimit, SharedOptions.Progress, .. All, .. own]), .. added],
        call.Get(SharedOptions.ModelPath),
        call.Get(Sbatch) ?? [],
        (int?)call.Get(Tasks),
        call.Terminal.Cancellation);
}
