using System.Runtime.InteropServices;

namespace Pty.Mcp;

/// <summary>
/// A piece of an <see cref="OutputLog"/>. Its bytes are a mapping of their own, which the kernel gets back on disposal.
/// Both the managed heap and malloc would keep freed memory.
/// </summary>
internal sealed unsafe partial class OutputChunk : IDisposable
{
    public const int Size = 64 << 10;

    private const int PROT_READ_WRITE = 1 | 2;
    private const int MAP_PRIVATE_ANONYMOUS = 2 | 0x20;
    private const nint MAP_FAILED = -1;

    private readonly nint memory;

    private OutputChunk(nint memory, long firstLine)
    {
        this.memory = memory;
        FirstLine = firstLine;
    }

    /// <summary>The number of the line in which it begins.</summary>
    public long FirstLine { get; }

    /// <summary>Orders the chunks of all logs by age.</summary>
    public long Created { get; } = System.Diagnostics.Stopwatch.GetTimestamp();

    public int Length { get; set; }

    public bool IsClosed { get; set; }

    public Span<byte> Bytes => new((void*)memory, Size);

    /// <summary>Null if there is no memory.</summary>
    public static OutputChunk? TryCreate(long firstLine) =>
        mmap(0, Size, PROT_READ_WRITE, MAP_PRIVATE_ANONYMOUS, -1, 0) is not MAP_FAILED and nint memory
            ? new OutputChunk(memory, firstLine)
            : null;

    public void Dispose() => _ = munmap(memory, Size);

    [LibraryImport("libc")]
    private static partial nint mmap(nint address, nint length, int protection, int flags, int fd, nint offset);

    [LibraryImport("libc")]
    private static partial int munmap(nint address, nint length);
}
