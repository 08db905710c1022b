using System.Runtime.InteropServices;

namespace Pty.Benchmarks;

/// <summary>libvterm's screen of 80 by 24. It keeps no scrollback, which it leaves to its caller.</summary>
internal sealed partial class LibVterm
{
    private const string Library = "libvterm.so.0";

    private readonly nint terminal = New(rows: 24, columns: 80);

    public LibVterm()
    {
        SetUtf8(terminal, 1);
        Reset(ObtainScreen(terminal), hard: 1);
    }

    public static bool IsInstalled => NativeLibrary.TryLoad(Library, out _);

    public void Write(ReadOnlySpan<byte> output) => InputWrite(terminal, output, (nuint)output.Length);

    [LibraryImport(Library, EntryPoint = "vterm_new")]
    private static partial nint New(int rows, int columns);

    [LibraryImport(Library, EntryPoint = "vterm_set_utf8")]
    private static partial void SetUtf8(nint terminal, int on);

    [LibraryImport(Library, EntryPoint = "vterm_obtain_screen")]
    private static partial nint ObtainScreen(nint terminal);

    [LibraryImport(Library, EntryPoint = "vterm_screen_reset")]
    private static partial void Reset(nint screen, int hard);

    [LibraryImport(Library, EntryPoint = "vterm_input_write")]
    private static partial nuint InputWrite(nint terminal, ReadOnlySpan<byte> bytes, nuint count);
}
