namespace Pty.Core.Tests.ScenarioTests;

/// <summary>These need a process of their own, but no namespaces and so no privilege.</summary>
[CancelAfter(180_000)]
public class OwnProcessTests
{
    private static readonly HostProcess Host = new() { Isolated = false };

    [Test]
    public Task Reads_and_writes_allocate_nothing_even_when_they_wait([Values("pair", "child")] string stream) =>
        Host.AssertAsync(Load.ReadsAndWritesAllocateNothing, stream);

    [Test]
    [Category(Program.Slow)]
    public Task A_shells_endless_output_holds_memory_at_the_limit()
    {
        Require.NoEmulator("60 MB take too long");
        return Host.AssertAsync(Automation.EndlessOutputHoldsMemory, "10000000");
    }

    [Test]
    [Category(Program.Slow)]
    public Task A_shell_keeps_no_memory_for_each_key() => Host.AssertAsync(ShellMemory.KeysAndWaitsKeepNothing);

    [Test]
    [Category(Program.Slow)]
    public Task An_interrupt_in_a_host_that_is_descheduled_spares_the_shell() =>
        Host.AssertAsync(Load.AHeldUpInterruptStillBeginsGently);

    [Test]
    public Task Pidfds_that_cannot_be_signalled_or_awaited_are_worked_around()
    {
        Require.NoEmulator("no seccomp filter can be installed");
        return (Host with { Wrapper = HostProcess.Command(Sandbox.ExecWithUselessPidfds) }).AssertAsync(
            Basics.ChildrenStartCleanAndEndRight
        );
    }
}
