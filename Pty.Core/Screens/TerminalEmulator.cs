using System.Buffers;
using System.Text;
using Pty.Core.Screens;

namespace Pty.Core;

/// <summary>
/// An xterm with no window: a program's output goes in, and a screen and the answers to its questions come out.
/// It does no I/O and runs on every system. Use it from one thread at a time.
/// </summary>
public sealed class TerminalEmulator
{
    internal const int LargestSide = 4096;

    private readonly Parser parser;

    /// <summary>Makes a blank screen.</summary>
    /// <param name="size">1 to 4,096 columns and rows.</param>
    /// <exception cref="ArgumentOutOfRangeException">The size is outside that range.</exception>
    public TerminalEmulator(WindowSize size)
    {
        Xterm = new Xterm(Checked(size, nameof(size)));
        parser = new Parser(Xterm);
    }

    /// <summary>
    /// How many rows to keep once they have scrolled off the top of the main screen: 1,000 by default.
    /// </summary>
    /// <exception cref="ArgumentOutOfRangeException">The value is negative.</exception>
    public int ScrollbackLines
    {
        get => Xterm.Scrollback.Limit;
        init
        {
            ArgumentOutOfRangeException.ThrowIfNegative(value, nameof(ScrollbackLines));
            Xterm.Scrollback = new Scrollback(value);
        }
    }

    /// <summary>
    /// Gets the answers to the program's questions during <see cref="Write"/>, for you to type at it. Null means no
    /// answers.
    /// </summary>
    public IBufferWriter<byte>? Replies
    {
        get => Xterm.Replies;
        init => Xterm.Replies = value;
    }

    /// <summary>
    /// The size. On a change, the wrapped lines of the main screen and its scrollback flow again; the alternate screen
    /// is cut or padded.
    /// </summary>
    /// <exception cref="ArgumentOutOfRangeException">The columns or rows are not from 1 to 4,096.</exception>
    public WindowSize Size
    {
        get => Xterm.Size;
        set => Xterm.Resize(Checked(value, nameof(value)));
    }

    internal Xterm Xterm { get; }

    /// <summary>Takes more of the program's output. No bytes make it throw.</summary>
    /// <param name="output">UTF-8, split anywhere. Invalid bytes show as U+FFFD.</param>
    public void Write(ReadOnlySpan<byte> output) => parser.Write(output);

    /// <summary>The screen as it is now. The cost depends on the screen's size, and not on the scrollback's.</summary>
    public ScreenSnapshot Snapshot() => new(Xterm.Freeze(), parser.Unfinished());

    internal static WindowSize Checked(WindowSize size, string parameter) =>
        size is { Columns: >= 1 and <= LargestSide, Rows: >= 1 and <= LargestSide }
            ? size
            : throw new ArgumentOutOfRangeException(
                parameter,
                $"A screen has from 1 to 4096 columns and rows, not {size.Columns} by {size.Rows}."
            );

    /// <summary>The nearest that a screen can come to a terminal's size, where 0 means unknown.</summary>
    internal static WindowSize Nearest(WindowSize size) =>
        size with
        {
            Columns = size.Columns == 0 ? 80 : Math.Min(size.Columns, LargestSide),
            Rows = size.Rows == 0 ? 24 : Math.Min(size.Rows, LargestSide),
        };

    /// <summary>As <see cref="ScreenSnapshot.ToAnsi"/>, in bytes that any terminal understands.</summary>
    internal byte[] Replay() => [.. Encoding.UTF8.GetBytes(AnsiWriter.Write(Xterm)), .. parser.UnfinishedBytes()];

    /// <summary>The output has ended: a character that it cut short shows as U+FFFD.</summary>
    internal void Finish() => parser.Finish();

    /// <inheritdoc cref="Parser.ReleaseLines"/>
    internal void ReleaseLines() => parser.ReleaseLines();
}
