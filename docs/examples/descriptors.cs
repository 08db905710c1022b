// Uses LibUtil as a C program uses libutil: bare file descriptors and a pid, here handled with Mono.Posix.
#:project ../../Pty.Core/Pty.Core.csproj
#:package Mono.Posix.NETStandard

using System.Runtime.InteropServices;
using System.Text;
using Mono.Unix;
using Mono.Unix.Native;
using Pty.Core;

int pid = LibUtil.ForkPty(
    out int master,
    out string name,
    Termios.Default,
    new WindowSize(132, 43),
    "stty",
    ["stty", "size"]
);
if (pid == -1)
{
    Console.Error.WriteLine($"forkpty: {Marshal.GetLastPInvokeErrorMessage()}");
    return 1;
}

Console.WriteLine($"Process {pid} is on {name}, which belongs to {new UnixFileInfo(name).OwnerUser.UserName}.");

IntPtr buffer = UnixMarshal.AllocHeap(4096);
var output = new StringBuilder();
long count;

// On a bare master, the end of the output is a read that fails with EIO.
while ((count = Syscall.read(master, buffer, 4096)) > 0 || (count == -1 && Stdlib.GetLastError() == Errno.EINTR))
{
    output.Append(Marshal.PtrToStringUTF8(buffer, (int)Math.Max(count, 0)));
}

UnixMarshal.FreeHeap(buffer);
UnixMarshal.ThrowExceptionForLastErrorIf(Syscall.waitpid(pid, out int status, 0));
UnixMarshal.ThrowExceptionForLastErrorIf(Syscall.close(master));

Console.WriteLine($"It printed \"{output.ToString().Trim()}\" and exited with {Syscall.WEXITSTATUS(status)}.");
return 0;
