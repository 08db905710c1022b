namespace Pty.Core.Tests.ScenarioTests;

[CancelAfter(120_000)]
[Parallelizable(ParallelScope.All)]
[TestFixture(false, Category = Program.Slow)]
[TestFixture(true)]
public class SupervisorTests(bool hasPidfds)
{
    private static readonly string[] Ignoring = ["env", "--ignore-signal=CHLD"];

    private string[] OldKernel =>
        hasPidfds
            ? HostProcess.Command(Sandbox.ExecWithoutExitRecords)
            : HostProcess.Command(Sandbox.Exec, $"{Errors.ENOSYS}");

    private HostProcess Pid1 => new() { Wrapper = OldKernel, AsPid1 = true };

    private HostProcess Deaf => new() { Wrapper = [.. OldKernel, .. Ignoring] };

    [Test]
    [Category(Program.Slow)]
    public Task No_status_of_400_is_unknown([Values] bool asPid1) =>
        (asPid1 ? Pid1 : Deaf).AssertAsync(Supervision.FourHundredAtOnce);

    [Test]
    public Task The_supervisor_holds_nothing_and_Id_and_signals_mean_the_program([Values] bool asPid1) =>
        (asPid1 ? Pid1 : Deaf).AssertAsync(Supervision.SupervisorIsOutOfTheWay);

    [Test]
    public Task A_program_whose_supervisor_is_killed_has_not_exited([Values] bool asPid1) =>
        (asPid1 ? Pid1 : Deaf).AssertAsync(Supervision.ProgramOutlivesAKilledSupervisor);

    [Test]
    public Task The_supervisor_does_not_outlive_the_host() =>
        new HostProcess { Wrapper = OldKernel }.AssertAsync(
            Supervision.SupervisorEndsWithItsHost,
            [.. Ignoring, .. HostProcess.Command(Supervision.DieAbruptly)]
        );

    [Test]
    public Task Other_hosts_have_no_supervisor() =>
        new HostProcess { Wrapper = OldKernel }.AssertAsync(Supervision.NoSupervisor);

    [Test]
    public Task Killing_the_tree_ends_jobs_that_outlived_the_shell() =>
        Deaf.AssertAsync(Killing.JobsThatOutliveTheShell);

    [Test]
    public Task Each_system_call_of_a_supervised_start_can_fail([Values(Errors.ENOMEM, Errors.EINTR)] int errno) =>
        Pid1.AssertAsync(Faults.EachCallOfStartFails, $"{errno}");
}
