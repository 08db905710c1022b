namespace Pty.Core.TestHost;

/// <summary>What headless terminals and shell sessions cost a host, and leave in it.</summary>
public static class Automation
{
    public static async Task AnUndumpableChildIsHidden()
    {
        const string Script = "import ctypes; ctypes.CDLL(None).prctl(4, 0); print('hidden', flush=True); input()";
        await using PtyProcess child = PtyProcess.Start(
            new PtyStartInfo("python3", "-c", Script) { Environment = { ["PATH"] = "/usr/bin:/bin" } }
        );
        await child.ReadUntilAsync("hidden");

        Assert.That(
            (child.Terminal.IsWaitingForInput, child.Terminal.ForegroundWorkingDirectory),
            Is.EqualTo(((bool?)null, (string?)null))
        );
    }

    public static async Task AHiddenChildGetsItsPasswords()
    {
        const string Script = """
            import ctypes, getpass, time
            ctypes.CDLL(None).prctl(4, 0)
            first = getpass.getpass()
            time.sleep(0.05)
            print('got', first, getpass.getpass())
            """;
        var asker = new PtyStartInfo("/usr/bin/python3", "-c", Script) { Input = "one\ntwo\n" };

        Assert.That((await PtyProcess.RunAsync(asker)).ExactText, Does.EndWith("got one two\n"));
    }

    public static async Task ManyAddNoThreadEachAndLeaveNothing()
    {
        HostThreadPool.LimitTo(2);
        await UseManyAsync(2, 2);
        LeakCheck leaks = await LeakCheck.BeginAsync();
        int before = SystemProbe.Threads;

        Assert.That(await UseManyAsync(500, 100), Is.LessThanOrEqualTo(before + 8));
        leaks.AssertNone();
    }

    public static async Task AShellLeavesNoProcessAndNoFile()
    {
        await (await ShellSession.StartAsync()).DisposeAsync();
        LeakCheck leaks = await LeakCheck.BeginAsync();
        string temporary = Directory.CreateTempSubdirectory().FullName;
        ShellSession shell = await ShellSession.StartAsync(
            new PtyStartInfo("bash") { Environment = { ["TMPDIR"] = temporary } }
        );
        ShellResult jobs = await shell.RunAsync(
            "(trap '' HUP; exec sleep 600) & echo $!; nohup sleep 600 &>/dev/null </dev/null & echo $!; disown -a"
        );
        Task pending = shell.RunAsync("sleep 600");

        await shell.DisposeAsync();

        await FailureOf<ObjectDisposedException>(pending);
        Assert.That(
            jobs.ExactText.TrimEnd().Split('\n').Select(pid => SystemProbe.IsRunning(SystemProbe.Number(pid))),
            Is.EqualTo((bool[])[false, false])
        );
        Directory.Delete(temporary);
        await FailureOf<PtyException>(ShellSession.StartAsync(new PtyStartInfo("/no/bash")));
        await FailureOf<PtyException>(ShellSession.StartAsync(new PtyStartInfo("false")));
        leaks.AssertNone();
    }

    /// <summary>The argument is how many bytes to print, as one line and as many, with and without a log.</summary>
    public static async Task EndlessOutputHoldsMemory(string[] arguments)
    {
        foreach (string source in (string[])["tr '\\0' x </dev/zero", "yes $'a short\\tline'", "cat /dev/zero"])
        {
            await FloodAsync($"{source} | head -c {arguments[0]}", log: null);
            await FloodAsync($"{source} | head -c {arguments[0]}", log: new StreamWriter(Stream.Null));
        }
    }

    private static async Task FloodAsync(string command, TextWriter? log)
    {
        const int Limit = 100_000;
        await using ShellSession shell = await ShellSession.StartAsync();
        shell.OutputLimit = Limit;
        shell.Timeout = Timeout.InfiniteTimeSpan;
        shell.Log = log;
        long before = GC.GetTotalMemory(forceFullCollection: true);
        long most = 0;
        Task<ShellResult> run = shell.RunAsync($"echo first; {command}; echo; echo last");
        while (await Task.WhenAny(run, Task.Delay(50)) != run)
        {
            GC.Collect();
            long held = GC.GetGCMemoryInfo(GCKind.FullBlocking).PromotedBytes - before;

            // Once the flood is over, a sample could also catch the copies that the result is made from.
            most = shell.Screen.Text.EndsWith("last", StringComparison.Ordinal) ? most : Math.Max(most, held);
        }

        Console.WriteLine(
            $"{command}, {(log is null ? "no log" : "a log")}: {most / (double)Limit:F1} bytes for each of the limit"
        );
        Assert.That(
            (await run).ExactText,
            Has.Length.InRange(Limit - 100, Limit).And.StartWith("first\n").And.EndWith("\nlast\n")
        );
        Assert.That(most, Is.LessThan(20 * Limit));
    }

    /// <summary>Returns the number of threads while all were in use.</summary>
    private static async Task<int> UseManyAsync(int terminalCount, int shellCount)
    {
        HeadlessTerminal[] terminals =
        [
            .. Enumerable.Range(0, terminalCount).Select(_ => HeadlessTerminal.Start("cat")),
        ];
        ShellSession[] shells = await Task.WhenAll(
            Enumerable.Range(0, shellCount).Select(_ => ShellSession.StartAsync())
        );
        Task waits = Task.WhenAll(terminals.Select((terminal, i) => terminal.WaitForAsync($"<{i}>\n<{i}>")));
        await Task.WhenAll(terminals.Select((terminal, i) => terminal.TypeAsync($"<{i}>\n").AsTask()));
        await waits;
        ShellResult[] results = await Task.WhenAll(shells.Select((shell, i) => shell.RunAsync($"echo {i}")));
        Assert.That(
            results.Select(result => SystemProbe.Number(result.ExactText.TrimEnd())),
            Is.EqualTo(Enumerable.Range(0, shellCount))
        );

        int threads = SystemProbe.Threads;
        await Task.WhenAll(terminals.Concat<IAsyncDisposable>(shells).Select(each => each.DisposeAsync().AsTask()));
        return threads;
    }
}
