namespace Pty.Core.Tests.Input;

[CancelAfter(60_000)]
public class IsWaitingForInputTests
{
    [TestCase("cat", "cat")]
    [TestCase("cat", "exec cat </dev/tty")]
    [TestCase("bash", "exec bash --norc")]
    [TestCase("python3", "exec python3 -q")]
    [TestCase("node", "exec node")]
    [TestCase("vim", "exec vim --clean -n")]
    [TestCase("less", "seq 999 | less")]
    public async Task A_program_at_its_prompt_waits(string program, string command)
    {
        Require.Program(program);
        await using var terminal = HeadlessTerminal.Start(Bash(command).With("NODE_REPL_HISTORY", ""));

        Assert.That(await terminal.WaitForInputAsync(Deadline), Is.Not.Null);
    }

    [Test]
    public async Task Console_ReadLine_waits()
    {
        Require.NoEmulator("the child's system calls are the emulator's");
        await using var terminal = HeadlessTerminal.Start(Scenario(ConsoleChild.ReadsLines));

        Assert.That((await terminal.WaitForInputAsync(Deadline)).Text, Is.EqualTo("line?"));
    }

    [TestCase("sleep", "echo on; exec sleep 9")]
    [TestCase("sleep", "sleep 9 | (echo on; exec cat)")]
    [TestCase("node", "exec node -e 'console.log(\"on\"); setTimeout(() => {}, 9000)'")]
    public async Task A_program_that_sleeps_for_another_reason_is_not_waiting(string program, string command)
    {
        Require.Program(program);
        await using PtyProcess child = PtyProcess.Start(Shell(command));
        await child.ReadUntilAsync("on");
        await Until(SystemProbe.HasStalled(child.Id));

        Assert.That(child.Terminal.IsWaitingForInput, Is.False);
    }

    [Test]
    public async Task A_stopped_reader_with_input_pending_is_not_waiting()
    {
        await using PtyProcess cat = PtyProcess.Start("cat");
        await Until(() => cat.Terminal.IsWaitingForInput == true);
        cat.SendSignal(Signal.SIGSTOP);
        await cat.TypeAsync("line\r");

        Assert.That(cat.Terminal.IsWaitingForInput, Is.False);
    }

    [Test]
    public Task It_is_null_for_a_program_that_may_not_be_inspected()
    {
        Require.Root();
        Require.Program("python3");
        return new HostProcess { Isolated = false, Wrapper = HostProcess.Nobody }.AssertAsync(
            Automation.AnUndumpableChildIsHidden
        );
    }
}
