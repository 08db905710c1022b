using System.Runtime.CompilerServices;
using Pty.Core.Interop;

namespace Pty.Core;

/// <summary>A terminal's size. Each value is from 0 to 65,535, where 0 means unknown.</summary>
/// <param name="Columns">The width in characters.</param>
/// <param name="Rows">The height in lines.</param>
/// <param name="PixelWidth">The width in pixels.</param>
/// <param name="PixelHeight">The height in pixels.</param>
/// <exception cref="ArgumentOutOfRangeException">A value is outside that range.</exception>
public readonly record struct WindowSize(int Columns, int Rows, int PixelWidth = 0, int PixelHeight = 0)
{
    /// <summary>
    /// The size of the terminal that this process runs on, or null if no standard stream is a terminal of known size.
    /// Start a child with it before <see cref="PtyProcess.AttachAsync"/>, so that its first screen fits.
    /// </summary>
    [OnlyOn("linux")]
    public static WindowSize? Host
    {
        get
        {
            Platform.ThrowIfUnsupported();
            return Of(1) ?? Of(0) ?? Of(2);
        }
    }

    /// <summary>The width in characters.</summary>
    public int Columns
    {
        get;
        init => field = InRange(value);
    } = InRange(Columns, nameof(Columns));

    /// <summary>The height in lines.</summary>
    public int Rows
    {
        get;
        init => field = InRange(value);
    } = InRange(Rows, nameof(Rows));

    /// <summary>The width in pixels.</summary>
    public int PixelWidth
    {
        get;
        init => field = InRange(value);
    } = InRange(PixelWidth, nameof(PixelWidth));

    /// <summary>The height in pixels.</summary>
    public int PixelHeight
    {
        get;
        init => field = InRange(value);
    } = InRange(PixelHeight, nameof(PixelHeight));

    /// <summary>Null unless the file descriptor is a terminal of known size.</summary>
    internal static WindowSize? Of(int fd) =>
        Tty.GetSize(fd, out Winsize size) == 0 && size is { ws_col: > 0, ws_row: > 0 } ? FromKernel(size) : null;

    internal static WindowSize FromKernel(Winsize size) =>
        new(size.ws_col, size.ws_row, size.ws_xpixel, size.ws_ypixel);

    internal Winsize ToKernel() =>
        new()
        {
            ws_col = (ushort)Columns,
            ws_row = (ushort)Rows,
            ws_xpixel = (ushort)PixelWidth,
            ws_ypixel = (ushort)PixelHeight,
        };

    private static int InRange(int value, [CallerMemberName] string name = "") =>
        value is >= 0 and <= ushort.MaxValue
            ? value
            : throw new ArgumentOutOfRangeException(name, value, $"A terminal's {name} must be from 0 to 65535.");
}
