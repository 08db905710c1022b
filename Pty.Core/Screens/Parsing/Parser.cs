using System.Buffers;
using System.Text;

namespace Pty.Core.Screens;

/// <summary>
/// The library's one parser of escape sequences. It knows the syntax of ECMA-48 in UTF-8, and no meaning.
/// What it finds does not depend on where the bytes were split.
/// </summary>
internal sealed class Parser(ISequenceHandler handler)
{
    public const int LongestString = 8192;
    public const byte Escape = 0x1b;

    private const byte Bell = 7,
        Cancel = 0x18,
        Substitute = 0x1a,
        Delete = 0x7f;

    // ESC and the byte that tells the kind.
    private const int IntroducerLength = 2;

    private readonly ControlSequence sequence = new();

    // What has come of the unfinished character or sequence. Of one that is being skipped, just the introducer.
    private byte[] held = new byte[32];
    private int length;
    private State state;
    private bool skipping;
    private byte previous;
    private PartialCharacter? carried;

    private enum State
    {
        Text,
        Character,
        AfterEscape,
        ControlSequence,
        String,
    }

    private ReadOnlySpan<byte> Held => held.AsSpan(0, length);

    private int Bound => state == State.String ? LongestString : ControlSequence.LongestBody;

    public void Write(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            bytes = bytes[
                (
                    state != State.Text ? Step(bytes[0])
                    : bytes[0] == Escape ? ReadSequence(bytes)
                    : ReadText(bytes)
                )..
            ];
        }
    }

    /// <summary>At the end of the output, an unfinished string may hold text that was meant to be seen.</summary>
    public void Finish()
    {
        if (state == State.String && handler.KeepsUnfinished)
        {
            GiveUp();
        }

        if (state == State.Character)
        {
            handler.OnText(Held);
        }

        Reset();
    }

    /// <summary>Text that brings another parser to this one's state.</summary>
    public string Unfinished()
    {
        ReadOnlySpan<byte> tail =
            !skipping ? Held[^PartialCharacter.LengthAtEnd(Held)..]
            : previous == 0xc2 ? [0xc2]
            : [];
        string whole = skipping
            ? Encoding.ASCII.GetString(Held) + new string(state == State.AfterEscape ? ' ' : '0', Bound + 1)
            : Spell(Held[..^tail.Length]);
        return tail.IsEmpty ? whole : new PartialCharacter(Encoding.UTF8.GetByteCount(whole), tail.ToArray()) + whole;
    }

    /// <summary>U+FFFD would take more bytes than the invalid ones, and bring the bound nearer. So they are spelled as DEL, padded with NUL.</summary>
    private static string Spell(ReadOnlySpan<byte> bytes)
    {
        var text = new StringBuilder();
        for (int used; !bytes.IsEmpty; bytes = bytes[used..])
        {
            text.Append(
                Rune.DecodeFromUtf8(bytes, out Rune character, out used) == OperationStatus.Done
                    ? character.ToString()
                    : "\x7f".PadRight(used, '\0')
            );
        }

        return text.ToString();
    }

    private int ReadText(ReadOnlySpan<byte> bytes)
    {
        int end = bytes.IndexOf(Escape);
        if (end >= 0)
        {
            handler.OnText(bytes[..end]);
            return end;
        }

        end = bytes.Length - PartialCharacter.LengthAtEnd(bytes);
        handler.OnText(bytes[..end]);
        BeginCharacter(bytes[end..]);
        return bytes.Length;
    }

    private int ReadSequence(ReadOnlySpan<byte> bytes)
    {
        // Nearly every sequence arrives whole, and is read where it lies.
        if (bytes is [_, (byte)'[', .. var rest] && sequence.Read(rest) is > 0 and int count)
        {
            Dispatch();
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

        if (carried is { } partial && state == State.String && (skipping || length >= partial.Place))
        {
            carried = null;
            Write(partial.Bytes);
        }

        return 1;
    }

    private int ContinueCharacter(byte next)
    {
        Append(next);
        if (PartialCharacter.LengthAtEnd(Held) == length)
        {
            return 1;
        }

        Rune.DecodeFromUtf8(Held, out _, out int used);
        int taken = used == length ? 1 : 0;
        Reset();
        handler.OnText(held.AsSpan(0, used));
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
            Hold(next);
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
                2 => held[1],
                _ => ControlSequence.Malformed,
            };
            Reset();
            handler.OnEscape(intermediate, next);
        }
        else
        {
            Append(next);
            sequence.Read(Held[IntroducerLength..]);
            Reset();
            Dispatch();
        }
    }

    private void ContinueString(byte next)
    {
        // ESC \ is then a sequence of its own, which does nothing. C2 9C is the terminator's one-character form.
        bool terminator = previous == 0xc2 && next == 0x9c;
        if (!(terminator || next == Escape || (next == Bell && held[1] == ']')))
        {
            Hold(next);
            return;
        }

        if (!skipping)
        {
            handler.OnString(held[1], Held[IntroducerLength..^(terminator ? 1 : 0)], next == Bell);
        }

        Reset();
        carried = null;
        if (next == Escape)
        {
            BeginEscape();
        }
    }

    private void Dispatch()
    {
        carried = sequence.Prefix == '>' ? PartialCharacter.From(sequence) : null;
        if (carried is not { } partial)
        {
            handler.OnSequence(sequence);
        }
        else if (partial.Place == 0)
        {
            carried = null;
            BeginCharacter(partial.Bytes);
        }
    }

    private void Hold(byte next)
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

        if (handler.KeepsUnfinished)
        {
            GiveUp();
        }
        else
        {
            (skipping, length) = (true, IntroducerLength);
        }
    }

    private void GiveUp()
    {
        byte[] text = Held[(state == State.AfterEscape ? 1 : IntroducerLength)..].ToArray();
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
        start.CopyTo(held);
        (state, length) = (start.IsEmpty ? State.Text : State.Character, start.Length);
    }

    private void Append(byte next)
    {
        if (length == held.Length)
        {
            Array.Resize(ref held, length * 2);
        }

        held[length++] = next;
    }

    private void Reset() => (state, length, skipping, previous) = (State.Text, 0, false, 0);
}
