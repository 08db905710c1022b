using System.Buffers;
using System.Text;

namespace Pty.Core.Screens;

/// <summary>
/// The parser of escape sequences. It knows the syntax of ECMA-48 in UTF-8, and not their meaning. Its result does not
/// depend on how the bytes were split.
/// </summary>
internal sealed partial class Parser(ISequenceHandler handler)
{
    public const int MaxStringLength = 8192;
    public const int MaxLongOscLength = 1 << 20;
    public const byte Escape = 0x1b;

    private const int InitialCapacity = 32;
    private const byte Bell = 7;
    private const byte Cancel = 0x18;
    private const byte Substitute = 0x1a;
    private const byte Delete = 0x7f;

    // ESC and the byte that tells the kind.
    private const int IntroducerLength = 2;

    private readonly ControlSequence sequence = new();

    // The bytes of the unfinished character or sequence. Of a sequence that is being skipped, only the introducer.
    private byte[] buffer = new byte[InitialCapacity];
    private int length;
    private State state;
    private bool skipping;
    private byte previous;

    private enum State
    {
        Text,
        Character,
        AfterEscape,
        ControlSequence,
        String,

        /// <summary>The next byte tells whether a string of several lines is being closed, or was text.</summary>
        AfterLines,
    }

    private ReadOnlySpan<byte> Buffered => buffer.AsSpan(0, length);

    private bool HoldsLines => handler.Unterminated != UnterminatedSequence.IsSkipped && Buffered.Contains((byte)'\n');

    /// <summary>Whether an OSC may have <see cref="MaxLongOscLength"/> bytes, as a clipboard's text needs.</summary>
    public bool AcceptsLongOsc { get; set; }

    /// <summary>Whether the bytes so far end between two sequences or characters.</summary>
    public bool IsIdle => state == State.Text;

    private int Bound =>
        state switch
        {
            State.String when AcceptsLongOsc && buffer[1] == ']' => MaxLongOscLength,
            State.String => MaxStringLength,
            _ => ControlSequence.MaxBodyLength,
        };

    public void Write(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            int used;
            if (state != State.Text)
            {
                used = Step(bytes[0]);
            }
            else if (bytes[0] == Escape)
            {
                used = ReadSequence(bytes);
            }
            else
            {
                used = handler.TakeWord(bytes);
                used = used > 0 ? used : ReadText(bytes);
            }

            bytes = bytes[used..];
        }
    }

    /// <summary>At the end of the output, an unfinished string may hold text that was meant to be seen.</summary>
    public void Finish()
    {
        if (state is State.String or State.AfterLines && handler.Unterminated != UnterminatedSequence.IsSkipped)
        {
            EmitAsText();
        }

        if (state == State.Character)
        {
            handler.OnText(Buffered);
        }

        Reset();
    }

    /// <summary>
    /// Treats an open control string that contains a line ending as unterminated, because a reader needs the text now.
    /// </summary>
    public void ReleaseLines()
    {
        if (state == State.String && HoldsLines)
        {
            EmitAsText();
        }
    }

    /// <summary>How many bytes at the end could still become a character.</summary>
    private static int LengthOfPartialCharacter(ReadOnlySpan<byte> text)
    {
        for (int length = 1; length <= Math.Min(text.Length, 3) && text[^length] >= 0x80; length++)
        {
            if (text[^length] >= 0xc0)
            {
                return Rune.DecodeFromUtf8(text[^length..], out _, out _) == OperationStatus.NeedMoreData ? length : 0;
            }
        }

        return 0;
    }

    private int ReadText(ReadOnlySpan<byte> bytes)
    {
        int end = bytes.IndexOf(Escape);
        if (end >= 0)
        {
            handler.OnText(bytes[..end]);
            return end;
        }

        end = bytes.Length - LengthOfPartialCharacter(bytes);
        handler.OnText(bytes[..end]);
        BeginCharacter(bytes[end..]);
        return bytes.Length;
    }

    private int ReadSequence(ReadOnlySpan<byte> bytes)
    {
        // Nearly every sequence arrives whole, and is read where it lies.
        if (bytes is [_, (byte)'[', .. var rest] && sequence.Read(rest) is > 0 and int count)
        {
            handler.OnSequence(sequence);
            return IntroducerLength + count;
        }

        BeginEscape();
        return 1;
    }

    /// <summary>Returns 1, or 0 if the byte has ended what came before and is still to be read.</summary>
    private int Step(byte next)
    {
        if (state == State.Character)
        {
            return ContinueCharacter(next);
        }

        if (state == State.AfterLines)
        {
            EndLines(isClosed: next == '\\');
            return 0;
        }

        if (EndsAsText(next))
        {
            // The line ending is still to be read, and a carriage return before it has been skipped.
            bool lacksReturn = skipping && next == '\n' && previous == '\r';
            EmitAsText();
            handler.OnText(lacksReturn ? "\r"u8 : []);
            return 0;
        }

        if (next is Cancel or Substitute)
        {
            Reset();
        }
        else if (state == State.String)
        {
            ContinueString(next);
        }
        else if (next is Escape or > Delete)
        {
            Reset();
            return 0;
        }
        else if (next < ' ')
        {
            // A control character acts at once, and the sequence goes on around it.
            handler.OnText(new ReadOnlySpan<byte>(in next));
        }
        else if (next != Delete)
        {
            ContinueSequence(next);
        }

        return 1;
    }

    /// <summary>Whether this byte shows a reader of text that what came before it will never be a sequence.</summary>
    private bool EndsAsText(byte next) =>
        next switch
        {
            Cancel or Substitute => HoldsLines,
            (byte)'\n' => handler.Unterminated == UnterminatedSequence.IsTextFromLineEnd
                && (state != State.String || skipping),
            _ => false,
        };

    private void EndLines(bool isClosed)
    {
        if (isClosed)
        {
            handler.OnString(buffer[1], Buffered[IntroducerLength..], endedByBell: false);
            Reset();
        }
        else
        {
            EmitAsText();
            Finish();
        }

        BeginEscape();
    }

    private int ContinueCharacter(byte next)
    {
        Append(next);
        if (LengthOfPartialCharacter(Buffered) == length)
        {
            return 1;
        }

        Rune.DecodeFromUtf8(Buffered, out _, out int used);
        int taken = used == length ? 1 : 0;
        Reset();
        handler.OnText(buffer.AsSpan(0, used));
        return taken;
    }

    private void ContinueSequence(byte next)
    {
        if (length == 1 && next is (byte)'[' or (byte)']' or (byte)'P' or (byte)'X' or (byte)'^' or (byte)'_')
        {
            state = next == '[' ? State.ControlSequence : State.String;
            Append(next);
        }
        else if (next < (state == State.AfterEscape ? '0' : '@'))
        {
            Collect(next);
        }
        else if (skipping)
        {
            Reset();
        }
        else if (state == State.AfterEscape)
        {
            byte intermediate = length switch
            {
                1 => 0,
                2 => buffer[1],
                _ => ControlSequence.Malformed,
            };
            Reset();
            handler.OnEscape(intermediate, next);
        }
        else
        {
            Append(next);
            sequence.Read(Buffered[IntroducerLength..]);
            Reset();
            handler.OnSequence(sequence);
        }
    }

    private void ContinueString(byte next)
    {
        // ESC \ is then a sequence of its own, which does nothing. C2 9C is the terminator's one-character form.
        bool terminator = previous == 0xc2 && next == 0x9c;

        // On a terminal BEL ends only an OSC. CI systems end an APC with it too, and the text after that must not be lost.
        // Only a DCS may have it as data.
        bool endsAtBell =
            buffer[1] == ']' || (buffer[1] != 'P' && handler.Unterminated != UnterminatedSequence.IsSkipped);
        if (!(terminator || next == Escape || (next == Bell && endsAtBell)))
        {
            Collect(next);
            return;
        }

        if (next == Escape && HoldsLines)
        {
            state = State.AfterLines;
            return;
        }

        // The parser is reset first, because a subscriber may take a snapshot.
        ReadOnlySpan<byte> whole = skipping ? [] : Buffered[..^(terminator ? 1 : 0)];
        Reset();
        if (!whole.IsEmpty)
        {
            handler.OnString(whole[1], whole[IntroducerLength..], next == Bell);
        }

        if (buffer.Length > 2 * MaxStringLength)
        {
            buffer = new byte[InitialCapacity];
        }

        if (next == Escape)
        {
            BeginEscape();
        }
    }

    private void Collect(byte next)
    {
        previous = next;
        if (!skipping)
        {
            Append(next);
        }

        if (length - IntroducerLength <= Bound)
        {
            return;
        }

        if (handler.Unterminated == UnterminatedSequence.IsText || HoldsLines)
        {
            EmitAsText();
        }
        else
        {
            skipping = true;
            length = IntroducerLength;
        }
    }

    /// <summary>Passes the buffered bytes on as text, as far as the handler wants that.</summary>
    private void EmitAsText()
    {
        ReadOnlySpan<byte> body = Buffered[(state == State.AfterEscape ? 1 : IntroducerLength)..];
        if (handler.Unterminated == UnterminatedSequence.IsTextFromLineEnd)
        {
            int lineEnd = body.IndexOf((byte)'\n');
            body = lineEnd < 0 ? [] : body[body[..lineEnd].TrimEnd((byte)'\r').Length..];
        }

        byte[] text = body.ToArray();
        Reset();
        ReadText(text);
    }

    private void BeginEscape()
    {
        state = State.AfterEscape;
        Append(Escape);
    }

    private void BeginCharacter(ReadOnlySpan<byte> start)
    {
        start.CopyTo(buffer);
        state = start.IsEmpty ? State.Text : State.Character;
        length = start.Length;
    }

    private void Append(byte next)
    {
        if (length == buffer.Length)
        {
            Array.Resize(ref buffer, length * 2);
        }

        buffer[length++] = next;
    }

    private void Reset()
    {
        state = State.Text;
        length = 0;
        skipping = false;
        previous = 0;
    }
}
