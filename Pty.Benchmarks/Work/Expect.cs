using System.Text.RegularExpressions;

namespace Pty.Benchmarks;

/// <summary>Start cat on a file of log lines, and wait for the marker at its end.</summary>
public partial class Expect
{
    private readonly string large = Path.GetTempFileName();
    private ScriptPeer? python;

    [GeneratedRegex(@"THE\s+(END|FINISH)")]
    private static partial Regex Marker { get; }

    [GlobalSetup]
    public void Setup()
    {
        const string Line = "2024-01-01 12:00:00 INFO  compiled one more file of the project\n";
        File.WriteAllText(large, string.Concat(Enumerable.Repeat(Line, (10 << 20) / Line.Length)) + "THE END");
    }

    [Benchmark]
    public Task Text10MiB() => RunAsync(large, talk => talk.ExpectAsync("THE END"));

    [Benchmark]
    public void Pexpect() => (python ??= ScriptPeer.Pexpect()).Do($"2000 {large}");

    [Benchmark]
    public void PexpectTuned() => (python ??= ScriptPeer.Pexpect()).Do($"65536 {large}");

    [Benchmark]
    public async Task OnlyReading()
    {
        await using var cat = PtyProcess.Start("cat", large);
        await cat.Terminal.Stream.CopyToAsync(Stream.Null);
    }

    [Benchmark]
    public Task Regex10MiB() => RunAsync(large, talk => talk.ExpectAsync(Marker));

    [Benchmark]
    public Task OnLine() => PtyProcess.RunAsync(new PtyStartInfo("cat", large), _ => { });

    [Benchmark]
    public async Task Headless()
    {
        await using var cat = HeadlessTerminal.Start("cat", large);
        await cat.WaitForExitAsync();
    }

    [Benchmark]
    public async Task HeadlessWaiting()
    {
        await using var cat = HeadlessTerminal.Start("cat", large);
        await cat.WaitForAsync("THE END");
    }

    [GlobalCleanup]
    public void Cleanup()
    {
        python?.Dispose();
        File.Delete(large);
    }

    private static async Task RunAsync(string file, Func<Conversation, Task> wait)
    {
        await using var cat = PtyProcess.Start("cat", file);
        await wait(new Conversation(cat.Terminal.Stream));
    }
}

/// <summary>Match each line of an output with a Regex.</summary>
public partial class ExpectLines
{
    [GeneratedRegex(@"(\d+)\n")]
    private static partial Regex Line { get; }

    [Benchmark]
    public Task In10MiB() => MatchEachAsync(10);

    [Benchmark]
    public Task In100MiB() => MatchEachAsync(100);

    private static async Task MatchEachAsync(int mebibytes)
    {
        int lines = mebibytes << 13;
        await using var child = PtyProcess.Start("sh", "-c", $"yes {new string('x', 120)}1234567 | head -n {lines}");
        var talk = new Conversation(child);
        for (int i = 0; i < lines; i++)
        {
            await talk.ExpectAsync(Line);
        }
    }
}
