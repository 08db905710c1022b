// Records a program, live, as an asciicast v2 file:  dotnet run record.cs -- demo.cast vim notes.txt
// Play it with:  asciinema play demo.cast
#:project ../../Pty.Core/Pty.Core.csproj
#:property PublishAot=false

using System.Diagnostics;
using System.IO.Pipelines;
using System.Runtime.InteropServices;
using System.Runtime.Versioning;
using System.Text;
using System.Text.Json;
using Pty.Core;

[assembly: SupportedOSPlatform("linux")]

if (args.Length < 2)
{
    Console.Error.WriteLine("Usage: record FILE PROGRAM [ARGUMENT...]");
    return 2;
}

WindowSize size = WindowSize.Host ?? new WindowSize(80, 24);
await using var cast = new StreamWriter(args[0]) { AutoFlush = true };
await using var child = PtyProcess.Start(
    new PtyStartInfo(args[1], args[2..]) { Terminal = new PtyOptions { Size = size } }
);
var clock = Stopwatch.StartNew();
Write(
    new
    {
        version = 2,
        width = size.Columns,
        height = size.Rows,
        timestamp = DateTimeOffset.UtcNow.ToUnixTimeSeconds(),
    }
);

using var resizes = PosixSignalRegistration.Create(PosixSignal.SIGWINCH, _ => Record(""));
var transcript = new Pipe();
Task recording = RecordAsync(transcript.Reader.AsStream());
ExitStatus status = await child.AttachAsync(transcript.Writer.AsStream());
await transcript.Writer.CompleteAsync();
await recording;
return status.Code ?? 128 + (int?)status.Signal ?? 255;

async Task RecordAsync(Stream output)
{
    // Events hold text, and a read may end inside a character. A Decoder keeps the start for the next event.
    Decoder decoder = Encoding.UTF8.GetDecoder();
    byte[] bytes = new byte[4096];
    char[] chars = new char[Encoding.UTF8.GetMaxCharCount(bytes.Length)];
    await using (output)
    {
        while (await output.ReadAsync(bytes) is > 0 and int count)
        {
            Record(new string(chars, 0, decoder.GetChars(bytes, 0, count, chars, 0)));
        }
    }
}

// The size is looked at before each output too, since a program may redraw before the signal is handled here.
void Record(string output)
{
    lock (clock)
    {
        double time = Math.Round(clock.Elapsed.TotalSeconds, 6);
        if (WindowSize.Host is { } now && (now.Columns, now.Rows) != (size.Columns, size.Rows))
        {
            size = now;
            Write(new object[] { time, "r", $"{size.Columns}x{size.Rows}" });
        }

        if (output != "")
        {
            Write(new object[] { time, "o", output });
        }
    }
}

void Write(object line) => cast.WriteLine(JsonSerializer.Serialize(line));
