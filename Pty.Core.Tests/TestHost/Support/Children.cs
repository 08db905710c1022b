using System.Text;

namespace Pty.Core.TestHost;

/// <summary>Short ways to start real children and talk to them.</summary>
public static class Children
{
    /// <summary>
    /// The running test's time-out. In the test host it never fires: the test ends the whole process.
    /// </summary>
    public static CancellationToken Deadline => TestContext.CurrentContext.CancellationToken;

    public static PtyOptions Raw { get; } = new() { Attributes = Termios.Default.ToRaw() };

    /// <summary>
    /// How often to repeat something. Under qemu-user all code is slower, and each spawn copies the whole process.
    /// </summary>
    public static int Rounds(int usual) => SystemProbe.Emulator is null ? usual : Math.Max(1, usual / 8);

    public static ExitStatus Exited(int code) => new(code, null);

    public static ExitStatus KilledBy(Signal signal) => new(null, signal);

    public static PtyStartInfo Shell(string script, params string[] arguments) =>
        new("sh", ["-c", script, "sh", .. arguments]);

    public static PtyProcess StartRaw(string program, params string[] arguments) =>
        PtyProcess.Start(new PtyStartInfo(program, arguments) { Terminal = Raw });

    /// <summary>The output of a program that must succeed, with plain line endings and none at the end.</summary>
    public static async Task<string> OutputOf(PtyStartInfo startInfo)
    {
        PtyResult result = await PtyProcess.RunAsync(startInfo, Deadline);
        Assert.That(result.Status, Is.EqualTo(Exited(0)), result.Text);
        return result.Text.Replace("\r\n", "\n").TrimEnd('\n');
    }

    public static async Task TypeAsync(this PtyProcess child, string text) =>
        await child.Terminal.Stream.WriteAsync(Encoding.UTF8.GetBytes(text), Deadline);

    /// <summary>Reads no further than the marker, and returns what came before it.</summary>
    public static async Task<string> ReadUntilAsync(this PtyProcess child, string marker)
    {
        var seen = new StringBuilder();
        byte[] next = new byte[1];
        while (seen.Length < marker.Length || seen.ToString(seen.Length - marker.Length, marker.Length) != marker)
        {
            Assert.That(await child.Terminal.Stream.ReadAsync(next, Deadline), Is.EqualTo(1), () =>
                $"The output ended without '{marker}': {seen}"
            );
            seen.Append((char)next[0]);
        }

        return seen.ToString(0, seen.Length - marker.Length);
    }

    public static async Task<int> ReadNumberAsync(this PtyProcess child) =>
        SystemProbe.Number(await child.ReadUntilAsync("\n"));

    public static async Task<byte[]> ReadToEndAsync(this PtyProcess child)
    {
        var all = new MemoryStream();
        await child.Terminal.Stream.CopyToAsync(all, Deadline);
        return all.ToArray();
    }

    /// <summary>For a state that announces itself with no event, such as one in /proc.</summary>
    public static async Task Until(Func<bool> condition)
    {
        while (!condition())
        {
            await Task.Delay(2, Deadline);
        }
    }

    /// <summary>Awaits an operation that must fail with <typeparamref name="T"/>.</summary>
    public static async Task<T> FailureOf<T>(Task operation)
        where T : Exception
    {
        await operation.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Assert.That(Deadline.IsCancellationRequested, Is.False, "The test timed out.");
        return Assert.Catch<T>(() => operation.GetAwaiter().GetResult())!;
    }

    public static PtyException StartFailure(PtyStartInfo startInfo) =>
        Assert.Throws<PtyException>(() => PtyProcess.Start(startInfo).Dispose())!;
}
