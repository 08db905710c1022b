using Microsoft.Win32.SafeHandles;
using Pty.Core.Interop;
using Pty.Core.IO;
using Pty.Core.Processes;

namespace Pty.Core.Scripting;

/// <summary>A bash that runs <see cref="BashScript"/>: its process, its terminal and the socket beside that.</summary>
internal sealed class Bash : IAsyncDisposable
{
    private readonly PtyStream socket;
    private readonly PtyOptions options;
    private byte[] received = new byte[512];

    private Bash(PtyProcess process, SafeFileHandle socket, PtyOptions options) =>
        (Process, this.socket, this.options) = (process, new PtyStream(socket, this), options);

    public PtyProcess Process { get; }

    public PtyPair Terminal => Process.Terminal;

    /// <summary>Starts the process. Changes <paramref name="startInfo"/>, whose arguments must make it read a script from its input.</summary>
    public static Bash Start(PtyStartInfo startInfo)
    {
        const string Action = "make a socket for the shell's commands";
        var terminal = PtyPair.Open(startInfo.Terminal, Identity.For(startInfo).User);
        SafeFileHandle? ours = null;
        try
        {
            PtyException.Check(Fd.CreateSocketPair(out int first, out int second), Action);
            ours = new SafeFileHandle(first, ownsHandle: true);
            using var theirs = new SafeFileHandle(second, ownsHandle: true);
            PtyException.Check(Fd.SetBlocking(first, blocking: false), Action);

            // Sharing the pair's own slave lets us undo what a command does to its flags.
            (startInfo.Descriptors[0], startInfo.Descriptors[1], startInfo.Descriptors[2]) = (
                theirs,
                terminal.Slave,
                terminal.Slave
            );
            return new Bash(PtyProcess.Start(startInfo, terminal), ours, startInfo.Terminal);
        }
        catch
        {
            ours?.Dispose();
            terminal.Dispose();
            throw;
        }
    }

    /// <summary>Sends script, and returns the report that it leads to; or null if the shell has gone or become another program.</summary>
    public async Task<BashReport?> ExchangeAsync(byte[] script)
    {
        try
        {
            await socket.WriteAsync(script).ConfigureAwait(false);
            int length = 0;
            while (received.AsSpan(0, length).Count((byte)0) < BashReport.FieldCount)
            {
                if (length == received.Length)
                {
                    Array.Resize(ref received, 2 * length);
                }

                int count = await socket.ReadAsync(received.AsMemory(length)).ConfigureAwait(false);
                length += count > 0 ? count : throw new EndOfStreamException();
            }

            return BashReport.Parse(received.AsSpan(0, length));
        }
        catch (Exception e) when (e is IOException or ObjectDisposedException)
        {
            Process.Child.ExpectExit();
            return null;
        }
    }

    /// <summary>Drops the input that a command has left unread, and lets out what flow control has held back.</summary>
    public void ClearQueues(bool mayHoldEchoes)
    {
        // None of these calls can fail on a slave that works, and the next command says best what is wrong with one that does not.
        // The poll makes the kernel act on all that was typed, and any write makes it send the echoes.
        Terminal.Answers.Clear();
        using var slave = new FdLease(Terminal.Slave);
        Fd.Has(slave.Fd, Constants.POLLIN);
        Tty.FlushInput(slave.Fd);
        Tty.ResumeOutput(slave.Fd);
        if (mayHoldEchoes)
        {
            Fd.Write(slave.Fd, []);
        }
    }

    /// <summary>Undoes what a command may have set on the terminal.</summary>
    public void RestoreTerminal()
    {
        (Terminal.Attributes, Terminal.Size) = (options.Attributes ?? Termios.Default, options.Size);
        using var slave = new FdLease(Terminal.Slave);
        Tty.EndExclusiveUse(slave.Fd);
        Fd.SetBlocking(slave.Fd, blocking: true);
    }

    public async ValueTask DisposeAsync()
    {
        try
        {
            await SessionKiller.KillAndWaitAsync(Process.Child, Terminal).ConfigureAwait(false);
        }
        catch (PtyException)
        {
            // The shell has become a user whom the host may not signal. Hanging up is all that is left.
        }
        finally
        {
            socket.Dispose();
            Terminal.Dispose();
            Process.Dispose();
        }
    }
}
