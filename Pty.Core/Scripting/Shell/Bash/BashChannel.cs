using System.Globalization;
using System.Text;
using Microsoft.Win32.SafeHandles;
using Pty.Core.Interop;
using Pty.Core.IO;

namespace Pty.Core.Scripting;

/// <summary>
/// The socket beside the terminal: script goes in, and the messages of session.bash come out. Exchanges take turns, and
/// each gives null if the shell has gone.
/// </summary>
internal sealed class BashChannel : IDisposable
{
    private readonly Lock gate = new();
    private readonly SafeFileHandle handle;
    private readonly PtyStream socket;
    private readonly byte[] marker;
    private Task lastExchange = Task.CompletedTask;
    private byte[] received = new byte[8192];
    private int start;
    private int end;

    // The exports follow the report, and stay in the socket until the next exchange.
    private bool areExportsUnread;
    private TaskCompletionSource? owedExports;
    private string exports = "";

    public BashChannel(SafeFileHandle handle)
    {
        this.handle = handle;
        socket = new PtyStream(handle, this);
        marker = Encoding.ASCII.GetBytes($"\0{Token}\0");
    }

    /// <summary>Tells messages from stray writes. It is no secret.</summary>
    public string Token { get; } = Random.Shared.GetHexString(8);

    /// <summary>The script that the last command or question has sent, if any.</summary>
    public string? State { get; private set; }

    public Farewell? Farewell { get; private set; }

    /// <summary>Whether an exchange has met the end of the socket.</summary>
    public bool HasEnded { get; private set; }

    public Task<BashReport?> RunAsync(byte[] script) => InTurn(() => ExchangeAsync(script, untilState: false));

    public Task<string?> AskForStateAsync() =>
        InTurn(async () =>
        {
            await ExchangeAsync(BashScript.AskForState, untilState: true).ConfigureAwait(false);
            return State;
        });

    /// <summary>
    /// A script that sets the exported variables and the umask as at the last report. An exchange must have begun
    /// since.
    /// </summary>
    public async Task<string> LastExportsAsync()
    {
        await (owedExports?.Task ?? Task.CompletedTask).ConfigureAwait(false);
        return exports;
    }

    /// <summary>The shell has ended, though a job or a wrapper may still hold its end.</summary>
    public void ShutDown()
    {
        try
        {
            using var lease = new FdLease(handle);
            Fd.ShutDown(lease.Fd);
        }
        catch (ObjectDisposedException)
        {
            // Closing has done the same.
        }
    }

    public void Dispose() => socket.Dispose();

    private static int FieldsOf(ReadOnlySpan<byte> message) =>
        message switch
        {
            _ when message.StartsWith("report\0"u8) => 8,
            _ when message.StartsWith("farewell\0"u8) => 2,
            _ => 1,
        };

    private static string WithoutLineEnd(string line) => line.EndsWith('\n') ? line[..^1] : line;

    private static BashReport ParseReport(string[] fields)
    {
        return new BashReport(
            Pid: int.TryParse(fields[0], CultureInfo.InvariantCulture, out int pid) ? pid : 0,
            Status: int.TryParse(fields[1], CultureInfo.InvariantCulture, out int status) ? status : 1,
            WasStopped: fields[2].Length > 0,
            TracingTraps: fields[3],
            InterruptTrap: fields[4],
            ExitTrap: fields[5],
            IsLocaleFixed: fields[6].Split(' ') is ["declare", string flags, ..] && flags.Contains('r'),
            RawDirectory: WithoutLineEnd(fields[7])
        );
    }

    private Task<T> InTurn<T>(Func<Task<T>> exchange)
    {
        lock (gate)
        {
            Task<T> mine = AfterAsync(lastExchange);
            lastExchange = mine;
            return mine;
        }

        async Task<T> AfterAsync(Task earlier)
        {
            await earlier.ConfigureAwait(false);
            return await exchange().ConfigureAwait(false);
        }
    }

    private async Task<BashReport?> ExchangeAsync(byte[] script, bool untilState)
    {
        // The shell may still be writing its last exports, so reading cannot wait for the write.
        State = null;
        if (areExportsUnread)
        {
            owedExports = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        }
        _ = SendAsync(script);
        while (await ReceiveAsync().ConfigureAwait(false) is [string kind, .. string[] fields])
        {
            switch (kind)
            {
                case "report":
                    areExportsUnread = true;
                    BashReport report = ParseReport(fields);
                    if (BashScript.GuardExit(report) is { } guard)
                    {
                        _ = SendAsync(guard);
                    }

                    return report;
                case "farewell":
                    Farewell = new Farewell(fields[0], BashScript.Decoded(WithoutLineEnd(fields[1])));
                    break;
                case "exports":
                    exports = fields[0];
                    areExportsUnread = false;
                    owedExports?.TrySetResult();
                    break;
                case "state":
                    State = fields[0];
                    if (untilState)
                    {
                        return null;
                    }

                    break;
            }
        }

        HasEnded = true;
        owedExports?.TrySetResult();
        return null;
    }

    private async Task SendAsync(byte[] script)
    {
        try
        {
            await socket.WriteAsync(BashScript.Framed(script)).ConfigureAwait(false);
        }
        catch (Exception e) when (e is IOException or ObjectDisposedException)
        {
            // The reading side meets the same end.
        }
    }

    /// <summary>The kind and the fields of the next message.</summary>
    private async ValueTask<string[]?> ReceiveAsync()
    {
        try
        {
            string[]? message;
            while ((message = TakeMessage()) is null)
            {
                MakeRoom();
                int count = await socket.ReadAsync(received.AsMemory(end)).ConfigureAwait(false);
                if (count == 0)
                {
                    return null;
                }

                end += count;
            }

            return message;
        }
        catch (Exception e) when (e is IOException or ObjectDisposedException)
        {
            return null;
        }
    }

    private string[]? TakeMessage()
    {
        int place = received.AsSpan(start..end).IndexOf(marker);
        if (place < 0)
        {
            start = Math.Max(start, end - marker.Length);
            return null;
        }

        start += place;
        ReadOnlySpan<byte> body = received.AsSpan((start + marker.Length)..end);
        int count = 1 + FieldsOf(body);
        int length = 0;
        for (int found = 0; found < count; found++)
        {
            int fieldLength = body[length..].IndexOf((byte)0);
            if (fieldLength < 0)
            {
                return null;
            }

            length += fieldLength + 1;
        }

        // If a message was broken off, its last NUL is the start of the next.
        start += marker.Length + length - 1;
        return Encoding.Latin1.GetString(body[..(length - 1)]).Split('\0');
    }

    private void MakeRoom()
    {
        received.AsSpan(start..end).CopyTo(received);
        end -= start;
        start = 0;
        if (end > received.Length / 2)
        {
            Array.Resize(ref received, 2 * received.Length);
        }
    }
}
