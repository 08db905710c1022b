namespace Pty.Core.Tests.ScenarioTests;

[CancelAfter(120_000)]
[TestFixture(false)]
[TestFixture(true)]
public class KeeperTests(bool hasPidfds)
{
    private static readonly string[] Ignoring = ["env", "--ignore-signal=CHLD"];

    private string[] OldKernel =>
        hasPidfds
            ? HostProcess.Command(Sandbox.ExecWithoutExitRecords)
            : HostProcess.Command(Sandbox.Exec, $"{Errors.ENOSYS}");

    private HostProcess Pid1 => new() { Wrapper = OldKernel, AsPid1 = true };

    private HostProcess Deaf => new() { Wrapper = [.. OldKernel, .. Ignoring] };

    [Test]
    public Task No_status_of_400_is_unknown([Values] bool asPid1) =>
        (asPid1 ? Pid1 : Deaf).AssertAsync(Keeping.FourHundredAtOnce);

    [Test]
    public Task The_keeper_holds_nothing_and_Id_and_signals_mean_the_program([Values] bool asPid1) =>
        (asPid1 ? Pid1 : Deaf).AssertAsync(Keeping.KeeperIsOutOfTheWay);

    [Test]
    public Task A_program_whose_keeper_is_killed_has_not_ended([Values] bool asPid1) =>
        (asPid1 ? Pid1 : Deaf).AssertAsync(Keeping.ProgramOutlivesAKilledKeeper);

    [Test]
    public Task The_keeper_does_not_outlive_the_host() =>
        new HostProcess { Wrapper = OldKernel }.AssertAsync(
            Keeping.KeeperEndsWithItsHost,
            [.. Ignoring, .. HostProcess.Command(Keeping.DieAbruptly)]
        );

    [Test]
    public Task Other_hosts_have_no_keeper() => new HostProcess { Wrapper = OldKernel }.AssertAsync(Keeping.NoKeeper);

    [Test]
    public Task Killing_the_tree_ends_jobs_that_outlived_the_shell() =>
        Deaf.AssertAsync(Killing.JobsThatOutliveTheShell);

    [Test]
    public Task Each_system_call_of_a_kept_start_can_fail([Values(Errors.ENOMEM, Errors.EINTR)] int errno) =>
        Pid1.AssertAsync(Faults.EachCallOfStartFails, $"{errno}");
}
