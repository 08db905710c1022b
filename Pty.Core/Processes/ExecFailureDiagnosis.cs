using System.Runtime.InteropServices;
using System.Text;
using Pty.Core.Interop;

namespace Pty.Core.Processes;

/// <summary>Reads the start of a file that exists and yet would not run, to say why.</summary>
internal static class ExecFailureDiagnosis
{
    private const string PlainUtf8 = "Save it as UTF-8 without a byte order mark";

    /// <summary>
    /// The end of a sentence that begins with the file's name. <paramref name="errno"/> is ENOENT or ENOEXEC.
    /// </summary>
    public static string Diagnose(string path, int errno)
    {
        // As much as the kernel looks at.
        Span<byte> head = stackalloc byte[256];
        int fd = Files.Open(path, Constants.O_RDONLY | Constants.O_CLOEXEC);
        head = head[..Math.Max(0, fd < 0 ? fd : Fd.Read(fd, head))];
        Fd.Close(fd);

        ReadOnlySpan<byte> line = head.IndexOf((byte)'\n') is >= 0 and int end ? head[..end] : head;
        bool hasReturn = line.Contains((byte)'\r');
        return line switch
        {
            [0xef, 0xbb, 0xbf, ..] => $"begins with a UTF-8 byte order mark, which hides its first line. {PlainUtf8}",
            [0xff, 0xfe, 0, 0, ..] or [0, 0, 0xfe, 0xff, ..] => $"is in UTF-32, with a byte order mark. {PlainUtf8}",
            [0xff, 0xfe, ..] or [0xfe, 0xff, ..] => $"is in UTF-16, with a byte order mark. {PlainUtf8}",
            [> 0, 0, > 0, 0, ..] or [0, > 0, 0, > 0, ..] => $"is in UTF-16. {PlainUtf8}",
            [0x7f, (byte)'E', (byte)'L', (byte)'F', ..] => errno == Errno.ENOENT
                ? "exists, but the loader that it was built for was not found. "
                    + "It is for another machine or another libc"
                : $"is a binary for another machine than this {RuntimeInformation.ProcessArchitecture} one, "
                    + "or is damaged",
            [(byte)'#', (byte)'!', ..] when hasReturn =>
                "has a carriage return in its #! line. Save it with Unix line ends",
            [(byte)'#', (byte)'!', ..] => errno == Errno.ENOENT
                ? $"exists, but the interpreter of its first line was not found: {Encoding.UTF8.GetString(line)}"
                : "has a #! line that names no program that can run, or is too long",
            _ when line.Contains((byte)0) =>
                "is not in an executable format: it is a binary for another machine or system, or is data",
            _ when hasReturn => "has a carriage return in its first line, which sh would take as part of a command. "
                + "Save it with Unix line ends",
            _ => errno == Errno.ENOENT
                ? "exists, but its interpreter was not found"
                : "is not in an executable format, and could not be given to /bin/sh",
        };
    }
}
