using System.Text.RegularExpressions;

namespace SpnToolkit.Cli.Sweeps.Slurm;

/// <summary>What can be expected of a task in the queue.</summary>
internal enum Prospect
{
    /// <summary>It has its node.</summary>
    Running,

    /// <summary>It will start, or go on, by itself.</summary>
    Waiting,

    /// <summary>Its script has ended, and Slurm is cleaning up. It may yet be requeued.</summary>
    Ending,

    /// <summary>Someone has held it or its partition on purpose, and may let it go.</summary>
    AwaitsPerson,

    /// <summary>Slurm has given it up, or can never start it.</summary>
    Stuck,
}

/// <summary>
/// A task that <c>squeue</c> lists. The states and reasons are those of Slurm's pages "Job State Codes" and "Job Reason Codes". Slurm holds
/// a job by setting its priority to 0, often with free text for a reason, so holds are known by the priority and not by a list of texts.
/// </summary>
/// <param name="Job">The id of its array.</param>
/// <param name="Element">Its index in the array; null for a plain job.</param>
/// <param name="State">Its state, or the flag that is shown in its place.</param>
/// <param name="IsHeld">Whether its priority is 0.</param>
/// <param name="Partitions">Where it may run, with commas between.</param>
/// <param name="Reason">Why it waits.</param>
/// <param name="Script">The file that was submitted.</param>
internal sealed partial record QueuedTask(string Job, int? Element, string State, bool IsHeld, string Partitions, string Reason, string Script)
{
    public Prospect Prospect => State switch
    {
        "RUNNING" or "CONFIGURING" or "RESIZING" or "SIGNALING" or "POWER_UP_NODE" or "UPDATE_DB" => Prospect.Running,
        "COMPLETING" or "STAGE_OUT" => Prospect.Ending,

        // These have a priority of 0 for a while: preemption suspends a job, and an expedited one waits for its epilog.
        "SUSPENDED" or "EXPEDITING" => Prospect.Waiting,
        "STOPPED" => Prospect.AwaitsPerson,
        "REQUEUE_HOLD" or "SPECIAL_EXIT" or "RESV_DEL_HOLD" => Prospect.Stuck,
        "BOOT_FAIL" or "CANCELLED" or "COMPLETED" or "DEADLINE" or "FAILED" or "NODE_FAIL" or "OUT_OF_MEMORY" or "PREEMPTED" or "TIMEOUT" => Prospect.Stuck,

        // PENDING, REQUEUED, REQUEUE_FED, REVOKED (a sibling in a federation has it), and what later releases add.
        _ => Reason switch
        {
            "JobHeldUser" or "JobHeldAdmin" => Prospect.AwaitsPerson,
            "DependencyNeverSatisfied" => Prospect.Stuck,
            not "None" when IsHeld => Prospect.Stuck,

            // With several partitions, the reason may be true of one alone.
            _ when AsksTooMuch().IsMatch(Reason) => Partitions.Contains(',') ? Prospect.AwaitsPerson : Prospect.Stuck,
            "PartitionDown" or "PartitionInactive" or "InvalidAccount" or "InvalidQOS" or "FrontEndDown" => Prospect.AwaitsPerson,
            _ => Prospect.Waiting,
        },
    };

    /// <summary>The state and the reason, for a message.</summary>
    public string Condition => State == "PENDING" ? Reason : Reason == "None" ? State : $"{State}, {Reason}";

    // Limits on one job, which no other job's end relieves; not those on a user, an account or a group.
    [GeneratedRegex("^(Partition(NodeLimit|TimeLimit|Config)|MaxMemPerLimit|(Account|QOS)NotAllowed|QOSMin.*|(Assoc|QOS)Max.*Per(Job|Node)(Limit)?)$")]
    private static partial Regex AsksTooMuch();
}
