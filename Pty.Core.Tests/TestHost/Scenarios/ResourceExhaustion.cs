using System.Runtime.InteropServices;

namespace Pty.Core.TestHost;

/// <summary>
/// Each scenario runs out of something, checks the error and that nothing leaked, makes room, and succeeds.
/// </summary>
public static class ResourceExhaustion
{
    private static readonly PtyStartInfo Echo = new("echo", "room");

    public static async Task NoDevpts()
    {
        LeakCheck leaks = await LeakCheck.BeginAsync();
        SystemProbe.Run("mount", "-t", "tmpfs", "none", "/dev/pts");

        Assert.That(Assert.Throws<PtyException>(() => PtyPair.Open())!.Message, Does.Contain("devpts"));
        Assert.That(StartFailure(Echo).Message, Does.Contain("devpts"));
        Assert.That(LibUtil.OpenPty(out _, out _, out _), Is.EqualTo(-1));
        Assert.That(Marshal.GetLastPInvokeError(), Is.Not.Zero);

        SystemProbe.Run("umount", "/dev/pts");
        await AssertRecoveredAsync(leaks);
    }

    public static async Task NoPtyOfFour()
    {
        LeakCheck leaks = await LeakCheck.BeginAsync();
        PtyPair[] all = [.. Enumerable.Range(0, 4).Select(_ => PtyPair.Open())];

        Assert.That(Assert.Throws<PtyException>(() => PtyPair.Open())!.Message, Does.Contain("kernel.pty.max"));
        Assert.That(StartFailure(Echo).Message, Does.Contain("kernel.pty.max"));
        Errors.AssertFails(LibUtil.PosixOpenPt(PtyOpenFlags.ReadWrite), Errors.EAGAIN);
        Errors.AssertFails(LibUtil.OpenPty(out int master, out int slave, out string name), Errors.ENOENT);
        Assert.That((master, slave, name), Is.EqualTo((-1, -1, "")));
        Errors.AssertFails(LibUtil.ForkPty(out _, out _, null, null, "true", ["true"]), Errors.ENOENT);

        Array.ForEach(all, pair => pair.Dispose());
        await AssertRecoveredAsync(leaks);
    }

    /// <summary>Frees one file descriptor at a time, so that each call that needs one is the one to fail.</summary>
    public static async Task NoDescriptor()
    {
        LeakCheck leaks = await LeakCheck.BeginAsync();
        StartFailure(new PtyStartInfo("no-such-program"));
        (PtyProcess child, List<PtyException> failures) = StartInFullTable();

        Assert.That(failures, Has.Count.GreaterThanOrEqualTo(4));
        Assert.That(
            failures,
            Has.All.Message.Contains("RLIMIT_NOFILE")
                .And.All.Property(nameof(PtyException.Errno))
                .EqualTo(Errors.EMFILE)
        );
        await child.DisposeAsync();
        await AssertRecoveredAsync(leaks);
    }

    public static async Task NoDescriptorForTheEventLoop()
    {
        // ForkPty loads the assemblies and the shim, and does not use the event loop.
        int pid = LibUtil.ForkPty(out _, out _, null, null, "true", ["true"]);
        Libc.WaitFor(pid);
        Assert.Throws<ArgumentException>(() => PtyProcess.Start("true", "\0"));
        new Thread(() => { }).Start();
        (PtyProcess child, List<PtyException> failures) = StartInFullTable();

        Assert.That(failures[0].Message, Does.Contain("thread"));
        Assert.That(failures, Has.All.Message.Contains("RLIMIT_NOFILE"));
        Assert.That(await child.ReadUntilAsync("\r\n"), Is.EqualTo("room"));
    }

    /// <summary>Needs a user other than root, whom the limit binds.</summary>
    public static void NoProcess()
    {
        ulong before = Libc.GetLimit(Libc.RLIMIT_NPROC).Soft;
        void AssertRefused()
        {
            Libc.SetLimit(Libc.RLIMIT_NPROC, 1);
            PtyException failure = StartFailure(Echo);
            Assert.That(
                (failure.Errno, failure.Message.Contains("RLIMIT_NPROC")),
                Is.EqualTo((Errors.EAGAIN, true)),
                failure.Message
            );
            Errors.AssertFails(LibUtil.ForkPty(out _, out _, null, null, "true", ["true"]), Errors.EAGAIN);
        }

        // The first time it is the event loop's thread that cannot start.
        AssertRefused();
        Libc.SetLimit(Libc.RLIMIT_NPROC, before);
        PtyProcess stubborn = PtyProcess.Start(Shell("trap '' HUP; echo; exec sleep 60"));
        stubborn.Terminal.Stream.ReadByte();
        string[] descriptors = SystemProbe.Descriptors;
        AssertRefused();
        Assert.That(SystemProbe.Descriptors, Is.EquivalentTo(descriptors));

        // Making room must itself need no new thread.
        stubborn.DisposeAsync().AsTask().Wait();
        Assert.That(stubborn.ExitStatus, Is.EqualTo(KilledBy(Signal.SIGKILL)));
        Libc.SetLimit(Libc.RLIMIT_NPROC, before);
        AssertRecoveredAsync(LeakCheck.BeginAsync().Result).Wait();
    }

    public static async Task NoDescriptorToReceiveOrLookUpWith()
    {
        using var sockets = new SocketPair();
        var sent = PtyProcess.Start(Shell("read line; exit $line"));
        await sent.Terminal.SendAsync(sockets.Sender);
        sent.Detach().Dispose();

        // Whatever the runtime loads for a failure must be loaded beforehand.
        await FailureOf<OperationCanceledException>(
            PtyPair.ReceiveAsync(sockets.Sender, new CancellationToken(canceled: true))
        );
        StartFailure(new PtyStartInfo("true") { UserName = "no-such-user" });
        _ = new System.Diagnostics.StackTrace(fNeedFileInfo: true).ToString();
        ulong before = Libc.GetLimit(Libc.RLIMIT_NOFILE).Soft;

        Libc.SetLimit(Libc.RLIMIT_NOFILE, 0);
        Task receiving = PtyPair.ReceiveAsync(sockets.Receiver);
        Task[] starts =
        [
            PtyProcess.RunAsync(new PtyStartInfo("true") { UserName = "daemon" }),
            PtyProcess.RunAsync(new PtyStartInfo("true") { UserId = 1 }),
        ];
        Libc.SetLimit(Libc.RLIMIT_NOFILE, before);

        Assert.That((await FailureOf<PtyException>(receiving)).Errno, Is.EqualTo(Errors.EMFILE));
        foreach (Task start in starts)
        {
            PtyException failure = await FailureOf<PtyException>(start);
            Assert.That(
                (failure.Errno, failure.Message.Contains("look up the user")),
                Is.EqualTo((Errors.EMFILE, true)),
                failure.Message
            );
        }

        await using var child = PtyProcess.Adopt(await PtyPair.ReceiveAsync(sockets.Receiver));
        await child.TypeAsync("7\r");
        Assert.That(await child.WaitForExitAsync(), Is.EqualTo(Exited(7)));
    }

    private static (PtyProcess Child, List<PtyException> Failures) StartInFullTable()
    {
        PtyStartInfo startInfo = Echo;
        Libc.SetLimit(Libc.RLIMIT_NOFILE, 256);
        var filler = new Stack<int>();
        List<PtyException> failures = [];
        while (Libc.Open("/dev/null") is >= 0 and int fd)
        {
            filler.Push(fd);
        }

        try
        {
            while (true)
            {
                try
                {
                    return (PtyProcess.Start(startInfo), failures);
                }
                catch (PtyException e)
                {
                    failures.Add(e);
                    Libc.Close(filler.Pop());
                }
            }
        }
        finally
        {
            while (filler.TryPop(out int fd))
            {
                Libc.Close(fd);
            }
        }
    }

    private static async Task AssertRecoveredAsync(LeakCheck leaks)
    {
        leaks.AssertNone();
        Assert.That(await OutputOf(Echo), Is.EqualTo("room"));
    }
}
