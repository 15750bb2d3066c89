using System.Text.RegularExpressions;
using SpnToolkit.Cli.Sweeps.Slurm;
using SpnToolkit.Studies.Sweeps;

namespace SpnToolkit.Cli.Sweeps;

/// <summary>
/// Decides where a sweep with <c>--output FILE</c> writes. While FILE or its state holds earlier results, the run goes to the first free one
/// of FILE.new, FILE.new2 and so on, with a state of its own, and takes FILE's place only if it ends well. FILE's state stays locked
/// throughout, which keeps a second sweep away from all of these.
/// </summary>
internal sealed class SweepFiles : IDisposable
{
    private const string State = ".sweep";

    private readonly Invocation call;
    private readonly SweepPlan plan;
    private readonly string target;
    private readonly SweepJournal main;

    public SweepFiles(Invocation call, SweepPlan plan, string target)
    {
        (this.call, this.plan, this.target, Path) = (call, plan, target, target);
        Journal = main = new SweepJournal(StateOf(target), plan, like: target);
    }

    /// <summary>The file that this run's results grow in.</summary>
    public string Path { get; private set; }

    public SweepJournal Journal { get; private set; }

    /// <summary>Whether the results go beside those of an earlier run.</summary>
    public bool IsAside => Journal != main;

    public static string StateOf(string results) => results + State;

    /// <summary>Refuses results that have no state. Call it before the constructor, which makes an empty one to lock.</summary>
    public static void CheckResumable(string target)
    {
        if (HoldsText(target) && !File.Exists(StateOf(target)) && RunsBeside(target).Length == 0)
        {
            throw CannotResume($"'{target}': its saved state '{StateOf(target)}' is missing");
        }
    }

    /// <summary>Finds the run to go on with, and gives its rows. A refusal changes no file.</summary>
    public List<SweepRow> Resume()
    {
        bool mainSuits = !main.IsEmpty && main.Obstacle is null;
        string? nearest = null;
        string[] others = RunsBeside(target);
        foreach (string path in others)
        {
            var aside = new SweepJournal(StateOf(path), plan);
            if (aside.Obstacle is null && !aside.IsEmpty && (!mainSuits || aside.HoldsUnfinishedWork || FolderOf(path).Exists))
            {
                Choose(path, aside);
                return RowsOf(aside);
            }

            nearest ??= aside.Obstacle is { } obstacle ? $"from '{aside.Path}': {obstacle}" : null;
            aside.Dispose();
        }

        string? fault = main.IsEmpty ? nearest ?? (others.Length > 0 && HoldsText(target) ? $"'{target}': its saved state is missing" : null)
            : main.Obstacle is { } cause ? $"from '{main.Path}': {cause}" : null;
        return fault is null ? RowsOf(main) : throw CannotResume(fault);
    }

    /// <summary>Finds a place for a run that starts from nothing.</summary>
    public void StartAgain()
    {
        bool isUnfinished = main.HoldsUnfinishedWork;
        if (!isUnfinished && !main.Solved.Any() && !(HoldsText(target) && main.IsEmpty) && !FolderOf(target).Exists)
        {
            return;
        }

        if (isUnfinished)
        {
            call.CheckTarget($"{main.Path}.old");
            call.Warn($"starting again, since --resume was not given; if this run ends well, the unfinished state is kept as '{main.Path}.old'");
        }

        string free = Enumerable.Range(1, int.MaxValue).Select(number => number == 1 ? $"{target}.new" : FormattableString.Invariant($"{target}.new{number}")).First(IsFree);
        Choose(free, null);
    }

    /// <summary>Puts a run that has all its rows in FILE's place, unless that would lose a solved point. False if it stays aside.</summary>
    /// <param name="isFlawless">Whether every point is solved, and none is disputed.</param>
    public bool Conclude(bool isFlawless)
    {
        if (IsAside)
        {
            if (!isFlawless && ((main.IsEmpty && HoldsText(target)) || !Covers(main)))
            {
                return false;
            }

            Promote();
        }

        foreach (string path in RunsBeside(target).Where(path => isFlawless && !FolderOf(path).Exists).ToArray())
        {
            // This run has done all that an earlier try at the same sweep had.
            using var earlier = new SweepJournal(StateOf(path), plan);
            if (!earlier.IsEmpty && earlier.Obstacle is null && !call.Uses(path))
            {
                File.Delete(path);
                earlier.Delete();
            }
        }

        return true;
    }

    /// <summary>Removes the files of a run aside that was stopped before it had solved a point.</summary>
    public bool DiscardIfFruitless()
    {
        if (!IsAside || Journal.Solved.Any() || FolderOf(Path).Exists)
        {
            return false;
        }

        File.Delete(Path);
        Journal.Delete();
        return true;
    }

    public void Dispose()
    {
        Journal.Dispose();
        main.Dispose();
    }

    private static ModelException CannotResume(string what) => new($"cannot resume {what}; to start again, leave out --resume or give another --output");

    private static bool HoldsText(string path) => new FileInfo(FileIdentity.RealPath(path)) is { Exists: true, Length: > 0 };

    /// <summary>The results of the runs that were left beside FILE, the latest first.</summary>
    private static string[] RunsBeside(string target) =>
    [
        .. new FileInfo(target).Directory!.EnumerateFiles($"*.new*{State}").OrderByDescending(file => file.LastWriteTimeUtc)
            .Select(file => Regex.Match(file.Name, $@"^{Regex.Escape(System.IO.Path.GetFileName(target))}(\.new[0-9]*)\{State}$"))
            .Where(name => name.Success).Select(name => target + name.Groups[1].Value),
    ];

    private List<SweepRow> RowsOf(SweepJournal journal)
    {
        List<SweepRow> rows = journal.Resume();
        if (journal.DamagedLines > 0)
        {
            string lines = journal.DamagedLines == 1 ? "line" : "lines";
            call.Warn($"'{journal.Path}' has {Numbers.Count(journal.DamagedLines)} damaged {lines}; what is missing is solved again");
        }

        return rows;
    }

    private SlurmFolder FolderOf(string results) => new(results, plan);

    private bool IsFree(string path)
    {
        if (call.Uses(path) || call.Uses(StateOf(path)) || FolderOf(path).Exists)
        {
            return false;
        }

        if (!File.Exists(StateOf(path)))
        {
            return !System.IO.Path.Exists(path) && !System.IO.Path.Exists(StateOf(path));
        }

        using var earlier = new SweepJournal(StateOf(path), plan);
        return !earlier.HoldsUnfinishedWork && !earlier.Solved.Any() && !(earlier.IsEmpty && File.Exists(path));
    }

    private void Choose(string path, SweepJournal? open)
    {
        (Path, Journal) = (path, open ?? new SweepJournal(StateOf(path), plan, like: target));
        call.CheckTarget(path);
        call.CheckTarget(Journal.Path);
    }

    private bool Covers(SweepJournal earlier)
    {
        Dictionary<string, bool> isDisputed = Journal.Solved.DistinctBy(row => row.Point).ToDictionary(row => row.Point, row => row.IsDisputed);
        return earlier.Solved.All(row => isDisputed.TryGetValue(row.Point, out bool now) && (!now || row.IsDisputed));
    }

    // Each step leaves every row in some state that --resume finds.
    private void Promote()
    {
        lock (call.Terminal.Cleanup)
        {
            if (main.HoldsUnfinishedWork)
            {
                main.CopyTo($"{main.Path}.old");
            }

            using (FileStream results = File.OpenRead(Path))
            {
                AtomicFile.Copy(results, target);
            }

            FolderOf(target).Remove();
            main.Dispose();
            Journal.CopyTo(main.Path);
            File.Delete(Path);
            Journal.Delete();
            (Path, Journal) = (target, main);
        }
    }
}
