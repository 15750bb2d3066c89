using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;

namespace SpnToolkit.Cli.Sweeps.Slurm;

/// <summary>Runs Slurm's commands. Each throws <see cref="ModelException"/> with Slurm's own words if it fails. None needs accounting.</summary>
internal static partial class SlurmTools
{
    private const string EndOfRecord = "|spn-end", StartOfScript = "|spn-script|";

    /// <summary>The most tasks in one array; 0 if the cluster has no arrays.</summary>
    public static int ArrayLimit(CancellationToken cancellation) => ArrayLimits().Matches(Run("scontrol", ["show", "config"], cancellation))
        .Select(limit => int.Parse(limit.Groups[1].Value, CultureInfo.InvariantCulture)).DefaultIfEmpty(1001).Min();

    /// <summary>Gives the job's id.</summary>
    public static string Submit(IEnumerable<string> options, string script, CancellationToken cancellation) =>
        JobId().Match(Run("sbatch", [.. options, "--parsable", script], cancellation)) is { Success: true } id
            ? id.Groups[1].Value
            : throw new ModelException("sbatch named no job; check the options of --sbatch");

    /// <summary>The tasks of this user. Jobs are not asked for by id, since that is an error once Slurm has forgotten them.</summary>
    public static List<QueuedTask> Queue(CancellationToken cancellation) =>
    [
        .. Run("squeue", ["--noheader", "--all", "--array", $"--user={Environment.UserName}", $"--format=%F|%K|%T|%Q|%P|%r{StartOfScript}%o{EndOfRecord}"], cancellation)
            .Split(EndOfRecord, StringSplitOptions.TrimEntries).Select(record => record.Split('|', 6)).Where(fields => fields.Length == 6)
            .Select(fields => new QueuedTask(
                Job: fields[0],
                Element: int.TryParse(fields[1], CultureInfo.InvariantCulture, out int element) ? element : null,
                State: fields[2],
                IsHeld: fields[3] == "0",
                Partitions: fields[4],
                Reason: fields[5].Split(StartOfScript)[0],
                Script: fields[5].Split(StartOfScript)[^1])),
    ];

    public static void Cancel(IEnumerable<string> ids, CancellationToken cancellation)
    {
        if (ids.Distinct().ToArray() is { Length: > 0 } distinct)
        {
            Run("scancel", ["--quiet", .. distinct], cancellation);
        }
    }

    private static string Run(string tool, IEnumerable<string> arguments, CancellationToken cancellation)
    {
        var start = new ProcessStartInfo(tool, arguments) { RedirectStandardInput = true, RedirectStandardOutput = true, RedirectStandardError = true };

        // A user's own defaults could hide tasks, or make a command wait.
        foreach (string name in start.Environment.Keys.Where(name => Interferes().IsMatch(name)).ToArray())
        {
            start.Environment.Remove(name);
        }

        cancellation.ThrowIfCancellationRequested();
        using var process = new Process { StartInfo = start };
        try
        {
            process.Start();
            process.StandardInput.Close();
            Task<string> output = process.StandardOutput.ReadToEndAsync(cancellation), error = process.StandardError.ReadToEndAsync(cancellation);
            process.WaitForExitAsync(cancellation).GetAwaiter().GetResult();
            cancellation.ThrowIfCancellationRequested();
            (string said, string complaint) = (output.GetAwaiter().GetResult(), error.GetAwaiter().GetResult());
            return process.ExitCode == 0 ? said : throw new ModelException($"{tool} failed: {(complaint + said).Trim().ReplaceLineEndings("; ")}");
        }
        catch (Win32Exception)
        {
            throw new ModelException($"cannot run '{tool}'; --executor slurm needs Slurm's commands on the PATH, as on a cluster's login node");
        }
        catch (OperationCanceledException)
        {
            process.Kill();
            throw;
        }
    }

    [GeneratedRegex(@"(?:MaxArraySize\s*=\s*|max_array_tasks=)([0-9]{1,9})")]
    private static partial Regex ArrayLimits();

    [GeneratedRegex(@"^([0-9]+)(;.*)?$", RegexOptions.Multiline)]
    private static partial Regex JobId();

    [GeneratedRegex("^(SQUEUE_|SCANCEL_|SBATCH_WAIT$|SBATCH_ARRAY_INX$|SLURM_ARRAY_)")]
    private static partial Regex Interferes();
}
