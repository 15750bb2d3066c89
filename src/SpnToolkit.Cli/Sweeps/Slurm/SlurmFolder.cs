using System.Globalization;
using System.Text.RegularExpressions;
using SpnToolkit.Studies.Sweeps;

namespace SpnToolkit.Cli.Sweeps.Slurm;

/// <summary>
/// The folder through which a sweep and its tasks talk. Task N reads <c>N.points</c> and adds to the saved sweep <c>N.rows</c>. A script's name
/// holds the number of its first task and a random part, by which the queue shows what is ours, even to a sweep that is resumed after a kill.
/// </summary>
/// <param name="output">The file beside which it stands; null for a folder of its own in the working folder.</param>
/// <param name="plan">The sweep.</param>
internal sealed partial class SlurmFolder(string? output, SweepPlan plan)
{
    public const string TaskOption = "--slurm-task";

    private readonly Dictionary<string, int> firstTaskOfScript = [];
    private int nextNumber;

    public string Path { get; } = System.IO.Path.GetFullPath($"{output ?? $"spn-sweep-{Guid.NewGuid():N}"[..18]}.slurm");

    public bool Exists => Directory.Exists(Path);

    private IEnumerable<Match> OwnFiles =>
        Directory.EnumerateFiles(Path).Select(file => OwnName().Match(System.IO.Path.GetFileName(file))).Where(name => name.Success);

    /// <summary>The options with no more threads than Slurm gave this task.</summary>
    public static SolveOptions WithinAllocation(SolveOptions options) =>
        int.TryParse(Environment.GetEnvironmentVariable("SLURM_CPUS_ON_NODE"), CultureInfo.InvariantCulture, out int cores) && cores > 0
            ? options with { Threads = Math.Min(options.Threads ?? cores, cores) }
            : options;

    /// <summary>What a node does. A task that Slurm requeues goes on where it was, and one that finds another model refuses.</summary>
    public static void RunTask(string task, SweepPlan plan)
    {
        SavedSweep saved = new($"{task}.rows", plan);
        using FileStream file = AtomicFile.OpenToGrow(saved.Path, FileMode.Open, FileAccess.ReadWrite, FileShare.Read);
        HashSet<int> wanted = [.. ReadPoints(task).Except(saved.ReadNew(file).Select(row => row.Index))];
        saved.PrepareToAppend(file);
        foreach (SweepRow row in plan.Solve(wanted.Contains))
        {
            SavedSweep.Append(file, row);
        }
    }

    /// <summary>The tasks that an earlier run left here.</summary>
    public List<SlurmTask> ReadTasks()
    {
        var tasks = new List<SlurmTask>();
        foreach (Match name in OwnFiles)
        {
            int number = int.Parse(name.Groups[1].Value, CultureInfo.InvariantCulture);
            nextNumber = Math.Max(nextNumber, number + 1);
            if (name.Value.EndsWith(".sh", StringComparison.Ordinal))
            {
                firstTaskOfScript[name.Value] = number;
            }
            else if (name.Value.EndsWith(".points", StringComparison.Ordinal))
            {
                tasks.Add(new SlurmTask(number, ReadPoints(PathOf(number)), new SavedSweep($"{PathOf(number)}.rows", plan), 0));
            }
        }

        return tasks;
    }

    public SlurmTask AddTask(int[] points, int fruitless)
    {
        Directory.CreateDirectory(Path);
        string task = PathOf(nextNumber);
        using (FileStream rows = AtomicFile.OpenToGrow($"{task}.rows", FileMode.Create, FileAccess.Write, FileShare.Read))
        {
            new SavedSweep($"{task}.rows", plan).PrepareToAppend(rows);
        }

        AtomicFile.WriteText($"{task}.points", string.Join('\n', points));
        return new SlurmTask(nextNumber++, points, new SavedSweep($"{task}.rows", plan), fruitless);
    }

    public string WriteScript(int firstTask, string text)
    {
        string name = FormattableString.Invariant($"{firstTask}-{Guid.NewGuid():N}.sh"), path = System.IO.Path.Combine(Path, name);
        AtomicFile.WriteText(path, text);
        firstTaskOfScript[name] = firstTask;
        return path;
    }

    /// <summary>The number of a queued task; null if it belongs to something else.</summary>
    public int? NumberOf(QueuedTask queued) =>
        firstTaskOfScript.TryGetValue(System.IO.Path.GetFileName(queued.Script), out int first) ? first + (queued.Element ?? 0) : null;

    /// <summary>What Slurm, or else the task, last said about it.</summary>
    public string LastWordsOf(SlurmTask task)
    {
        int first = firstTaskOfScript.Values.Where(number => number <= task.Number).DefaultIfEmpty().Max();
        string[] logs = [FormattableString.Invariant($"{PathOf(first)}-{task.Number - first}.out"), $"{PathOf(task.Number)}.log"];
        string?[] lines = [.. logs.Where(File.Exists).Select(log => TextFile.Read(log).Split('\n', StringSplitOptions.RemoveEmptyEntries))
            .Select(log => log.LastOrDefault(line => line.Contains("error", StringComparison.Ordinal)) ?? log.LastOrDefault())];
        return lines.FirstOrDefault(line => line is not null)
            ?? (lines.Length == 0 ? "it never started, or its node cannot write to the folder" : "it left no message");
    }

    /// <summary>Deletes what the sweep put here, and the folder if that was all.</summary>
    public void Remove()
    {
        try
        {
            OwnFiles.ToList().ForEach(name => File.Delete(System.IO.Path.Combine(Path, name.Value)));
            Directory.Delete(Path);
        }
        catch (IOException)
        {
            // It is gone already, or holds a file of the user's or of a task that is still ending.
        }
    }

    private static int[] ReadPoints(string task) =>
        [.. TextFile.Read($"{task}.points").Split('\n').Select(line => int.TryParse(line, CultureInfo.InvariantCulture, out int point) ? point : -1)];

    [GeneratedRegex(@"^([0-9]{1,9})(\.points|\.rows|\.log|-[0-9]+\.out|-[0-9a-f]{32}\.sh)$")]
    private static partial Regex OwnName();

    private string PathOf(int task) => System.IO.Path.Combine(Path, task.ToString(CultureInfo.InvariantCulture));
}
