using System.Runtime.InteropServices;
using System.Text;

namespace Pty.Mcp;

/// <summary>
/// Writes to stderr directly. Console would first switch the user's terminal to application keypad mode.
/// </summary>
internal static partial class StandardError
{
    private const int Stderr = 2;

    public static void WriteLine(string line)
    {
        byte[] bytes = Encoding.UTF8.GetBytes($"pty-mcp: {line}\n");
        if (OperatingSystem.IsLinux())
        {
            // It fails only if their window has closed.
            _ = write(Stderr, bytes, bytes.Length);
        }
        else
        {
            Console.OpenStandardError().Write(bytes);
        }
    }

    [LibraryImport("libc")]
    private static partial nint write(int fd, byte[] bytes, nint count);
}
