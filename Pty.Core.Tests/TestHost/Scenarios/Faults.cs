using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Pty.Core.TestHost;

public static class Faults
{
    /// <summary>Argument: the errno that each system call in turn fails with.</summary>
    public static async Task EachCallOfStartFails(string[] arguments)
    {
        var startInfo = new PtyStartInfo("sleep", "60") { WorkingDirectory = "/usr", UserId = 65534 };
        PtyProcess? child = null;

        await EachCallFailsAsync(
            SystemProbe.Number(arguments[0]),
            () => child = PtyProcess.Start(startInfo),
            async () =>
            {
                await using PtyProcess started = child!;
                Basics.AssertClean(started);
                Assert.That(SystemProbe.Status(started.Id, "Uid"), Is.EqualTo("65534\t65534\t65534\t65534"));
                Assert.That(new FileInfo($"/proc/{started.Id}/cwd").LinkTarget, Is.EqualTo("/usr"));
                Assert.That(
                    (started.Terminal.Size, started.Terminal.Attributes),
                    Is.EqualTo((new WindowSize(80, 24), Termios.Default))
                );
                await started.TypeAsync("\x03");
                Assert.That(await started.WaitForExitAsync(), Is.EqualTo(KilledBy(Signal.SIGINT)));
            }
        );
    }

    public static async Task EachCallOfAContainedStartWithSettingsFails(string[] arguments)
    {
        var startInfo = new PtyStartInfo("sleep", "60")
        {
            ContainDescendants = true,
            Nice = 19,
            OomScoreAdjustment = 900,
            Umask = UnixFileMode.OtherExecute,
            Limits = { [ResourceKind.OpenFiles] = new(50, 60) },
        };
        PtyProcess? child = null;
        await EachCallFailsAsync(
            SystemProbe.Number(arguments[0]),
            () => child = PtyProcess.Start(startInfo),
            async () =>
            {
                await using PtyProcess started = child!;
                Assert.That(SystemProbe.Status(started.Id, "Umask"), Is.EqualTo("0001"));
                Assert.That(File.ReadAllText($"/proc/{started.Id}/oom_score_adj"), Is.EqualTo("900\n"));

                // If the shim's ppoll has failed, exec may not have set comm yet, and a thread's comm can have spaces.
                // So this counts from field 3 of proc_pid_stat(5) to nice, which is field 19.
                string[] afterComm = File.ReadAllText($"/proc/{started.Id}/stat").Split(") ")[^1].Split(' ');
                Assert.That(afterComm[19 - 3], Is.EqualTo("19"));
                Assert.That(File.ReadAllText($"/proc/{started.Id}/limits"), Does.Match("open files +50 +60"));
            }
        );
    }

    public static async Task EachCallOfStartFailsBesideMany(string[] arguments)
    {
        PtyProcess[] crowd = Descriptors.Crowd(120);
        await EachCallOfStartFails(arguments);
        Assert.That(
            crowd.Select(child => child.Terminal.ForegroundProcessGroup),
            Is.EqualTo(crowd.Select(child => child.Id))
        );
    }

    public static async Task EachCallWithTheCallersOwnFails(string[] arguments)
    {
        string path = Path.GetTempFileName();
        using SafeFileHandle file = File.OpenHandle(path, FileMode.Append, FileAccess.Write);
        using SafeFileHandle input = File.OpenHandle("/dev/null");
        LibUtil.OpenPty(out int master, out int slave, out _);
        using SafeFileHandle masterHandle = new(master, ownsHandle: false);
        using SafeFileHandle slaveHandle = new(slave, ownsHandle: true);
        var startInfo = new PtyStartInfo("sh", "-c", "cat; echo $$ >&9")
        {
            Descriptors =
            {
                [0] = input,
                [9] = file,
                [master] = file,
            },
        };
        PtyProcess? child = null;

        await EachCallFailsAsync(
            SystemProbe.Number(arguments[0]),
            () => child = PtyProcess.Start(startInfo, PtyPair.FromMaster(masterHandle)),
            async () =>
            {
                await using PtyProcess started = child!;
                Assert.That(
                    (await started.WaitForExitAsync(), File.ReadLines(path).Last()),
                    Is.EqualTo((Exited(0), $"{started.Id}"))
                );
            }
        );
        File.Delete(path);
    }

    public static async Task EachCallOfForkPtyFails(string[] arguments)
    {
        int pid = -1;
        int master = -1;
        await EachCallFailsAsync(
            SystemProbe.Number(arguments[0]),
            () =>
                pid = LibUtil.ForkPty(
                    out master,
                    out _,
                    Termios.Default,
                    new WindowSize(9, 9),
                    "/bin/sh",
                    ["sh", "-c", "exit 3"]
                )
                    is > 0
                        and int started
                    ? started
                    : throw new IOException(Marshal.GetLastPInvokeErrorMessage()),
            () =>
            {
                Assert.That(Libc.WaitFor(pid), Is.EqualTo(3 << 8));
                Libc.Close(master);
                return Task.CompletedTask;
            }
        );
    }

    public static async Task SignalsInterruptEveryThread()
    {
        const int Interrupt = (int)Signal.SIGUSR1;
        LeakCheck leaks = await LeakCheck.BeginAsync();
        Libc.InterruptOn(Interrupt);
        Task work = Task.Factory.StartNew(
            () =>
            {
                string? mask = SystemProbe.Field("/proc/thread-self/status", "SigBlk");
                for (int i = 0; i < 150; i++)
                {
                    using PtyProcess child = StartRaw("head", "-c", "50000");
                    Task write = child.Terminal.Stream.WriteAsync(new byte[50_000]).AsTask();
                    child.Terminal.Stream.ReadExactly(new byte[50_000]);
                    write.Wait();
                    Assert.That(child.WaitForExit(), Is.EqualTo(Exited(0)));
                    StartFailure(new PtyStartInfo("no-such-program"));
                }

                Assert.That(SystemProbe.Field("/proc/thread-self/status", "SigBlk"), Is.EqualTo(mask));
            },
            TaskCreationOptions.LongRunning
        );

        while (!work.IsCompleted)
        {
            Array.ForEach(Directory.GetDirectories("/proc/self/task"), thread =>
                Libc.SignalThread(SystemProbe.Number(Path.GetFileName(thread)), Interrupt)
            );
        }

        await work;
        leaks.AssertNone();
    }

    private static async Task EachCallFailsAsync(int errno, Action operation, Func<Task> verifySuccess)
    {
        await LeakCheck.BeginAsync();
        using var injector = new FaultInjector();
        string? Mask() => SystemProbe.Field($"/proc/self/task/{injector.ThreadId}/status", "SigBlk");
        string? mask = Mask();

        // Whatever the runtime loads on first use must not be what fails.
        injector.Execute(() => StartFailure(new PtyStartInfo("no-such-program")));
        Assert.That(injector.Execute(GC.Collect).Calls, Is.Empty);
        int count = 0;
        for (int warmUp = 0; warmUp < 2; warmUp++)
        {
            (List<int> calls, Exception? error) = injector.Execute(operation);
            Assert.That(error, Is.Null);
            count = calls.Count;
            await verifySuccess();
        }

        LeakCheck leaks = await LeakCheck.BeginAsync();
        int failures = 0;
        for (int index = 0; index < count; index++)
        {
            (List<int> calls, Exception? error) = injector.Execute(operation, index, errno);
            string context = $"with call {index} (number {calls.ElementAtOrDefault(index)}) failing: {error}";
            if (error is null)
            {
                await verifySuccess();
            }
            else
            {
                failures++;
                Assert.That(
                    error,
                    Is.InstanceOf<IOException>().With.Message.Contains(Marshal.GetPInvokeErrorMessage(errno)),
                    context
                );
            }

            leaks.AssertNone(context);
            Assert.That(Mask(), Is.EqualTo(mask), context);
        }

        Assert.That(failures, errno == Errors.EINTR ? Is.Zero : Is.GreaterThan(70), $"of {count} calls");
    }
}
