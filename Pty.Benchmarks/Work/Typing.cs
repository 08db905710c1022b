using System.Text;

namespace Pty.Benchmarks;

/// <summary>Type at a program that echoes each key: unless it is another, cat on a raw terminal.</summary>
public abstract class AtEcho
{
    private HeadlessTerminal? terminal;
    private int round;

    protected virtual PtyStartInfo Program =>
        new("cat") { Terminal = new PtyOptions { Attributes = Termios.Default.ToRaw() } };

    protected HeadlessTerminal Terminal => terminal ??= HeadlessTerminal.Start(Program);

    [GlobalCleanup]
    public virtual void Cleanup() => terminal?.Dispose();

    /// <summary>Sends a text that ends in a new mark, and waits to see that.</summary>
    protected async Task SendAsync(string text, Func<string, ValueTask> send)
    {
        string mark = $"# <{++round:D8}>";
        await send($"{text[..^(mark.Length + 1)]}{mark}\n");
        await Terminal.WaitForAsync(mark);
    }
}

public class Keys : AtEcho
{
    private const int Count = 100;

    private readonly byte[] key = "x"u8.ToArray();
    private PtyProcess? bare;

    [Benchmark]
    public Task Typed() => SendAsync(new string('x', Count), text => Terminal.TypeAsync(text));

    [Benchmark]
    public async Task RoundTrips()
    {
        bare ??= PtyProcess.Start(Program);
        for (int i = 0; i < Count; i++)
        {
            await bare.Terminal.Stream.WriteAsync(key);
            await bare.Terminal.Stream.ReadExactlyAsync(key);
        }
    }

    public override void Cleanup()
    {
        bare?.Dispose();
        base.Cleanup();
    }
}

public class LongText : AtEcho
{
    private readonly string text = string.Concat(
        Enumerable.Repeat("# a line of text that somebody has typed at speed\n", 5000)
    );

    [Benchmark]
    public Task Typed() => SendAsync(text, all => Terminal.TypeAsync(all));

    [Benchmark]
    public Task Pasted() => SendAsync(text, all => Terminal.PasteAsync(all));
}

public class LongLines : LongText
{
    // The kernel drops its own echoes when it is behind, so cat's copy is the one to wait for.
    protected override PtyStartInfo Program =>
        new("cat") { Terminal = new PtyOptions { Attributes = Termios.Default with { Echo = false } } };
}

public class LongAtPrompt : LongText
{
    protected override PtyStartInfo Program =>
        new("bash", "--norc", "+o", "history") { Environment = { ["TERM"] = "dumb" } };
}

/// <summary>Give sort 50,000 lines on a default terminal, and read its output.</summary>
public class BulkInput
{
    private readonly string lines = string.Concat(Enumerable.Range(0, 50_000).Select(number => $"line {number}\n"));

    [Benchmark]
    public async Task AsInput() =>
        Spawn.Require((await PtyProcess.RunAsync(new PtyStartInfo("sort") { Input = lines })).Status.Success);

    [Benchmark]
    public async Task OneWrite()
    {
        await using var sort = PtyProcess.Start("sort");
        Task reading = sort.Terminal.Stream.CopyToAsync(Stream.Null);
        await sort.Terminal.Stream.WriteAsync(Encoding.UTF8.GetBytes(lines + "\x04"));
        await reading;
    }
}
