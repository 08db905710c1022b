using System.Diagnostics;
using System.IO.Pipes;
using System.Text;

namespace Pty.Core.TestHost;

public static class Soak
{
    private const int Workers = 4;

    /// <summary>Argument: the number of spawns.</summary>
    public static async Task Run(string[] arguments)
    {
        int spawns = SystemProbe.Number(arguments[0]);
        // As pid 1, the runtime reaps every child from the first use of Process on.
        using (var first = Process.Start("true"))
        {
            await first.WaitForExitAsync();
        }

        using var done = new CancellationTokenSource();
        Task pressure = Task.Factory.StartNew(() => MakeGarbage(done.Token), TaskCreationOptions.LongRunning);
        await SpawnAsync(2000);
        LeakCheck leaks = await LeakCheck.BeginAsync();
        Usage before = await SettleAsync(leaks);

        var clock = Stopwatch.StartNew();
        await SpawnAsync(spawns);
        Usage after = await SettleAsync(leaks);
        done.Cancel();
        await pressure;

        Console.WriteLine(
            $"{spawns} spawns in {clock.Elapsed.TotalSeconds:F0} s, "
                + $"with {GC.CollectionCount(0)} collections\nbefore: {before}\nafter:  {after}"
        );
        Assert.That(after.Descriptors, Is.EqualTo(before.Descriptors));
        Assert.That(
            after.Threads,
            Is.LessThanOrEqualTo(before.Threads + 4),
            "The pool keeps an idle thread for a while."
        );
        Assert.That(after.ManagedKiB, Is.LessThan(before.ManagedKiB + 512));
        Assert.That(after.ResidentKiB, Is.LessThan(before.ResidentKiB + (24 << 10)));
    }

    private static Task SpawnAsync(int count) =>
        Parallel.ForAsync(0, count, new ParallelOptions { MaxDegreeOfParallelism = Workers }, (i, _) => new ValueTask(
                (i % 41) switch
                {
                    0 or 1 => HeadlessAsync(i),
                    2 => ShellAsync(i),
                    3 or 4 => DescriptorsAsync(i),
                    5 or 6 => ContainedAsync(i),
                    7 or 8 => EventsAsync(i),
                    _ => OneEndingAsync(i),
                }
            ));

    private static async Task OneEndingAsync(int i)
    {
        string text = $"{i}".PadRight(i % 13 == 0 ? 20_000 : i % 200, '.');
        switch (i % 8)
        {
            case 0 or 1:
                PtyResult exited = await PtyProcess.RunAsync(Shell($"printf %s \"$1\"; exit {i % 251}", text));
                Expect(i, (exited.Text, exited.Status), (text, Exited(i % 251)));
                return;
            case 2:
                PtyResult killed = await PtyProcess.RunAsync(Shell("printf %s \"$1\"; kill -USR1 $$", text));
                Expect(i, (killed.Text, killed.Status), (text, KilledBy(Signal.SIGUSR1)));
                return;
            case 3:
                Expect(i, StartFailure(new PtyStartInfo("/no/such/program")).Errno, Errors.ENOENT);
                return;
        }

        PtyProcess child = PtyProcess.Start("cat");
        await child.TypeAsync($"{i}\r");
        await child.ReadUntilAsync($"{i}\r\n{i}\r\n");
        switch (i % 8)
        {
            case 4:
                child.Kill(entireProcessTree: i % 64 == 4);
                Expect(i, await child.WaitForExitAsync(), KilledBy(Signal.SIGKILL));
                break;
            case 5:
                await child.TypeAsync("\x03");
                Expect(i, await child.WaitForExitAsync(), KilledBy(Signal.SIGINT));
                break;
            case 6:
                // cat sees the hang-up as a signal, or as a read that ends, whichever comes first.
                await child.DisposeAsync();
                Expect(i, child.ExitStatus is { Signal: Signal.SIGHUP } or { Code: 0 or 1 }, true);
                break;
            default:
                return; // abandoned to the finalizers
        }

        child.Dispose();
    }

    private static async Task ContainedAsync(int i)
    {
        PtyStartInfo startInfo = Shell($"setsid -f sleep 600; echo {i}; ulimit -n; nice; exit {i % 251}");
        startInfo.ContainDescendants = true;
        startInfo.Limits[ResourceKind.OpenFiles] = new ResourceLimit(64, 64);
        startInfo.Nice = 19;
        startInfo.OomScoreAdjustment = 1000;
        startInfo.Umask = UnixFileMode.OtherWrite;
        await using var child = PtyProcess.Start(startInfo);
        Expect(i, string.Join(' ', await child.ReadLinesAsync().ToArrayAsync()), $"{i} 64 19");
        Expect(i, i % 2 == 0 ? child.ExitStatus : await child.StopAsync(TimeSpan.FromMinutes(1)), Exited(i % 251));
    }

    private static async Task EventsAsync(int i)
    {
        using var sockets = new SocketPair();
        await using var first = PtyProcess.Start(
            new PtyStartInfo("cat") { Terminal = new PtyOptions { ReportEvents = true } }
        );
        await first.TypeAsync("\x13");
        Expect(i, await first.Terminal.ReadEventsAsync().FirstAsync(), PtyEvent.OutputStopped);
        if (i % 2 == 0)
        {
            using PtyPair sent = first.Detach();
            await sent.SendAsync(sockets.Sender);
            await using var second = PtyProcess.Adopt(await PtyPair.ReceiveAsync(sockets.Receiver));
            await second.TypeAsync("\x03");
            Expect(i, await second.WaitForExitAsync(), KilledBy(Signal.SIGINT));
        }
    }

    private static async Task HeadlessAsync(int i)
    {
        await using var terminal = HeadlessTerminal.Start(
            Shell($"read line; seq 300; echo \"got $line\"; exit {i % 251}")
        );
        await terminal.TypeAsync($"{i}\n");
        Expect(i, await terminal.WaitForExitAsync(), Exited(i % 251));
        Expect(i, terminal.Screen.FullText, $"{i}\n{string.Join('\n', Enumerable.Range(1, 300))}\ngot {i}");
    }

    private static async Task ShellAsync(int i)
    {
        await using ShellSession shell = await ShellSession.StartAsync();
        await shell.RunAsync($"kept={i}");
        ShellResult result = await shell.RunAsync($"echo $kept; (exit {i % 251})");
        Expect(i, (result.ExactText.TrimEnd(), result.ExitCode), ($"{i}", i % 251));
        if (i % 2 == 0)
        {
            result = await shell.RunAsync("exit 3");
            Expect(i, (result.State, result.ExitCode), (ShellState.Exited, 3));
        }
    }

    private static async Task DescriptorsAsync(int i)
    {
        using AnonymousPipeServerStream input = new(PipeDirection.Out);
        using AnonymousPipeServerStream output = new(PipeDirection.In);
        PtyStartInfo startInfo = Shell("read line; echo \"$line\" >&7; printf shown");
        startInfo.Descriptors[0] = input.ClientSafePipeHandle;
        startInfo.Descriptors[7] = output.ClientSafePipeHandle;
        input.Write(Encoding.ASCII.GetBytes($"{i}\n"));
        PtyResult result = await PtyProcess.RunAsync(startInfo);
        input.DisposeLocalCopyOfClientHandle();
        output.DisposeLocalCopyOfClientHandle();
        Expect(i, (new StreamReader(output).ReadLine(), result.Text, result.Status), ($"{i}", "shown", Exited(0)));
    }

    // NUnit's own assertions keep a record of each, which would look like a leak.
    private static void Expect<T>(int spawn, T actual, T expected)
    {
        if (!EqualityComparer<T>.Default.Equals(actual, expected))
        {
            Assert.Fail($"Spawn {spawn}: expected {expected}, got {actual}");
        }
    }

    private static void MakeGarbage(CancellationToken done)
    {
        for (int round = 0; !done.IsCancellationRequested; round++)
        {
            for (int i = 0; i < 100; i++)
            {
                GC.KeepAlive(new byte[4000]);
            }

            GC.Collect(round % 10 == 0 ? 2 : 0, GCCollectionMode.Forced, blocking: true, compacting: true);
            Thread.Sleep(10);
        }
    }

    private static async Task<Usage> SettleAsync(LeakCheck leaks)
    {
        // Past the two seconds for which the event loop remembers a disposed child.
        await Task.Delay(2500);
        GC.Collect();
        GC.WaitForPendingFinalizers();
        for (var clock = Stopwatch.StartNew(); leaks.Leaks().Length > 0 && clock.Elapsed.TotalSeconds < 10; )
        {
            await Task.Delay(10);
        }

        leaks.AssertNone();
        long managed = long.MaxValue;
        for (int i = 0; i < 5; i++)
        {
            managed = Math.Min(managed, GC.GetTotalMemory(forceFullCollection: true));
        }

        long resident = SystemProbe.Number(SystemProbe.Status(Environment.ProcessId, "RssAnon")!.Split(' ')[0]);
        return new Usage(
            SystemProbe.Descriptors.Length,
            SystemProbe.Threads,
            SystemProbe.ChildIds.Length,
            managed >> 10,
            resident
        );
    }

    private sealed record Usage(int Descriptors, int Threads, int Children, long ManagedKiB, long ResidentKiB);
}
