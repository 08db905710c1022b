using System.Runtime.CompilerServices;

namespace Pty.Core.Tests.Processes;

[CancelAfter(30_000)]
public class AdoptionTests
{
    [Test]
    public async Task A_detached_child_survives_disposal_and_collection_and_can_be_adopted([Values] bool disposes)
    {
        PtyPair terminal = Detached(Shell("read line; exit $line"), disposes);
        GC.Collect();
        GC.WaitForPendingFinalizers();

        await using var child = PtyProcess.Adopt(terminal);
        await child.TypeAsync("7\r");

        Assert.That(await child.WaitForExitAsync(Deadline), Is.EqualTo(Exited(7)));
    }

    [Test]
    public async Task A_detached_child_is_still_reaped()
    {
        using PtyPair terminal = Detached(new PtyStartInfo("cat"), disposes: true);
        int pid = terminal.SessionId!.Value;

        await terminal.Stream.WriteAsync("\x04"u8.ToArray(), Deadline);

        await Until(() => !SystemProbe.Exists(pid));
    }

    [Test]
    public async Task An_adopted_child_is_hung_up_on_disposal()
    {
        var child = PtyProcess.Adopt(Detached(new PtyStartInfo("sleep", "60"), disposes: true));

        await child.DisposeAsync();

        Assert.That(child.ExitStatus, Is.EqualTo(KilledBy(Signal.SIGHUP)));
    }

    [Test]
    public async Task Disposing_the_senders_pair_hangs_nothing_up()
    {
        using var sockets = new SocketPair();
        PtyPair sent = Detached(Shell("read line; exit $line"), disposes: true);
        string name = sent.Name;
        await sent.SendAsync(sockets.Sender, Deadline);
        sent.Dispose();

        await using var child = PtyProcess.Adopt(await PtyPair.ReceiveAsync(sockets.Receiver, Deadline));
        await child.TypeAsync("7\r");

        Assert.That((child.Terminal.Name, await child.WaitForExitAsync(Deadline)), Is.EqualTo((name, Exited(7))));
    }

    [Test]
    public void A_terminal_without_a_session_has_nothing_to_adopt()
    {
        using var pair = PtyPair.Open();

        Assert.That(() => PtyProcess.Adopt(pair), Throws.TypeOf<PtyException>().With.Message.Contain("session leader"));
    }

    [Test]
    public async Task A_child_of_Process_is_left_for_the_runtime_to_reap()
    {
        Require.NoEmulator("TIOCGSID gives no value");
        for (int round = 0; round < 30; round++)
        {
            var pair = PtyPair.Open();
            using var process = System.Diagnostics.Process.Start(
                "sh",
                ["-c", "exec setsid -c sh -c 'read a; exit 7' <\"$0\"", pair.Name]
            );
            await Until(() => pair.SessionId is not null);
            await using var adopted = PtyProcess.Adopt(pair);

            await adopted.TypeAsync("\r");

            await process.WaitForExitAsync(Deadline);
            ExitStatus[] possible = SystemProbe.KernelRecordsExits ? [Exited(7)] : [Exited(7), default];
            Assert.That(possible, Does.Contain(await adopted.WaitForExitAsync(Deadline)));
            Assert.That(process.ExitCode, Is.EqualTo(7));
        }
    }

    [Test]
    public async Task A_child_of_ForkPty_is_reaped()
    {
        int pid = LibUtil.ForkPty(out int master, out _, null, null, "cat", ["cat"]);

        await PtyProcess.Adopt(PtyPair.FromMaster(new(master, ownsHandle: true))).DisposeAsync();

        Assert.That((pid > 0, SystemProbe.Exists(pid)), Is.EqualTo((true, false)));
    }

    [Test]
    public async Task A_leader_that_takes_its_terminal_after_the_master_was_sent_is_awaited()
    {
        using var sockets = new SocketPair();
        await using var late = PtyProcess.Start(
            new PtyStartInfo("sh", "-c", "sleep 0.2; : <$(tty); read line") { UseControllingTerminal = false }
        );
        await late.Terminal.SendAsync(sockets.Sender, Deadline);

        await using var adopted = PtyProcess.Adopt(await PtyPair.ReceiveAsync(sockets.Receiver, Deadline));

        Assert.That(adopted.Id, Is.EqualTo(late.Id));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static PtyPair Detached(PtyStartInfo startInfo, bool disposes)
    {
        var child = PtyProcess.Start(startInfo);
        PtyPair terminal = child.Detach();
        if (disposes)
        {
            child.Dispose();
        }

        return terminal;
    }
}
