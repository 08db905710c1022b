using System.Diagnostics;
using System.Globalization;
using System.Runtime.ExceptionServices;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using Pty.Core.IO;
using Pty.Core.Screens;

namespace Pty.Core.Processes;

/// <summary>Writes a recording in asciinema's asciicast v2 format. Not thread-safe.</summary>
internal sealed class AsciicastWriter
{
    private readonly long started = Stopwatch.GetTimestamp();

    // Events hold text, and a read may end inside a character.
    private readonly Decoder decoder;
    private WindowSize size;

    public AsciicastWriter(Stream stream, WindowSize size, Encoding encoding)
    {
        this.size = size;
        decoder = Utf8Transcoder.LenientDecoder(encoding);
        var utf8 = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
        Queue = new QueuedTextWriter(new StreamWriter(stream, utf8, bufferSize: 16 << 10, leaveOpen: true));
        long now = DateTimeOffset.UtcNow.ToUnixTimeSeconds();
        WriteLine($"{{\"version\":2,\"width\":{size.Columns},\"height\":{size.Rows},\"timestamp\":{now}}}");
    }

    public QueuedTextWriter Queue { get; }

    public static Stream Validate(Stream asciicast)
    {
        ArgumentNullException.ThrowIfNull(asciicast);
        return asciicast.CanWrite
            ? asciicast
            : throw new ArgumentException("The stream for the recording is not writable.", nameof(asciicast));
    }

    public void Write(ReadOnlySpan<byte> output) => Write(output, isLast: false);

    /// <summary>Records the size if it has changed.</summary>
    public void Resize(WindowSize now)
    {
        if (now.Columns != size.Columns || now.Rows != size.Rows)
        {
            size = now;
            WriteEvent('r', string.Create(CultureInfo.InvariantCulture, $"{size.Columns}x{size.Rows}"));
        }
    }

    /// <summary>Completes once the stream has it all, and throws what the stream has thrown.</summary>
    public async Task FinishAsync()
    {
        Write([], isLast: true);
        await Queue.FlushAsync().ConfigureAwait(false);
        if (Queue.Failure.IsCompleted)
        {
            ExceptionDispatchInfo.Throw(await Queue.Failure.ConfigureAwait(false));
        }
    }

    private void Write(ReadOnlySpan<byte> output, bool isLast)
    {
        char[] text = new char[decoder.GetCharCount(output, flush: isLast)];
        if (decoder.GetChars(output, text, flush: isLast) > 0)
        {
            WriteEvent('o', text);
        }
    }

    private void WriteEvent(char kind, ReadOnlySpan<char> data)
    {
        double seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
        var text = JsonEncodedText.Encode(data, JavaScriptEncoder.UnsafeRelaxedJsonEscaping);
        WriteLine($"[{seconds:F6},\"{kind}\",\"{text}\"]");
    }

    private void WriteLine(FormattableString line)
    {
        Queue.Write(FormattableString.Invariant(line) + "\n");
        _ = Queue.FlushAsync();
    }
}
