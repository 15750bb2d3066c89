using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Sweeps;

/// <summary>
/// A real Slurm of one node. It listens on every address, so it runs in a network namespace that has only loopback. It has a namespace of
/// processes too, whose first one waits on the test's pipe: when that closes, however the test ends, the kernel ends every daemon and job.
/// </summary>
internal sealed class SlurmCluster : IDisposable
{
    public const int MaxArraySize = 3;

    // Name resolution needs an address besides 127.0.0.1.
    private const string Start = """
        set -e
        PATH=$PATH:/usr/sbin:/sbin
        export SLURM_CONF="$PWD/slurm.conf"
        hostname localhost
        ip link set lo up
        ip address add 127.0.0.2/8 dev lo
        chmod 755 .
        mkdir state spool
        (umask 077; head -c 128 /dev/urandom >munge.key)
        munged --socket="$PWD/munge.socket" --key-file="$PWD/munge.key" --pid-file="$PWD/munge.pid" --log-file="$PWD/munge.log" --seed-file="$PWD/munge.seed"
        slurmctld
        slurmd -N node
        until [ "$(sinfo --noheader --format=%T)" = idle ]; do sleep 0.1; done
        touch ready
        read -r _ || true
        """;

    private static readonly string[] Unshare = ["unshare", "--net", "--uts", "--pid", "--fork", "--kill-child", "--mount-proc"];

    private readonly TemporaryFolder folder = new();
    private readonly Child daemons;

    public SlurmCluster()
    {
        folder.Write("slurm.conf", $"""
            ClusterName=spn
            SlurmctldHost=localhost(127.0.0.1)
            SlurmUser=root
            AuthInfo=socket={folder.Path}/munge.socket
            StateSaveLocation={folder.Path}/state
            SlurmdSpoolDir={folder.Path}/spool
            SlurmctldPidFile={folder.Path}/slurmctld.pid
            SlurmdPidFile={folder.Path}/slurmd.pid
            SlurmctldLogFile={folder.Path}/slurmctld.log
            SlurmdLogFile={folder.Path}/slurmd.log
            MailProg=/bin/true
            MpiDefault=none
            ProctrackType=proctrack/linuxproc
            TaskPlugin=task/none
            SelectType=select/cons_tres
            SelectTypeParameters=CR_CPU
            SlurmdParameters=config_overrides
            SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
            MaxArraySize={MaxArraySize}
            NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=4
            PartitionName=main Nodes=node Default=YES
            PartitionName=other Nodes=node
            PartitionName=short Nodes=node MaxTime=1

            """);
        daemons = new Child([.. Unshare, "sh", "-c", Start], folder.Path);
    }

    /// <summary>Why no cluster can be started here; null if one can.</summary>
    public static string? Obstacle()
    {
        string[] path = [.. (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator), "/usr/sbin", "/sbin"];
        string[] tools = ["sbatch", "slurmctld", "slurmd", "munged", "ip", "unshare", "nsenter"];
        if (Array.Find(tools, tool => !path.Any(place => File.Exists(Path.Combine(place, tool)))) is { } missing)
        {
            return $"'{missing}' is not installed (Debian: slurm-wlm, munge, iproute2)";
        }

        using var trial = new Child([.. Unshare, "true"], ".");
        return trial.Finish() is { ExitCode: not 0 } refusal ? $"a network namespace needs root: {refusal.Error.Trim()}" : null;
    }

    public void AwaitReady() => daemons.RunUntil(() => File.Exists(folder.PathOf("ready")));

    /// <summary>Starts a command inside the cluster's network. It gets Ctrl-C even if the tests were started with that ignored.</summary>
    public Child Launch(string workingFolder, params string[] command) =>
        new(["nsenter", "--target", daemons.Id, "--net", "--uts", "env", "--default-signal=INT", $"SLURM_CONF={folder.PathOf("slurm.conf")}", .. command],
            workingFolder);

    /// <summary>The lines that a command prints; it must succeed.</summary>
    public string[] Ask(params string[] command)
    {
        using Child child = Launch(folder.Path, command);
        Outcome outcome = child.Finish();
        Assert.That(outcome.ExitCode, Is.Zero, outcome.Error);
        return outcome.Out.Split('\n', StringSplitOptions.RemoveEmptyEntries);
    }

    public void Dispose()
    {
        daemons.Finish();
        daemons.Dispose();
        folder.Dispose();
    }
}
