using System.Diagnostics;
using Pty.Core;

/// <summary>Runs as pid 1 on a real kernel, and prints "all passed" unless a check fails.</summary>
public static class Consumer
{
    private const string Daemon = "setsid sh -c 'sleep 600 >/dev/null & echo $!'; sleep 600";

    /// <summary>With an argument, it is a host that ends in that way.</summary>
    public static async Task<int> RunAsync(string[] arguments)
    {
        if (arguments is [string ending])
        {
            await ContainAndEndAsync(ending);
            return 0;
        }

        Console.WriteLine($"pid {Environment.ProcessId} on Linux {Environment.OSVersion.Version.ToString(2)}");

        // From now on the runtime reaps every child that it can.
        Process.Start("true").WaitForExit();
        Func<Task>[] checks =
        [
            OpeningAsync,
            StatusesAsync,
            ReadingAsync,
            SignalsAsync,
            EventsAsync,
            TeeAsync,
            ContainmentAsync,
            CgroupAsync,
            ManyAsync,
        ];
        foreach (Func<Task> check in checks)
        {
            await check().WaitAsync(TimeSpan.FromMinutes(2));
        }

        Console.WriteLine("all passed");
        return 0;
    }

    private static Task OpeningAsync()
    {
        using var pair = PtyPair.Open();
        using var earlier = new FileStream(
            pair.Name,
            FileMode.Open,
            FileAccess.Write,
            FileShare.ReadWrite,
            bufferSize: 0
        );
        Check(
            "revoking is a set-up step that works",
            pair.SetupFailures.Any(failure => failure.Step == SetupSteps.Revoke),
            false
        );
        Check("revoking", LibUtil.Revoke(pair.Name), 0);
        Check(
            "a revoked file descriptor",
            LibUtil.TcGetAttr((int)earlier.SafeFileHandle.DangerousGetHandle(), out _),
            -1
        );
        return Task.CompletedTask;
    }

    private static async Task StatusesAsync()
    {
        IEnumerable<int> codes = Enumerable.Range(0, 100);
        PtyResult[] results = await Task.WhenAll(
            codes.Select(code => Task.Run(() => PtyProcess.RunAsync("sh", "-c", $"exit {code}")))
        );
        Check("100 statuses", results.Select(result => result.Status.Code ?? -1).SequenceEqual(codes), true);
    }

    private static async Task ReadingAsync()
    {
        await using var writer = PtyProcess.Start("head", "-c", "300000", "/dev/zero");
        Check("reading to EOF", (await new StreamReader(writer.Terminal.Stream).ReadToEndAsync()).Length, 300_000);

        await using var counter = PtyProcess.Start("sh", "-c", "head -n 1 | wc -c");
        var talk = new Conversation(counter);
        await talk.SendLineAsync(new string('x', 9000));
        Check("a long line", (await talk.ReadToEndAsync()).EndsWith("9001\n", StringComparison.Ordinal), true);
    }

    private static async Task SignalsAsync()
    {
        await using var interrupted = PtyProcess.Start("sleep", "600");
        interrupted.Stream.WriteByte(3);
        Check("Ctrl-C", (await interrupted.WaitForExitAsync()).Signal, Signal.SIGINT);

        PtyResult late = await PtyProcess.RunAsync(new PtyStartInfo("sleep", "600") { Timeout = TimeSpan.Zero });
        Check("a time-out", (late.TimedOut, late.Status.Signal), (true, Signal.SIGTERM));
        Check("a stopped job", (await PtyProcess.RunAsync("sh", "-c", "kill -TSTP 0; echo on")).ExactText, "on\n");
    }

    private static async Task EventsAsync()
    {
        var reporting = new PtyOptions { ReportEvents = true };
        await using var child = PtyProcess.Start(
            new PtyStartInfo("sh", "-c", "read a; seq 3000") { Terminal = reporting }
        );
        child.Stream.Write("\x13\x11\r"u8);
        Check(
            "an event",
            await child.Terminal.ReadEventsAsync().AnyAsync(happened => happened == PtyEvent.OutputStarted),
            true
        );
        string expected = string.Concat(Enumerable.Range(1, 3000).Select(number => $"\r\n{number}")) + "\r\n";
        Check("the data beside events", await new StreamReader(child.Stream).ReadToEndAsync() == expected, true);
    }

    private static async Task TeeAsync()
    {
        // The script waits until tee runs, since emulation makes a start slower than the 250 ms that a job gets.
        const string Script =
            "rm -f /log /pipe; mkfifo /pipe; tee /log </pipe & exec >/pipe 2>&1; until [ -e /log ]; do :; done; echo start; echo fatal; exit 1";
        for (int round = 0; round < 5; round++)
        {
            PtyResult result = await PtyProcess.RunAsync("sh", "-c", Script);
            Check("tee", (result.ExactText, File.ReadAllText("/log")), ("start\nfatal\n", "start\nfatal\n"));
        }
    }

    private static async Task ContainmentAsync()
    {
        foreach (string ending in (string[])["exit", "kill", "throw"])
        {
            PtyResult host = await PtyProcess.RunAsync(Environment.ProcessPath!, ending);
            string daemon = host.ExactText.Split('\n')[0];
            Check($"a daemon before the host's {ending}", int.TryParse(daemon, out _), true);
            while (Directory.Exists($"/proc/{daemon}"))
            {
                await Task.Delay(10);
            }

            Check(
                $"containment after the host's {ending}",
                host.Status.Signal,
                ending switch
                {
                    "exit" => null,
                    "kill" => Signal.SIGKILL,
                    _ => Signal.SIGABRT,
                }
            );
        }
    }

    private static async Task ContainAndEndAsync(string ending)
    {
        var child = PtyProcess.Start(new PtyStartInfo("sh", "-c", Daemon) { ContainDescendants = true });
        Console.WriteLine(await child.ReadLinesAsync().FirstAsync());
        if (ending == "kill")
        {
            Process.GetCurrentProcess().Kill();
        }

        if (ending == "throw")
        {
            throw new InvalidOperationException($"The host of {child.Id} fails.");
        }
    }

    private static async Task CgroupAsync()
    {
        var joining = new PtyStartInfo("cat", "/proc/self/cgroup")
        {
            Cgroup = Directory.CreateDirectory("/cgroup/job").FullName,
        };
        Check("a cgroup", (await PtyProcess.RunAsync(joining)).ExactText, "0::/job\n");
    }

    private static async Task ManyAsync()
    {
        // From Linux 6.12 a child copies only the start of such a table.
        PtyPair[] crowd = [.. Enumerable.Range(0, 300).Select(_ => PtyPair.Open())];
        Array.ForEach(crowd, pair => pair.Slave.Dispose());
        await using var child = PtyProcess.Start("sh", "-c", "ls -1 --color=never /proc/$$/fd; true");
        Check("descriptors beside 300 ptys", await new Conversation(child).ReadToEndAsync(), "0\n1\n2\n");
        Check("the host's own", crowd.Count(pair => pair.Size.Rows == 24), 300);
    }

    private static void Check<T>(string what, T actual, T expected) =>
        Console.WriteLine(
            Equals(actual, expected)
                ? $"ok: {what}"
                : throw new InvalidOperationException($"{what}: {actual}, not {expected}")
        );
}
