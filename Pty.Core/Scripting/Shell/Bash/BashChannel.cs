using System.Buffers;
using System.Globalization;
using System.IO.Pipelines;
using System.Text;
using Microsoft.Win32.SafeHandles;
using Pty.Core.Interop;
using Pty.Core.IO;

namespace Pty.Core.Scripting;

/// <summary>
/// The socket to bash: script text goes in, and the messages of session.bash come out. Exchanges run one at a time, and
/// each returns null if the shell has exited.
/// </summary>
internal sealed class BashChannel : IDisposable
{
    /// <summary>How long bash may take to answer a request between commands.</summary>
    public static readonly TimeSpan ReplyTimeout = TimeSpan.FromSeconds(30);

    private readonly TaskQueue exchanges = new();
    private readonly SafeFileHandle handle;
    private readonly PtyStream socket;
    private readonly byte[] marker;
    private readonly PipeReader received;

    // The exports are asked for after each report, and stay in the socket until the next exchange.
    private bool areExportsUnread;
    private TaskCompletionSource? pendingExports;
    private string exports = "";
    private string exportedNames = "";

    public BashChannel(SafeFileHandle handle)
    {
        this.handle = handle;
        socket = new PtyStream(handle, this);
        received = PipeReader.Create(socket, new StreamPipeReaderOptions(bufferSize: 16 << 10));
        marker = Encoding.ASCII.GetBytes($"\0{Token}\0");
    }

    /// <summary>Tells messages from stray writes. It is no secret.</summary>
    public string Token { get; } = Random.Shared.GetHexString(8);

    /// <summary>The state script that the last exchange received, if any.</summary>
    public string? State { get; private set; }

    public ExitReport? ExitReport { get; private set; }

    /// <summary>The command at which the start-up files were cut short, if any.</summary>
    public string? StartupStoppedAt { get; private set; }

    /// <summary>Whether an exchange has met the end of the socket.</summary>
    public bool HasEnded { get; private set; }

    public Task<BashReport?> RunAsync(byte[] script, Action? onSending = null)
    {
        // Framing copies the script. It is done here, so that an OutOfMemoryException reaches the caller.
        byte[] framed = BashScript.Framed(script);
        return exchanges.RunAsync(() =>
        {
            onSending?.Invoke();
            return ExchangeAsync(framed, untilState: false);
        });
    }

    public Task<string?> AskForStateAsync() => RequestAsync("__pty_send_state >&0\n");

    /// <summary>Completes once bash has read a line.</summary>
    public Task PingAsync() => RequestAsync("__pty_send_empty_state >&0\n");

    /// <summary>Runs the EXIT trap that the start-up files have set.</summary>
    public Task CleanUpAsync() => RequestAsync("__pty_clean_up; __pty_send_empty_state >&0\n");

    /// <summary>
    /// A script that sets the exported variables and the umask as at the last report. An exchange must have begun
    /// since.
    /// </summary>
    public async Task<string> LastExportsAsync()
    {
        await (pendingExports?.Task ?? Task.CompletedTask).ConfigureAwait(false);
        return exports;
    }

    /// <summary>The shell has exited, though a job or a wrapper may still hold its end.</summary>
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

    private static int FieldsOf(string kind) =>
        kind switch
        {
            "report" => 9,
            "exit" => 2,
            _ => 1,
        };

    private static string WithoutLineEnd(string line) => line.EndsWith('\n') ? line[..^1] : line;

    private static BashReport ParseReport(string[] fields) =>
        new(
            Pid: int.TryParse(fields[0], CultureInfo.InvariantCulture, out int pid) ? pid : 0,
            Status: int.TryParse(fields[1], CultureInfo.InvariantCulture, out int status) ? status : 1,
            WasAborted: fields[2].Length > 0,
            TracingTraps: fields[3],
            InterruptTrap: fields[4],
            ExitTrap: fields[5],
            IsLocaleFixed: fields[6].Split(' ') is ["declare", string flags, ..] && flags.Contains('r'),
            RawDirectory: WithoutLineEnd(fields[7]),
            ExportedNames: fields[8]
        );

    private Task<string?> RequestAsync(string line) =>
        exchanges.RunAsync(async () =>
        {
            await ExchangeAsync(BashScript.Framed(Encoding.ASCII.GetBytes(line)), untilState: true)
                .ConfigureAwait(false);
            return State;
        });

    private async Task<BashReport?> ExchangeAsync(byte[] framed, bool untilState)
    {
        // The shell may still be writing its last exports, so reading cannot wait for the write.
        State = null;
        if (areExportsUnread)
        {
            pendingExports = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        }
        _ = SendAsync(framed);
        while (await ReceiveAsync().ConfigureAwait(false) is [string kind, .. string[] fields])
        {
            switch (kind)
            {
                case "report":
                    areExportsUnread = true;
                    BashReport report = ParseReport(fields);
                    _ = SendAsync(BashScript.Framed(BashScript.AfterReport(report, exportedNames)));
                    exportedNames = report.ExportedNames;
                    return report;
                case "exit":
                    ExitReport = new ExitReport(fields[0], BashScript.FromByteString(WithoutLineEnd(fields[1])));
                    break;
                case "stopped":
                    StartupStoppedAt = fields[0].Length > 0 ? BashScript.FromByteString(fields[0]) : null;
                    break;
                case "exports":
                    exports = fields[0];
                    areExportsUnread = false;
                    pendingExports?.TrySetResult();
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
        pendingExports?.TrySetResult();
        return null;
    }

    private async Task SendAsync(byte[] framed)
    {
        try
        {
            await socket.WriteAsync(framed).ConfigureAwait(false);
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
            while (true)
            {
                ReadResult read = await received.ReadAsync().ConfigureAwait(false);
                string[]? message = TakeMessage(read.Buffer);
                if (message is not null || read.IsCompleted)
                {
                    return message;
                }
            }
        }
        catch (Exception e) when (e is IOException or ObjectDisposedException)
        {
            return null;
        }
    }

    private string[]? TakeMessage(ReadOnlySequence<byte> bytes)
    {
        var reader = new SequenceReader<byte>(bytes);
        List<string> parts = [];
        bool hasMarker = reader.TryReadTo(out ReadOnlySequence<byte> _, marker);
        while (hasMarker && reader.TryReadTo(out ReadOnlySequence<byte> part, delimiter: 0))
        {
            parts.Add(Encoding.Latin1.GetString(part));
            if (parts.Count > FieldsOf(parts[0]))
            {
                // If a message was broken off, its last NUL is the start of the next.
                received.AdvanceTo(bytes.GetPosition(reader.Consumed - 1));
                return [.. parts];
            }
        }

        // Stray writes are dropped.
        received.AdvanceTo(bytes.GetPosition(hasMarker ? 0 : Math.Max(0, bytes.Length - marker.Length)), bytes.End);
        return null;
    }
}
