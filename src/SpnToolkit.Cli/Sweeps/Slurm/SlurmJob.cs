using System.CommandLine.Parsing;
using System.Runtime.InteropServices;

namespace SpnToolkit.Cli.Sweeps.Slurm;

/// <summary>What is submitted: a script that runs this same command for one task's points, and the options of <c>sbatch</c>.</summary>
internal sealed class SlurmJob
{
    // Each task pays for starting the runtime, for the graph and for the fits, and the scheduler pays for each task.
    private const int UsualTasks = 32;

    private static readonly string[] Reserved = ["--array", "-a", "--wrap", "--wait", "-W", "--test-only", "--clusters", "--cluster", "-M"];

    private readonly string[] sweepOptions, sbatchOptions;
    private readonly string modelPath;
    private readonly int arrayLimit;

    /// <summary>Checks the options and asks the cluster for its limits, so that a mistake shows before any file is touched.</summary>
    public SlurmJob(IEnumerable<string> sweepOptions, string modelPath, IEnumerable<string> sbatchTexts, int? tasks, CancellationToken cancellation)
    {
        (this.sweepOptions, this.modelPath, sbatchOptions) = ([.. sweepOptions], modelPath, [.. sbatchTexts.SelectMany(CommandLineParser.SplitCommandLine)]);
        if (Array.Find(Reserved, name => sbatchOptions.Any(word => word.Split('=')[0] == name || (word.Length > 2 && word[..2] == name))) is { } reserved)
        {
            throw new ModelException(
                $"--sbatch cannot take '{reserved}', since spn makes and watches the array itself; "
                + "use --tasks for its size, and SLURM_CLUSTERS for another cluster");
        }

        // sbatch would take a bare word for the script to run.
        bool MayBeValue(int i) => i > 0 && sbatchOptions[i - 1].StartsWith('-') && !sbatchOptions[i - 1].Contains('=');
        if (sbatchOptions.Where((word, i) => !word.StartsWith('-') && !MayBeValue(i)).FirstOrDefault() is { } stray)
        {
            throw new ModelException(
                $"'{stray}' is no option of sbatch; write --sbatch '--partition=short', with double quotes around a value that holds spaces");
        }

        arrayLimit = SlurmTools.ArrayLimit(cancellation);
        Tasks = tasks ?? (arrayLimit > 0 ? Math.Min(UsualTasks, arrayLimit) : UsualTasks);
    }

    /// <summary>How many tasks should share the points.</summary>
    public int Tasks { get; }

    public int MostTasksInSubmission => Math.Max(1, arrayLimit);

    // The runtime's own host needs no variable of the environment, which sbatch may be told not to pass on.
    private static string[] ThisProgram =>
        Path.GetFullPath(Path.Combine(RuntimeEnvironment.GetRuntimeDirectory(), "../../../dotnet")) is var host && File.Exists(host)
            ? [host, typeof(SlurmJob).Assembly.Location]
            : [Environment.ProcessPath!];

    /// <summary>Submits tasks with consecutive numbers, and gives the job's id.</summary>
    public string Submit(SlurmFolder folder, int first, int count, CancellationToken cancellation)
    {
        string command = string.Join(' ', ThisProgram.Append("sweep").Concat(sweepOptions).Select(Quoted));
        string script = folder.WriteScript(first, FormattableString.Invariant($$"""
            #!/bin/sh
            task={{Quoted(folder.Path)}}/$(({{first}} + ${SLURM_ARRAY_TASK_ID:-0}))
            exec >>"$task.log" 2>&1
            cd {{Quoted(Environment.CurrentDirectory)}} || exit
            exec {{command}} {{SlurmFolder.TaskOption}}="$task" -- {{Quoted(modelPath)}}

            """));

        // Slurm reads % in this name as a pattern, and has no way to spell a backslash. What it says of a time limit goes there.
        string log = folder.Path.Contains('\\') ? "/dev/null"
            : FormattableString.Invariant($"{folder.Path.Replace("%", "%%", StringComparison.Ordinal)}/{first}-{(arrayLimit > 0 ? "%a" : "0")}.out");
        string[] array = arrayLimit > 0 ? [FormattableString.Invariant($"--array=0-{count - 1}")] : [];
        return SlurmTools.Submit(["--job-name=spn-sweep", $"--output={log}", .. sbatchOptions, .. array], script, cancellation);
    }

    private static string Quoted(string word) => $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'";
}
