namespace Pty.Core.Tests.ScenarioTests;

/// <summary>These need a process of their own, but no namespaces and so no privilege.</summary>
[CancelAfter(180_000)]
public class OwnProcessTests
{
    private static readonly HostProcess Host = new() { Isolated = false };

    [Test]
    public Task Reads_and_writes_allocate_nothing_even_when_they_wait() =>
        Host.AssertAsync(Load.ReadsAndWritesAllocateNothing);

    [Test]
    public Task A_shells_endless_output_holds_memory_at_the_limit()
    {
        Needs.NoEmulator("60 MB take too long");
        return Host.AssertAsync(Driving.EndlessOutputHoldsMemory, "10000000");
    }

    [Test]
    public Task An_interrupt_in_a_host_that_is_held_up_spares_the_shell() =>
        Host.AssertAsync(Load.AHeldUpInterruptStillBeginsGently);

    [Test]
    public Task Pidfds_that_cannot_be_signalled_or_awaited_are_worked_around()
    {
        Needs.NoEmulator("no seccomp filter can be installed");
        return (Host with { Wrapper = HostProcess.Command(Sandbox.ExecWithUselessPidfds) }).AssertAsync(
            Basics.ChildrenStartCleanAndEndRight
        );
    }
}
