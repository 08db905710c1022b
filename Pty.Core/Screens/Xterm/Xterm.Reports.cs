using System.Buffers;
using System.Globalization;

namespace Pty.Core.Screens;

// Replies to terminal queries. Each is one write, of fixed text and numbers. Text that a program wrote is never sent
// back, because printing a file must not be able to type a command.
internal sealed partial class Xterm
{
    /// <summary>DA1, DECID: a VT220 with colour.</summary>
    private void ReportAttributes() => Reply("\e[?62;22c");

    /// <summary>DA2</summary>
    private void ReportModel() => Reply("\e[>1;10;0c");

    /// <summary>XTVERSION</summary>
    private void ReportVersion() => Reply("\eP>|Pty.Core\e\\");

    /// <summary>DSR, CPR, DECXCPR</summary>
    private void ReportStatus(ControlSequence sequence)
    {
        switch ((char)sequence.Prefix, sequence[0])
        {
            case ('\0', 5):
                Reply("\e[0n");
                break;
            case ('\0', 6):
                Reply("\e[#;#R", RelativeY + 1, RelativeX + 1);
                break;
            case ('?', 6):
                Reply("\e[?#;#R", RelativeY + 1, RelativeX + 1);
                break;
        }
    }

    /// <summary>DECRQM</summary>
    private void ReportMode(bool isPrivate, int number) =>
        Reply(
            isPrivate ? "\e[?#;#$y" : "\e[#;#$y",
            number,
            IsSet(isPrivate, number) switch
            {
                true => 1,
                false => 2,
                null => 0,
            }
        );

    /// <summary>XTWINOPS</summary>
    private void OperateWindow(int operation, int which)
    {
        switch (operation)
        {
            case 14 when Size is { PixelWidth: > 0, PixelHeight: > 0 }:
                Reply("\e[4;#;#t", Size.PixelHeight, Size.PixelWidth);
                break;
            case 18:
                Reply("\e[8;#;#t", Rows, Columns);
                break;
            case 22 when which is 0 or 2:
                SaveTitle();
                break;
            case 23 when which is 0 or 2:
                RestoreTitle();
                break;
        }
    }

    /// <summary>OSC 4, 10, 11 and 12 with "?". The reply has the query's terminator.</summary>
    private void ReportColour(string pattern, int number, int colour, bool endedByBell) =>
        Reply(
            pattern + (endedByBell ? "\a" : "\e\\"),
            number,
            (colour >> 16) * 0x101,
            ((colour >> 8) & 0xff) * 0x101,
            (colour & 0xff) * 0x101
        );

    /// <summary>In the pattern, # takes the next number, and % takes it as four hexadecimal digits.</summary>
    private void Reply(string pattern, params ReadOnlySpan<int> numbers)
    {
        if (Replies is null)
        {
            return;
        }

        Span<byte> reply = stackalloc byte[32];
        int length = 0;
        int next = 0;
        foreach (char c in pattern)
        {
            int written = 1;
            reply[length] = (byte)c;
            if (c is '#' or '%')
            {
                numbers[next++]
                    .TryFormat(reply[length..], out written, c == '%' ? "x4" : "", CultureInfo.InvariantCulture);
            }

            length += written;
        }

        Replies.Write(reply[..length]);
    }
}
