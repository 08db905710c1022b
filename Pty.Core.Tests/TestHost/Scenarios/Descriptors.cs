using Microsoft.Win32.SafeHandles;

namespace Pty.Core.TestHost;

public static class Descriptors
{
    public static async Task InheritableOnesAtEveryHeight()
    {
        ulong most = ulong.Parse(File.ReadAllText("/proc/sys/fs/nr_open"), null);
        _ = Libc.SetLimit(Libc.RLIMIT_NOFILE, Math.Min(most, 1 << 20), Math.Min(most, 1 << 20));
        int highest = (int)Math.Min(Libc.GetLimit(Libc.RLIMIT_NOFILE).Soft, 1 << 20) - 1;
        int file = Libc.Open("/dev/null");
        foreach (int number in (int[])[255, 256, 1000, highest])
        {
            Assert.That(Libc.Copy(file, number), Is.EqualTo(number));
        }

        await Basics.ChildrenStartCleanAndEndRight();

        // The terminal's own file descriptors now lie beyond what select could watch, and the highest lies above the
        // limit.
        while (Libc.Open("/dev/null") is >= 0 and < 1100) { }

        Libc.SetLimit(Libc.RLIMIT_NOFILE, (ulong)highest - 1);
        await Basics.ChildrenStartCleanAndEndRight();
    }

    public static async Task ManyTerminalsOpen()
    {
        await LeakCheck.BeginAsync();
        PtyProcess[] crowd = Crowd(300);
        using var low = new SafeFileHandle(Libc.Open("/dev/null"), ownsHandle: true);
        using var high = new SafeFileHandle(Libc.Copy(Libc.Open("/dev/zero"), 900), ownsHandle: true);
        LeakCheck leaks = await LeakCheck.BeginAsync();

        await Basics.ChildrenStartCleanAndEndRight();
        foreach ((SafeFileHandle error, string name) in new[] { (low, "/dev/null"), (high, "/dev/zero") })
        {
            PtyStartInfo startInfo = Shell("readlink /proc/$$/fd/2");
            startInfo.Descriptors[2] = error;
            Assert.That(await OutputOf(startInfo), Is.EqualTo(name));
        }

        leaks.AssertNone();
        Assert.That(SystemProbe.Descriptors, Has.Length.GreaterThan(2 * crowd.Length).And.Contain("900 /dev/zero"));
        if (SystemProbe.HasPidfds && Environment.OSVersion.Version >= new Version(6, 12))
        {
            Assert.That(
                SystemProbe.Status(crowd[^1].Id, "FDSize"),
                Is.EqualTo("256"),
                "The child copied the whole table."
            );
        }
    }

    internal static PtyProcess[] Crowd(int count) =>
        [.. Enumerable.Range(0, count).Select(_ => PtyProcess.Start("cat"))];

    /// <summary>
    /// The arguments are the file descriptors to close. They stay closed: the runtime opens a pipe for each thread that
    /// it starts, and a dup2 over that pipe would hang the start.
    /// </summary>
    public static async Task StandardOnesClosed(string[] arguments)
    {
        // Console makes its own copies of stdout and stderr, and needs both to report a failure.
        await Console.Out.FlushAsync();
        await Console.Error.FlushAsync();
        LeakCheck leaks = await LeakCheck.BeginAsync();

        // The runtime would load assemblies into the free numbers, so everything runs once with none closed.
        await UseTerminalsAsync();
        Array.ForEach(arguments, fd => Libc.Close(SystemProbe.Number(fd)));

        await UseTerminalsAsync();

        leaks.AssertNone();

        static async Task UseTerminalsAsync()
        {
            await Basics.ChildrenStartCleanAndEndRight();

            using var pair = PtyPair.Open();
            Assert.That(
                Math.Min(pair.Master.DangerousGetHandle(), pair.Slave.DangerousGetHandle()),
                Is.GreaterThan((nint)2)
            );

            // This file takes the first free number.
            string path = Path.GetTempFileName();
            using var error = new SafeFileHandle(
                Libc.Open(path, Libc.O_RDWR_NOCTTY | Libc.O_CLOEXEC),
                ownsHandle: true
            );
            PtyStartInfo startInfo = Shell("echo out; echo error >&2; test -t 0");
            startInfo.Descriptors[2] = error;
            Assert.That((await OutputOf(startInfo), File.ReadAllText(path)), Is.EqualTo(("out", "error\n")));
            File.Delete(path);
        }
    }

    public static async Task SpawningMakesNoMoreCallsAtTheHighestLimit()
    {
        await LeakCheck.BeginAsync();
        using var injector = new FaultInjector();
        int CountCalls(ulong limit)
        {
            Assert.That(Libc.SetLimit(Libc.RLIMIT_NOFILE, limit, limit), Is.True);
            PtyProcess? child = null;
            int count = injector.Execute(() => child = PtyProcess.Start("true")).Calls.Count;
            child!.DisposeAsync().AsTask().Wait();
            return count;
        }

        ulong most = ulong.Parse(File.ReadAllText("/proc/sys/fs/nr_open"), null);
        ulong highest = Libc.SetLimit(Libc.RLIMIT_NOFILE, most, most) ? most : Libc.GetLimit(Libc.RLIMIT_NOFILE).Hard;
        CountCalls(highest);
        int atHighest = CountCalls(highest);
        Assert.That(atHighest, Is.LessThan(CountCalls(256) + 20));
    }
}
