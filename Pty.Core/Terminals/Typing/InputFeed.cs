using System.Diagnostics;
using Pty.Core.IO;

namespace Pty.Core.Terminals;

/// <summary>Types input that no person is behind, such as a pipe's, so that the program gets what a pipe would give it.</summary>
/// <param name="terminal">Where to type.</param>
/// <param name="reader">The terminal's reader, if it is one that answers the program's questions.</param>
internal sealed class InputFeed(PtyPair terminal, ReadLoop? reader = null)
{
    // How long an end-of-file character is left for a program that is not seen to be reading. It is then
    // taken back, since it would become a NUL with the next change of mode.
    private static readonly TimeSpan Offer = TimeSpan.FromMilliseconds(200);

    private readonly Stopwatch unseen = new();
    private TimeSpan patience = Typist.Patience;
    private bool begun;
    private bool afterReturn;
    private bool offered;
    private int? toldEditor;

    /// <summary>Waits until the program first reads. Before that it may set another mode, and discard what is waiting.</summary>
    public async ValueTask BeginAsync(CancellationToken cancellationToken)
    {
        if (!begun)
        {
            await AwaitReaderAsync(cancellationToken).ConfigureAwait(false);
            begun = true;
        }
    }

    /// <summary>Types the next part, which it may overwrite. Unless the terminal is raw, "\r\n" is one line end.</summary>
    public async Task TypeAsync(Memory<byte> part, CancellationToken cancellationToken)
    {
        await BeginAsync(cancellationToken).ConfigureAwait(false);
        while (!part.IsEmpty)
        {
            // A line editor gives the terminal to the command that each line starts, in another mode. The kernel applies
            // a mode as it takes bytes in, so the next line waits for its reader.
            Termios attributes = terminal.Attributes;
            int end = attributes.IsLineEditor ? part.Span.IndexOfAny("\r\n"u8) + 1 : 0;
            Memory<byte> piece = end > 0 ? part[..end] : part;
            part = part[piece.Length..];
            await terminal
                .Typist.TypeAsync(piece[..JoinLineEnds(piece.Span, attributes.TakesReturnAsLineEnd)], cancellationToken)
                .ConfigureAwait(false);
            if (end > 0)
            {
                await AwaitReaderAsync(cancellationToken).ConfigureAwait(false);
            }
        }
    }

    /// <summary>
    /// Stands for the end of the input until it is cancelled. A pipe stays at its end, but an end-of-file character is
    /// used up by one read, so another is typed whenever the program waits. A line editor takes the character as its
    /// end too, and gets it once. To any other program outside canonical mode it would be data.
    /// </summary>
    public async Task EndAsync(CancellationToken cancellationToken)
    {
        await BeginAsync(cancellationToken).ConfigureAwait(false);
        unseen.Restart();
        for (var backoff = new Backoff(100); ; await backoff.PauseAsync(cancellationToken).ConfigureAwait(false))
        {
            using Typist.Turn turn = await terminal.Typist.TakeTurnAsync(cancellationToken).ConfigureAwait(false);
            if (EndToType() is { } end)
            {
                await turn.TypeAsync(new[] { end }, cancellationToken).ConfigureAwait(false);

                // A program that asks again and again, whatever it is told, must not be answered at full speed.
                await Task.Delay(1, cancellationToken).ConfigureAwait(false);
                backoff = new Backoff(100);
            }
        }
    }

    /// <summary>The end-of-file character, if now is the moment for one.</summary>
    private byte? EndToType()
    {
        using var input = new InputQueue(terminal);
        if (input.HasUnread)
        {
            if (!offered)
            {
                unseen.Restart();
            }
            else if (unseen.Elapsed > Offer || !terminal.Attributes.IsCanonical)
            {
                input.Discard();
            }

            return null;
        }

        offered = false;
        bool? awaited = input.IsAwaited is var seen && seen == true && IsAsking() ? false : seen;
        Termios attributes = terminal.Attributes;
        int? editor = attributes.IsLineEditor ? terminal.ForegroundProcessGroup : null;
        bool wanted =
            attributes.EndOfFileCharacter != 0
            && (attributes.IsCanonical || (editor is not null && editor != toldEditor));
        if (wanted && awaited == false && unseen.Elapsed < Typist.Patience)
        {
            return null;
        }

        unseen.Restart();
        if (!wanted)
        {
            return null;
        }

        (toldEditor, offered) = (editor, awaited != true && attributes.IsCanonical && !terminal.Typist.IsInLine);
        return attributes.EndOfFileCharacter;
    }

    private async ValueTask AwaitReaderAsync(CancellationToken cancellationToken)
    {
        // A program that has asked its terminal a question also sleeps in a read, but would take the input for the answer.
        var backoff = new Backoff();
        while (true)
        {
            patience = await terminal.Typist.AwaitReaderAsync(patience, cancellationToken).ConfigureAwait(false)
                ? patience
                : TimeSpan.Zero;
            if (backoff.Elapsed >= patience || !IsAsking())
            {
                return;
            }

            await backoff.PauseAsync(cancellationToken).ConfigureAwait(false);
        }
    }

    /// <summary>Follows a question and its answer in the order that they travel.</summary>
    private bool IsAsking()
    {
        if (reader is null || terminal.Attributes.IsCanonical)
        {
            return false;
        }

        long typed = terminal.Answers.LastTyped;
        reader.CatchUp();
        return terminal.OwesAnswer || terminal.Answers.LastTyped != typed || terminal.IsWaitingForInput == false;
    }

    private int JoinLineEnds(Span<byte> text, bool join)
    {
        int length = 0;
        foreach (byte value in text)
        {
            if (!(afterReturn && value == '\n'))
            {
                text[length++] = value;
            }

            afterReturn = join && value == '\r';
        }

        return length;
    }
}
