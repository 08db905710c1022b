using System.Buffers;
using System.Text;

namespace Pty.Core.Tests.Screens;

/// <summary>Short ways to see what output does to a small screen.</summary>
internal static class Emulated
{
    public static TerminalEmulator Emulator(string output, int columns = 10, int rows = 4) =>
        new TerminalEmulator(new WindowSize(columns, rows)).After(output);

    public static TerminalEmulator After(this TerminalEmulator emulator, string output)
    {
        emulator.Write(Encoding.UTF8.GetBytes(output));
        return emulator;
    }

    public static ScreenSnapshot Screen(string output, int columns = 10, int rows = 4) =>
        Emulator(output, columns, rows).Snapshot();

    /// <summary>The rows of a screen of 10 by 4, with "|" between them and none at the end.</summary>
    public static string Shown(string output) => Screen(output).Shown();

    public static string Shown(this ScreenSnapshot screen) => string.Join('|', screen.Rows).TrimEnd('|');

    public static string Replies(string output)
    {
        var replies = new ArrayBufferWriter<byte>();
        new TerminalEmulator(new WindowSize(10, 4)) { Replies = replies }.After(output);
        return Encoding.UTF8.GetString(replies.WrittenSpan);
    }
}
