// Records a program, live, as an asciicast v2 file:  dotnet run record.cs -- demo.cast vim notes.txt
// Play it with:  asciinema play demo.cast
#:project ../../Pty.Core/Pty.Core.csproj

using Pty.Core;

if (args.Length < 2)
{
    Console.Error.WriteLine("Usage: record FILE PROGRAM [ARGUMENT...]");
    return 2;
}

await using FileStream cast = File.Create(args[0]);
var terminal = new PtyOptions { Size = WindowSize.Host ?? new WindowSize(80, 24), Attributes = Termios.Host };
await using var child = PtyProcess.Start(new PtyStartInfo(args[1], args[2..]) { Terminal = terminal });
ExitStatus status = await child.AttachAndRecordAsync(cast);
return status.Code ?? 128 + (int?)status.Signal ?? 255;
