using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Pty.Core.TestHost;

/// <summary>Scenarios that count threads, memory or wake-ups, and so need a process to themselves.</summary>
public static class Load
{
    public static async Task TwoThousandChildren()
    {
        if (Libc.GetLimit(Libc.RLIMIT_NOFILE).Soft < 4200)
        {
            Assert.Ignore("needs a descriptor limit of 4,200");
        }

        HostThreadPool.LimitTo(2);

        // The threads that the runtime starts for SystemProbe's own children are not the library's.
        SystemProbe.Run("true");
        int threads = SystemProbe.Threads;
        LeakCheck leaks = await LeakCheck.BeginAsync();
        PtyProcess[] children = [.. Enumerable.Range(0, 2000).Select(_ => StartRaw("head", "-1"))];
        Task<string>[] answers = Array.ConvertAll(children, child => child.ReadUntilAsync("\n"));
        Task<ExitStatus>[] exits = Array.ConvertAll(children, child => child.WaitForExitAsync());
        Assert.That(answers.Concat<Task>(exits).Count(task => task.IsCompleted), Is.Zero);
        Assert.That(SystemProbe.Threads - threads, Is.LessThanOrEqualTo(8));

        await Task.WhenAll(children.Select(child => child.TypeAsync($"{child.Id}\n")));

        Assert.That(await Task.WhenAll(answers), Is.EqualTo(children.Select(child => $"{child.Id}")));
        Assert.That(await Task.WhenAll(exits), Is.All.EqualTo(Exited(0)));
        Assert.That(SystemProbe.Threads - threads, Is.LessThanOrEqualTo(8));
        Array.ForEach(children, child => child.Dispose());
        leaks.AssertNone();
    }

    /// <summary>
    /// Counts the times that any thread ran, which unlike CPU time does not depend on the machine's speed.
    /// </summary>
    public static async Task WaitingCostsNothing()
    {
        await using PtyProcess deaf = StartRaw("sleep", "60");
        await using PtyProcess chatty = StartRaw("yes");
        Task write = deaf.Terminal.Stream.WriteAsync(new byte[4 << 20]).AsTask();
        Task read = deaf.Terminal.Stream.ReadAsync(new byte[1]).AsTask();
        await Until(SystemProbe.HasStalled(chatty.Id));
        await Task.Delay(1500);

        // Absence can only be seen over a stretch of time. A busy wait would use all of it, and a 10 ms poll wake 100
        // times.
        static int Wakes() =>
            Directory
                .GetDirectories("/proc/self/task")
                .Sum(task => SystemProbe.Number(SystemProbe.Field($"{task}/status", "voluntary_ctxt_switches") ?? "0"));
        int wakes = Wakes();
        TimeSpan cpu = Environment.CpuUsage.TotalTime;
        long allocated = GC.GetTotalAllocatedBytes(precise: true);
        Thread.Sleep(1000);
        cpu = Environment.CpuUsage.TotalTime - cpu;
        allocated = GC.GetTotalAllocatedBytes(precise: true) - allocated;

        Assert.That(Wakes() - wakes, Is.LessThan(60));
        Assert.That(cpu, Is.LessThan(TimeSpan.FromSeconds(0.25)));
        Assert.That(
            allocated,
            Is.LessThan(64 << 10),
            "The runtime allocates a little by itself. Reading yes would take megabytes."
        );
        Assert.That((write.IsCompleted, read.IsCompleted), Is.EqualTo((false, false)));
    }

    public static async Task ReadsAndWritesAllocateNothing(string[] arguments)
    {
        const int Trips = 3000;
        await using PtyProcess cat = StartRaw("cat");
        using var cancellable = new CancellationTokenSource();
        Stream stream = arguments is ["child"] ? cat.Stream : cat.Terminal.Stream;
        byte[] one = new byte[1];
        long fewest = long.MaxValue;

        // The runtime allocates a little now and then, for a pool thread say, so one quiet round is enough.
        for (int round = 0; round < 5 && fewest >= Trips; round++)
        {
            long before = GC.GetTotalAllocatedBytes(precise: true);
            for (int i = 0; i < Trips; i++)
            {
                // Begun before the write, this read has to wait.
                ValueTask<int> waiting = stream.ReadAsync(one, cancellable.Token);
                await stream.WriteAsync(one, cancellable.Token);
                await waiting;
                stream.WriteByte(1);
                stream.ReadByte();
            }

            fewest = Math.Min(fewest, GC.GetTotalAllocatedBytes(precise: true) - before);
        }

        Assert.That(fewest / Trips, Is.Zero);
    }

    public static async Task AbandonedChildrenAreCleanedUp()
    {
        LeakCheck leaks = await LeakCheck.BeginAsync();
        Stream kept = KeepOnlyTheStream();
        Task<ExitStatus> awaited = KeepOnlyTheWait(out int awaitedId);
        int[] abandoned =
        [
            Abandon("echo; exec sleep 60"),
            Abandon("trap '' HUP; echo; exec sleep 60"),
            Abandon("echo"),
        ];

        await Until(() => Collect() && !abandoned.Any(SystemProbe.Exists));

        kept.WriteByte(7);
        Assert.That(kept.ReadByte(), Is.EqualTo(7));
        Assert.That(awaited.IsCompleted, Is.False);
        using (var process = Process.GetProcessById(awaitedId))
        {
            process.Kill();
        }

        Assert.That(await awaited, Is.EqualTo(KilledBy(Signal.SIGKILL)));
        kept.Dispose();
        await Until(() => Collect() && leaks.Leaks().Length == 0);
    }

    public static void BlockingCallsNeedNoThreadPool()
    {
        HostThreadPool.LimitTo(1);
        ThreadPool.QueueUserWorkItem(_ => Thread.Sleep(Timeout.Infinite));

        using PtyProcess child = StartRaw(
            "sh",
            "-c",
            "sleep 0.1; head -c 200000 >/dev/null; sleep 0.1; echo; sleep 0.1"
        );
        child.Terminal.Stream.Write(new byte[200_000]);
        Assert.That(child.Terminal.Stream.ReadByte(), Is.EqualTo('\n'));
        Assert.That(child.WaitForExit(), Is.EqualTo(Exited(0)));
    }

    public static void AHeldUpInterruptStillBeginsGently()
    {
        HostThreadPool.LimitTo(1);
        ShellSession shell = ShellSession.StartAsync().Result;
        shell.RunAsync("echo begun; sleep 60", new ShellWait { Until = new("begun") }).Wait();

        // The pool's only thread is taken for longer than an interrupt waits before it kills the shell.
        ThreadPool.QueueUserWorkItem(_ => Thread.Sleep(6500));
        ShellResult result = shell.InterruptAsync().Result;

        Assert.That((result.State, result.ExitCode), Is.EqualTo((ShellState.Finished, 130)));
        Assert.That(shell.RunAsync("echo alive").Result.ExactText.TrimEnd(), Is.EqualTo("alive"));
        shell.DisposeAsync().AsTask().Wait();
    }

    private static bool Collect()
    {
        GC.Collect();
        GC.WaitForPendingFinalizers();
        return true;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Abandon(string script)
    {
        PtyProcess child = PtyProcess.Start(Shell(script));
        child.Terminal.Stream.ReadByte();
        return child.Id;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Stream KeepOnlyTheStream() => StartRaw("cat").Terminal.Stream;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Task<ExitStatus> KeepOnlyTheWait(out int pid)
    {
        PtyProcess child = PtyProcess.Start("sleep", "60");
        pid = child.Id;
        return child.WaitForExitAsync();
    }
}
