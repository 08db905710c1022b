using Microsoft.Win32.SafeHandles;

namespace Pty.Core.Tests.Processes;

[CancelAfter(60_000)]
public class CallerOwnedPtyTests
{
    [Test]
    public async Task Programs_run_one_after_another_and_unread_output_stays()
    {
        using var pair = PtyPair.Open(new PtyOptions { Size = new WindowSize(33, 11) });
        foreach (string script in (string[])["echo one >/dev/tty", "stty size", "tty"])
        {
            await using PtyProcess child = PtyProcess.Start(Shell(script), pair);
            Assert.That((await child.WaitForExitAsync(Deadline), child.Terminal), Is.EqualTo((Exited(0), pair)));
        }

        Assert.That(
            ((await new Conversation(pair.Stream).ExpectAsync(pair.Name)).Before, pair.Slave.IsClosed),
            Is.EqualTo(("one\n11 33\n", false))
        );
    }

    [Test]
    public async Task A_terminal_is_never_stolen_and_is_free_once_its_child_is_disposed(
        [Values("", "trap '' HUP;")] string stubborn
    )
    {
        using var pair = PtyPair.Open();
        PtyProcess first = PtyProcess.Start(Shell($"{stubborn} echo ready; exec sleep 60"), pair);
        await first.ReadUntilAsync("ready");

        Assert.That(
            () => PtyProcess.Start(new PtyStartInfo("true"), pair),
            Throws.TypeOf<PtyException>().With.Message.Contains("controlling terminal of another session")
        );
        Assert.That(pair.ForegroundProcessGroup, Is.EqualTo(first.Id));
        first.Dispose();
        await using PtyProcess next = PtyProcess.Start(new PtyStartInfo("cat"), pair);

        Assert.That(
            (first.ExitStatus, pair.ForegroundProcessGroup),
            Is.EqualTo((KilledBy(stubborn.Length == 0 ? Signal.SIGHUP : Signal.SIGKILL), next.Id))
        );
    }

    [Test]
    public void A_disposed_terminal_is_refused()
    {
        var pair = PtyPair.Open();
        pair.Dispose();

        Assert.That(() => PtyProcess.Start(new PtyStartInfo("true"), pair), Throws.TypeOf<ObjectDisposedException>());
    }

    [Test]
    public async Task A_master_from_ForkPty_works_as_one_of_our_own()
    {
        int pid = LibUtil.ForkPty(
            out int master,
            out string name,
            null,
            new WindowSize(9, 8),
            "sh",
            ["sh", "-c", "read word; stty size; echo $word"]
        );
        Assert.That(pid, Is.GreaterThan(1));
        var handle = new SafeFileHandle(master, ownsHandle: true);
        using (var pair = PtyPair.FromMaster(handle))
        {
            Assert.That(
                (pair.Name, pair.Size, pair.Slave.IsClosed, pair.ForegroundProcessGroup),
                Is.EqualTo((name, new WindowSize(9, 8), true, pid))
            );
            pair.Size = new WindowSize(7, 6);
            pair.Attributes = pair.Attributes with { Echo = false };
            var talk = new Conversation(pair.Stream);
            Task<string> rest = talk.ReadToEndAsync(Deadline);
            await talk.SendLineAsync("word");
            Assert.That((await rest, Libc.WaitFor(pid)), Is.EqualTo(("6 7\nword\n", 0)));

            await using PtyProcess next = PtyProcess.Start(new PtyStartInfo("tty"), pair);
            Assert.That(await next.ReadUntilAsync("\r"), Is.EqualTo(name));
        }

        Assert.That(handle.IsClosed);
    }

    [Test]
    public void What_is_no_master_is_refused_and_stays_the_callers()
    {
        using var pair = PtyPair.Open();
        using SafeFileHandle file = File.OpenHandle("/dev/null");
        int flags = SystemProbe.OpenFlags((int)pair.Slave.DangerousGetHandle());

        Assert.That(() => PtyPair.FromMaster(file), Throws.ArgumentException.With.Message.Contains("no terminal"));
        Assert.That(() => PtyPair.FromMaster(pair.Slave), Throws.ArgumentException.With.Message.Contains("slave"));
        Assert.That(
            (file.IsClosed, SystemProbe.OpenFlags((int)pair.Slave.DangerousGetHandle())),
            Is.EqualTo((false, flags))
        );
    }

    [Test]
    public async Task The_foreground_directory_follows_cd_and_the_job()
    {
        using var folder = new TempFolder();
        await using var bash = HeadlessTerminal.Start(Installed("bash", "--norc"));
        foreach (
            (string typed, string? directory) in ((string, string?)[])
                [
                    ("cd /usr\n", "/usr"),
                    ("true | (cd /etc; cat /dev/tty)\n", "/etc"),
                    ("\x04", "/usr"),
                    ($"cd {folder.Path}; mkdir gone; cd gone; rmdir $PWD\n", null),
                ]
        )
        {
            await bash.WaitForInputAsync();
            await bash.TypeAsync(typed);
            await bash.WaitForInputAsync();

            Assert.That(bash.Process.Terminal.ForegroundWorkingDirectory, Is.EqualTo(directory));
        }
    }
}
