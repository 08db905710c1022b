using System.Runtime.ExceptionServices;
using System.Text;
using Pty.Core.IO;
using Pty.Core.Screens;

namespace Pty.Core.Scripting;

/// <summary>A shell's text on its way to the results, the log and a pending wait. Thread-safe.</summary>
/// <param name="mapsNewlineToCrLf">Whether the terminal puts a carriage return before each line feed.</param>
internal sealed class ShellOutput(bool mapsNewlineToCrLf)
{
    private readonly Lock gate = new();
    private readonly Transcript transcript = new(mapsNewlineToCrLf) { Limit = 1 << 20 };
    private volatile QueuedTextWriter? log;
    private volatile QueuedTextWriter? watch;
    private QueuedTextWriter? reportedLog;
    private bool isAfterCommand;

    /// <summary>The screen shares this lock, and holds it for <see cref="Attach"/> and the calls around output.</summary>
    public Lock Gate => gate;

    public int Limit
    {
        get => transcript.Limit;
        set
        {
            lock (gate)
            {
                transcript.Limit = value;
            }
        }
    }

    public TextWriter? Log
    {
        get => log?.Writer;
        set
        {
            lock (gate)
            {
                if (value != Log || log is { Failure.IsCompleted: true })
                {
                    log = value is null ? null : new QueuedTextWriter(value);
                    transcript.SetLog(log is null ? null : new TextSink(log.Write));
                }
            }
        }
    }

    /// <summary>Completes if the log fails, unless a call has thrown that already.</summary>
    public Task? LogFailure => log is { } current && current != reportedLog ? current.Failure : null;

    /// <summary>While a reader is far behind, a task to await before reading more output.</summary>
    public Task? Backpressure => log?.Backpressure ?? watch?.Backpressure;

    /// <summary>Completes once the log has all that it has been given.</summary>
    public Task FlushLogAsync() => log?.FlushAsync() ?? Task.CompletedTask;

    public void ThrowIfLogFailed()
    {
        if (log is { Failure.IsCompleted: true } failed && Interlocked.Exchange(ref reportedLog, failed) != failed)
        {
            ExceptionDispatchInfo.Throw(failed.Failure.Result);
        }
    }

    /// <summary>Gives a writer the text that no result has taken, as it comes; or with null, stops that.</summary>
    public QueuedTextWriter? Watch(TextWriter? writer)
    {
        lock (gate)
        {
            watch = writer is null ? null : new QueuedTextWriter(writer);
            transcript.SetWatcher(watch is null ? null : new TextSink(watch.Write));
            AfterOutput();
            return watch;
        }
    }

    /// <param name="hasEnded">Whether the command has, so that more output is a background job's.</param>
    /// <param name="remark">A line of the library's own to end the text with.</param>
    public ResultText Take(bool hasEnded, string? remark = null)
    {
        lock (gate)
        {
            if (remark is not null)
            {
                transcript.AddNotice(remark);
            }

            isAfterCommand |= hasEnded;
            ResultText text = transcript.Take(hasEnded);
            _ = FlushLogAsync();
            return text;
        }
    }

    /// <summary>The screen goes on with this emulator, which is blank.</summary>
    public void Attach(TerminalEmulator emulator)
    {
        isAfterCommand = false;
        transcript.Attach(emulator);
    }

    /// <summary>Output is about to be shown. Returns any that must go before it.</summary>
    public byte[] BeforeOutput() =>
        Interlocked.Exchange(ref isAfterCommand, false) ? Encoding.ASCII.GetBytes(transcript.ResetSequence()) : [];

    public void AfterOutput()
    {
        transcript.UpdateWatcher();
        _ = watch?.FlushAsync();
        _ = FlushLogAsync();
    }
}
