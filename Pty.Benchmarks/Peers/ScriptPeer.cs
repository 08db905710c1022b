using System.Diagnostics;

namespace Pty.Benchmarks;

/// <summary>
/// A peer in another language. It stays running and works on request, so its start-up is not measured.
/// </summary>
internal sealed class ScriptPeer : IDisposable
{
    public static readonly string? Node = Environment.GetEnvironmentVariable("PTY_BENCH_NODE");
    public static readonly string? Python = Environment.GetEnvironmentVariable("PTY_BENCH_PYTHON");

    private readonly Process process;

    private ScriptPeer(string interpreter, string script)
    {
        string path = Path.Join(Environment.GetEnvironmentVariable("PTY_BENCH_PEERS"), script);
        process = Process.Start(
            new ProcessStartInfo(interpreter, [path]) { RedirectStandardInput = true, RedirectStandardOutput = true }
        )!;
    }

    public static ScriptPeer NodePty(string? script = null)
    {
        var peer = new ScriptPeer(Node!, "node-pty.mjs");
        if (script is not null)
        {
            peer.Do($"start {script}");
        }

        return peer;
    }

    public static ScriptPeer XtermJs(byte[] output)
    {
        var peer = new ScriptPeer(Node!, "xterm.mjs");
        peer.Do(Convert.ToBase64String(output));
        return peer;
    }

    public static ScriptPeer Pexpect() => new(Python!, "expect.py");

    public static ScriptPeer Replwrap() => new(Python!, "repl.py");

    public void Do(string request)
    {
        process.StandardInput.WriteLine(request);
        if (process.StandardOutput.ReadLine() != "done")
        {
            throw new InvalidOperationException($"The peer failed at '{request}'.");
        }
    }

    public void Dispose()
    {
        process.StandardInput.Close();
        process.WaitForExit();
        process.Dispose();
    }
}
