namespace Pty.Benchmarks;

/// <summary>Print 10 MiB with cat, in a session and on a bare terminal.</summary>
public abstract class CatInShell(byte[] mebibyte)
{
    private readonly string file = Path.GetTempFileName();
    private ShellSession shell = null!;

    [GlobalSetup]
    public async Task Setup()
    {
        // The terminal adds the carriage returns.
        byte[] text = [.. mebibyte.Select(value => value == '\r' ? (byte)'.' : value)];
        File.WriteAllBytes(file, [.. Enumerable.Repeat(text, 10).SelectMany(part => part)]);
        shell = await ShellSession.StartAsync();
    }

    [Benchmark]
    public Task InShell() => CatAsync(times: 1);

    [Benchmark]
    public async Task OnlyReading()
    {
        await using var cat = PtyProcess.Start("cat", file);
        await cat.Terminal.Stream.CopyToAsync(Stream.Null);
    }

    [GlobalCleanup]
    public async Task Cleanup()
    {
        await shell.DisposeAsync();
        File.Delete(file);
    }

    protected async Task CatAsync(int times)
    {
        ShellResult result = await shell.RunAsync($"cat {string.Join(' ', Enumerable.Repeat(file, times))}");
        Spawn.Require(result is { ExitCode: 0, OmittedCharacters: > 0 });
    }
}

public class ShellCat() : CatInShell(Output.LogLines())
{
    [Benchmark(OperationsPerInvoke = 10)]
    public Task TenTimes() => CatAsync(times: 10);
}

public class ShellCatColoured() : CatInShell(Output.ColouredWords());

/// <summary>Write a file from a here-document of 1 MB.</summary>
public class HereDocument
{
    private readonly string script = Path.GetTempFileName();
    private readonly string copy = Path.GetTempFileName();
    private string command = "";
    private ShellSession shell = null!;

    [GlobalSetup]
    public async Task Setup()
    {
        const string Line = "a line of a source file, with 'quotes' and $signs\n";
        command = $"cat >{copy} <<'END'\n{string.Concat(Enumerable.Repeat(Line, 1_000_000 / Line.Length))}END\n";
        File.WriteAllText(script, command);
        shell = await ShellSession.StartAsync();
    }

    [Benchmark]
    public async Task InShell() => Spawn.Require((await shell.RunAsync(command)).ExitCode == 0);

    [Benchmark]
    public async Task AsScript() =>
        Spawn.Require((await PtyProcess.RunAsync(new PtyStartInfo("bash", script))).Status.Success);

    [GlobalCleanup]
    public async Task Cleanup()
    {
        await shell.DisposeAsync();
        File.Delete(script);
        File.Delete(copy);
    }
}
