// script(1), ported call by call to LibUtil:  dotnet run script.cs -- FILE [PROGRAM [ARGUMENT...]]
// It runs the program, or your shell, on a new pty, and copies all that it prints to FILE.
#:project ../../Pty.Core/Pty.Core.csproj

using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using Pty.Core;

const int Stdin = 0;
const int Stdout = 1;

if (args.Length == 0 || !OperatingSystem.IsLinux())
{
    Console.Error.WriteLine("Usage, on Linux: script FILE [PROGRAM [ARGUMENT...]]");
    return 2;
}

string[] command = args.Length > 1 ? args[1..] : [Environment.GetEnvironmentVariable("SHELL") ?? "sh"];
using FileStream log = File.Create(args[0]);

// The new pty starts with the attributes and the size of the user's terminal.
bool isTerminal = LibUtil.TcGetAttr(Stdin, out Termios saved) == 0;
LibUtil.TcGetWinSize(Stdin, out WindowSize size);
int pid = LibUtil.ForkPty(out int master, out _, isTerminal ? saved : null, size, command[0], command);
if (pid == -1)
{
    Console.Error.WriteLine($"script: {command[0]}: {Marshal.GetLastPInvokeErrorMessage()}");
    return 127;
}

using var resizing = PosixSignalRegistration.Create(PosixSignal.SIGWINCH, _ =>
{
    if (LibUtil.TcGetWinSize(Stdin, out WindowSize now) == 0)
    {
        LibUtil.TcSetWinSize(master, now);
    }
});

// In raw mode every key goes to the child, even Ctrl-C.
LibUtil.TcSetAttr(Stdin, TcSetAction.Now, saved.ToRaw());
try
{
    new Thread(CopyInput) { IsBackground = true }.Start();
    CopyOutput();
}
finally
{
    LibUtil.TcSetAttr(Stdin, TcSetAction.Drain, saved);
}

LibUtil.WaitPid(pid, out ExitStatus status);
LibUtil.Close(master);
return status.Code ?? 128 + (int)status.Signal.GetValueOrDefault();

void CopyInput()
{
    using FileStream input = Open(Stdin, FileAccess.Read);
    using FileStream pty = Open(master, FileAccess.Write);
    try
    {
        input.CopyTo(pty);

        // A pty has no EOF but the VEOF character, Ctrl-D. The first may only end an unfinished line.
        pty.Write([4, 4]);
    }
    catch (IOException)
    {
        // The child has gone.
    }
}

void CopyOutput()
{
    using FileStream pty = Open(master, FileAccess.Read);
    using FileStream output = Open(Stdout, FileAccess.Write);
    byte[] buffer = new byte[4096];
    while (Read(pty, buffer) is > 0 and int count)
    {
        output.Write(buffer, 0, count);
        log.Write(buffer, 0, count);
    }
}

// On a bare master, EOF is a read that fails with EIO.
static int Read(FileStream pty, byte[] buffer)
{
    const int EIO = 5;
    try
    {
        return pty.Read(buffer);
    }
    catch (IOException e) when (e.HResult == EIO)
    {
        return 0;
    }
}

// Console's own streams would change the terminal's attributes.
static FileStream Open(int fd, FileAccess access) =>
    new(new SafeFileHandle(fd, ownsHandle: false), access, bufferSize: 0);
