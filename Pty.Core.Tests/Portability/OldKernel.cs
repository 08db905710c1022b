using System.Diagnostics;
using Pty.Core;

/// <summary>Runs as pid 1 on a real old kernel, and prints what it finds for run.sh to check.</summary>
public static class Consumer
{
    /// <summary>Takes no arguments.</summary>
    public static async Task<int> RunAsync(string[] _)
    {
        Console.WriteLine($"pid {Environment.ProcessId} on Linux {Environment.OSVersion.Version.ToString(2)}");

        // From now on the runtime reaps every child that it can.
        Process.Start("true").WaitForExit();
        bool[] right = await Task.WhenAll(
            Enumerable
                .Range(0, 400)
                .Select(i =>
                    Task.Run(async () =>
                        (await ShellAsync(i % 4 == 0 ? "kill -TERM $$" : $"exit {i % 256}")).Status
                        == (i % 4 == 0 ? new ExitStatus(null, Signal.SIGTERM) : new ExitStatus(i % 256, null))
                    )
                )
        );
        Console.WriteLine($"right statuses: {right.Count(isRight => isRight)}");

        await using (PtyProcess writer = PtyProcess.Start("head", "-c", "1000000", "/dev/zero"))
        {
            using var all = new MemoryStream();
            await writer.Terminal.Stream.CopyToAsync(all);
            Console.WriteLine($"bytes read: {all.Length}");
        }

        await using (PtyProcess counter = PtyProcess.Start("sh", "-c", "head -n 1 | wc -c"))
        {
            var talk = new Conversation(counter.Terminal.Stream);
            await talk.SendLineAsync(new string('x', 9000));
            Console.WriteLine($"bytes typed: {(await talk.ReadToEndAsync()).Trim().Split('\n')[^1]}");
        }

        var daemon = new PtyStartInfo("sh", "-c", "echo $(setsid sh -c 'sleep 600 >/dev/null & echo $!')")
        {
            ContainDescendants = true,
        };
        string pid = (await PtyProcess.RunAsync(daemon)).ExactText.TrimEnd();
        Console.WriteLine($"daemon {pid} survives: {Directory.Exists($"/proc/{pid}")}");

        // A newer kernel would copy only the low 256 descriptors of such a table.
        PtyPair[] crowd = [.. Enumerable.Range(0, 300).Select(_ => PtyPair.Open())];
        Array.ForEach(crowd, pair => pair.Slave.Dispose());
        PtyResult beside = await ShellAsync("ls /proc/$$/fd; grep FDSize /proc/$$/status; true");
        Console.WriteLine(
            $"beside many: {string.Join(' ', beside.Text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries))}"
        );
        Console.WriteLine($"still open: {crowd.Count(pair => pair.Size.Rows == 24)}");
        return 0;
    }

    private static Task<PtyResult> ShellAsync(string script) =>
        PtyProcess.RunAsync(new PtyStartInfo("sh", "-c", script) { Environment = { ["LS_COLORS"] = "none" } });
}
