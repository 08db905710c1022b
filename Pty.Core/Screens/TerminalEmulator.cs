using System.Buffers;
using System.Text;
using Pty.Core.Screens;

namespace Pty.Core;

// This is the entry point of Screens/. Parsing/ knows the syntax of escape sequences, Xterm/ their meaning, and Cells/
// stores the result. Output/ turns a snapshot into text, ANSI or SVG, and Encoding/ turns keys and the mouse into bytes.
// With a Transcript attached (Text/), the same emulator also yields ExactText.

/// <summary>
/// A terminal emulator without a window, compatible with xterm. It turns a program's output into a screen and into
/// replies to terminal queries. It does no I/O and runs on every operating system. It is not thread-safe.
/// </summary>
/// <include file="Package/Examples.xml" path="*/TerminalEmulator/*"/>
public sealed class TerminalEmulator
{
    internal const int MaxDimension = 4096;

    private readonly Parser parser;

    /// <summary>Makes a blank screen.</summary>
    /// <param name="size">1 to 4,096 columns and rows.</param>
    /// <exception cref="ArgumentOutOfRangeException">The size is outside that range.</exception>
    public TerminalEmulator(WindowSize size)
    {
        Xterm = new Xterm(Validate(size, nameof(size)));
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
    /// Receives the replies to terminal queries during <see cref="Write"/>. Write them to the pty. Null means that
    /// queries get no reply.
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
        set => Xterm.Resize(Validate(value, nameof(value)));
    }

    /// <summary>
    /// The colours that programs are told when they ask (OSC 4 and 10 to 12), and that a reset returns to. Setting it
    /// keeps the colours that the program has changed; <see cref="ScreenSnapshot.Theme"/> has both.
    /// </summary>
    public ScreenTheme Theme
    {
        get => Xterm.BasePalette.Theme;
        set => Xterm.SetBasePalette((value ?? throw new ArgumentNullException(nameof(value))).Colours);
    }

    internal Xterm Xterm { get; }

    /// <summary>
    /// Raised during <see cref="Write"/> for each BEL. The handler must neither throw nor call Write.
    /// </summary>
    public event Action? Bell
    {
        add => Xterm.Bell += value;
        remove => Xterm.Bell -= value;
    }

    /// <summary>
    /// Raised during <see cref="Write"/> for each OSC that the emulator does not handle itself, with its number and the
    /// rest: <c>ESC ] 52 ; c ; aGk= BEL</c> gives 52 and "c;aGk=". While there is a handler, an OSC may be 1 MiB long.
    /// The text is untrusted program output. The handler must neither throw nor call Write.
    /// </summary>
    public event Action<int, string>? OscReceived
    {
        add
        {
            Xterm.OscReceived += value;
            parser.AcceptsLongOsc = Xterm.OscReceived is not null;
        }
        remove
        {
            Xterm.OscReceived -= value;
            parser.AcceptsLongOsc = Xterm.OscReceived is not null;
        }
    }

    /// <summary>Processes more of the program's output. It accepts any bytes.</summary>
    /// <param name="output">UTF-8, split anywhere. Invalid bytes show as U+FFFD.</param>
    public void Write(ReadOnlySpan<byte> output) => parser.Write(output);

    /// <summary>The screen as it is now. The cost depends on the screen's size, and not on the scrollback's.</summary>
    public ScreenSnapshot Snapshot() => new(Xterm.Freeze(), parser.Unfinished());

    /// <summary>
    /// The bytes to write to the pty for a key press, in the program's current modes. They are xterm's, or those of
    /// modifyOtherKeys or the kitty keyboard protocol if the program has enabled one. Key releases are not encoded.
    /// </summary>
    /// <param name="key">
    /// The key. A printable <see cref="ConsoleKeyInfo.KeyChar"/> decides, so any layout works.
    /// </param>
    /// <returns>Empty for a key that a terminal cannot send, and for half of a surrogate pair.</returns>
    public byte[] EncodeKey(ConsoleKeyInfo key) => Keyboard.Encode(key, Xterm.KeyboardModes);

    /// <summary>
    /// The bytes to write to the pty for a mouse event, in the encoding that the program has enabled.
    /// </summary>
    /// <param name="action">What the mouse did.</param>
    /// <param name="button">
    /// The button. It is ignored for the wheel and for <see cref="TerminalMouseAction.Move"/>.
    /// </param>
    /// <param name="position">
    /// The cell. One outside the screen, as in a drag past the edge, counts as the nearest.
    /// </param>
    /// <param name="modifiers">The keys that are held.</param>
    /// <returns>Empty if the program has not asked for this kind of event, or cannot be told this position.</returns>
    public byte[] EncodeMouse(
        TerminalMouseAction action,
        TerminalMouseButton button,
        ScreenPosition position,
        ConsoleModifiers modifiers = ConsoleModifiers.None
    )
    {
        var nearest = new ScreenPosition(
            Math.Clamp(position.Column, 0, Size.Columns - 1),
            Math.Clamp(position.Row, 0, Size.Rows - 1)
        );
        return MouseEncoder.Encode(
            Xterm.Modes,
            action,
            MouseEncoder.Validate(button),
            nearest,
            Keyboard.Validate(modifiers)
        );
    }

    /// <summary>
    /// The bytes to write to the pty for a paste, with each line ending as "\r". If the program has enabled bracketed
    /// paste, they are bracketed, and control characters other than tabs and line endings are dropped, so that the text
    /// cannot end the paste.
    /// </summary>
    /// <param name="text">The text.</param>
    /// <exception cref="ArgumentException">The text has half of a surrogate pair.</exception>
    public byte[] EncodePaste(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        return Keyboard.Paste(text, Xterm.Modes, Encoding.UTF8);
    }

    /// <summary>The bytes to write to the pty when the window gains or loses the focus.</summary>
    /// <param name="hasFocus">Whether it has the focus now.</param>
    /// <returns>Empty unless the program has enabled focus events (mode 1004).</returns>
    public byte[] EncodeFocus(bool hasFocus) =>
        Xterm.Has(Modes.FocusEvents) ? [Parser.Escape, (byte)'[', (byte)(hasFocus ? 'I' : 'O')] : [];

    internal static WindowSize Validate(WindowSize size, string parameter) =>
        size is { Columns: >= 1 and <= MaxDimension, Rows: >= 1 and <= MaxDimension }
            ? size
            : throw new ArgumentOutOfRangeException(
                parameter,
                $"A screen has from 1 to 4096 columns and rows, not {size.Columns} by {size.Rows}."
            );

    /// <summary>The nearest that a screen can come to a terminal's size, where 0 means unknown.</summary>
    internal static WindowSize Nearest(WindowSize size) =>
        size with
        {
            Columns = size.Columns == 0 ? 80 : Math.Min(size.Columns, MaxDimension),
            Rows = size.Rows == 0 ? 24 : Math.Min(size.Rows, MaxDimension),
        };

    /// <summary>As <see cref="ScreenSnapshot.ToAnsi"/>, in bytes that any terminal understands.</summary>
    internal byte[] Replay() => [.. Encoding.UTF8.GetBytes(AnsiWriter.Write(Xterm)), .. parser.UnfinishedBytes()];

    /// <inheritdoc cref="Parser.UnfinishedBytes"/>
    internal byte[] UnfinishedBytes() => parser.UnfinishedBytes();

    /// <summary>The output has ended: a character that it cut short shows as U+FFFD.</summary>
    internal void Finish()
    {
        parser.Finish();
        Xterm.ApplyDeferredErase();
    }

    /// <inheritdoc cref="Parser.ReleaseLines"/>
    internal void ReleaseLines() => parser.ReleaseLines();
}
