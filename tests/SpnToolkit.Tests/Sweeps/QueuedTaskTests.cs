using SpnToolkit.Cli.Sweeps.Slurm;

namespace SpnToolkit.Tests.Sweeps;

/// <summary>The states, reasons and priorities are as Slurm's documentation and its controller's source have them.</summary>
internal sealed class QueuedTaskTests
{
    [TestCase("RUNNING", false, "None", Prospect.Running)]
    [TestCase("CONFIGURING", false, "Prolog", Prospect.Running)]
    [TestCase("COMPLETING", true, "launch failed requeued held", Prospect.Ending)]
    [TestCase("SUSPENDED", true, "None", Prospect.Waiting)]
    [TestCase("EXPEDITING", true, "JobHeldUser", Prospect.Waiting)]
    [TestCase("REQUEUED", false, "BeginTime", Prospect.Waiting)]
    [TestCase("PENDING", false, "Priority", Prospect.Waiting)]
    [TestCase("PENDING", false, "ReqNodeNotAvail, Reserved for maintenance", Prospect.Waiting)]
    [TestCase("PENDING", false, "QOSMaxCpuPerUserLimit", Prospect.Waiting)]
    [TestCase("PENDING", false, "AssocMaxJobsLimit", Prospect.Waiting)]
    [TestCase("PENDING", false, "QOSMaxNodePerUserLimit", Prospect.Waiting)]
    [TestCase("PENDING", true, "JobHeldUser", Prospect.AwaitsPerson)]
    [TestCase("PENDING", true, "JobHeldAdmin", Prospect.AwaitsPerson)]
    [TestCase("PENDING", false, "PartitionDown", Prospect.AwaitsPerson)]
    [TestCase("STOPPED", false, "None", Prospect.AwaitsPerson)]
    [TestCase("SPECIAL_EXIT", true, "JobHeldUser", Prospect.Stuck)]
    [TestCase("REQUEUE_HOLD", true, "job requeued in held state", Prospect.Stuck)]
    [TestCase("RESV_DEL_HOLD", true, "Reservation night was deleted", Prospect.Stuck)]
    [TestCase("PENDING", true, "launch failed requeued held", Prospect.Stuck)]
    [TestCase("PENDING", true, "user env retrieval failed requeued held", Prospect.Stuck)]
    [TestCase("PENDING", true, "launch failure limit exceeded requeued held", Prospect.Stuck)]
    [TestCase("PENDING", true, "slurm_cred_create failure, holding job.", Prospect.Stuck)]
    [TestCase("PENDING", true, "JobHoldMaxRequeue", Prospect.Stuck)]
    [TestCase("PENDING", true, "BadConstraints", Prospect.Stuck)]
    [TestCase("PENDING", true, "BurstBufferOperation", Prospect.Stuck)]
    [TestCase("PENDING", false, "DependencyNeverSatisfied", Prospect.Stuck)]
    [TestCase("PENDING", false, "PartitionTimeLimit", Prospect.Stuck)]
    [TestCase("PENDING", false, "QOSMaxWallDurationPerJobLimit", Prospect.Stuck)]
    [TestCase("PENDING", false, "AssocMaxCpuPerNode", Prospect.Stuck)]
    public void Prospect_FollowsFromStatePriorityAndReason(string state, bool isHeld, string reason, Prospect expected) =>
        Assert.That(new QueuedTask("1", 0, state, isHeld, "main", reason, "a.sh").Prospect, Is.EqualTo(expected));

    [Test]
    public void Prospect_TooLongForOneOfSeveralPartitions_IsNotGivenUp() =>
        Assert.That(new QueuedTask("1", 0, "PENDING", false, "short,long", "PartitionTimeLimit", "a.sh").Prospect, Is.EqualTo(Prospect.AwaitsPerson));
}
