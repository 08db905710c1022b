using System.Runtime.InteropServices;
using System.Text;

namespace Pty.Mcp;

/// <summary>
/// Writes to whoever started the program. Console would first switch their terminal's keys to another mode.
/// </summary>
internal static partial class Person
{
    private const int StandardError = 2;

    public static void Tell(string line)
    {
        byte[] bytes = Encoding.UTF8.GetBytes($"pty-mcp: {line}\n");
        if (OperatingSystem.IsLinux())
        {
            // It fails only if their window has closed.
            _ = write(StandardError, bytes, bytes.Length);
        }
        else
        {
            Console.OpenStandardError().Write(bytes);
        }
    }

    [LibraryImport("libc")]
    private static partial nint write(int fd, byte[] bytes, nint count);
}
