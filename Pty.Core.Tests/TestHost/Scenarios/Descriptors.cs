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
    /// Tries each combination of 0, 1 and 2 being closed, with a file for stderr in the first free one.
    /// </summary>
    public static async Task StandardOnesClosed()
    {
        LeakCheck leaks = await LeakCheck.BeginAsync();
        string path = Path.GetTempFileName();

        // The runtime would load assemblies into the free numbers, so everything runs once with none closed.
        for (int closed = 0; closed < 8; closed++)
        {
            int[] numbers = [.. Enumerable.Range(0, 3).Where(fd => (closed & (1 << fd)) != 0)];
            Array.ForEach(numbers, fd =>
            {
                Libc.Copy(fd, 500 + fd);
                Libc.Close(fd);
            });
            try
            {
                await Basics.ChildrenStartCleanAndEndRight();
                using var error = new SafeFileHandle(
                    Libc.Open(path, Libc.O_RDWR_NOCTTY | Libc.O_CLOEXEC),
                    ownsHandle: true
                );
                PtyStartInfo startInfo = Shell($"echo out; echo {closed} >&2; test -t 0");
                startInfo.Descriptors[2] = error;
                Assert.That(await OutputOf(startInfo), Is.EqualTo("out"));
                Assert.That(
                    File.ReadAllText(path),
                    Is.EqualTo(string.Concat(Enumerable.Range(0, closed + 1).Select(line => $"{line}\n")))
                );

                using var pair = PtyPair.Open();
                Assert.That(
                    Math.Min(pair.Master.DangerousGetHandle(), pair.Slave.DangerousGetHandle()),
                    Is.GreaterThan((nint)2)
                );
            }
            finally
            {
                Array.ForEach(numbers, fd =>
                {
                    Libc.Copy(500 + fd, fd);
                    Libc.Close(500 + fd);
                });
            }
        }

        File.Delete(path);
        leaks.AssertNone();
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
