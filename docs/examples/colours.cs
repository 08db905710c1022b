// Captures a tool's coloured output. Through a pipe, grep would turn its colours off.
#:project ../../Pty.Core/Pty.Core.csproj

using Pty.Core;

PtyResult result = await PtyProcess.RunAsync("grep", "--color=auto", "^root", "/etc/passwd");

Console.WriteLine($"grep ended with {result.Status} and printed:");
Console.Write(result.Text.Replace("\e", @"\e"));
