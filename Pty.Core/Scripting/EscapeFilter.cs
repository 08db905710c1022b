namespace Pty.Core.Scripting;

/// <summary>
/// Drops the escape sequences of ECMA-48 from text that arrives in pieces. It decides one character at a time, so the
/// result does not depend on where the pieces end. A sequence that runs past its bound was none: its text is kept.
/// </summary>
internal sealed class EscapeFilter(TextBuffer output)
{
    public const int LongestControlSequence = 256;
    public const int LongestString = 8192;

    private const char Escape = '\e', Bell = '\a', Cancel = '\x18', Substitute = '\x1a', StringTerminator = '\x9c';

    private readonly TextBuffer held = new();
    private State state;

    private enum State
    {
        Text,
        AfterEscape,

        /// <summary>As in ESC ( B.</summary>
        Intermediate,

        /// <summary>As in ESC [ 1 m.</summary>
        ControlSequence,

        /// <summary>A title, a hyperlink or the like, up to BEL or ESC \.</summary>
        String,
    }

    public void Append(ReadOnlySpan<char> text)
    {
        while (!text.IsEmpty)
        {
            if (state != State.Text)
            {
                Step(text[0]);
                text = text[1..];
            }
            else if (text.IndexOf(Escape) is >= 0 and int at)
            {
                output.Append(text[..at]);
                state = State.AfterEscape;
                text = text[(at + 1)..];
            }
            else
            {
                output.Append(text);
                return;
            }
        }
    }

    /// <summary>At the end of the output, an unfinished string may hold text that was meant to be seen.</summary>
    public void Finish() => Enter(State.Text, keepHeld: state == State.String);

    private void Step(char c)
    {
        switch (state, c)
        {
            // This also ends a string: ESC \ is then dropped as a sequence of its own.
            case (_, Escape):
                Enter(State.AfterEscape);
                break;
            case (_, Cancel or Substitute) or (State.String, Bell or StringTerminator):
                Enter(State.Text);
                break;
            case (State.String, not ('\r' or '\n')):
                Hold(c, LongestString);
                break;
            case (State.AfterEscape, '['):
                Enter(State.ControlSequence);
                break;
            case (State.AfterEscape, ']' or 'P' or 'X' or '^' or '_'):
                Enter(State.String);
                break;
            case (State.AfterEscape or State.Intermediate, >= ' ' and <= '/'):
                state = State.Intermediate;
                Hold(c, LongestControlSequence);
                break;
            case (State.ControlSequence, >= ' ' and <= '?'):
                Hold(c, LongestControlSequence);
                break;
            case (not State.String, >= '0' and <= '~'):
                Enter(State.Text);
                break;
            default:
                // No sequence holds a line end, and only a string holds other controls or anything beyond ASCII.
                Enter(State.Text, keepHeld: state == State.String);
                output.Append(c);
                break;
        }
    }

    private void Hold(char c, int limit)
    {
        held.Append(c);
        if (held.Text.Length > limit)
        {
            Enter(State.Text, keepHeld: true);
        }
    }

    private void Enter(State next, bool keepHeld = false)
    {
        if (keepHeld)
        {
            output.Append(held.Text);
        }

        held.Clear();
        state = next;
    }
}
