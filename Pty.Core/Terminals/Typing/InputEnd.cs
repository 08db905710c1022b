using System.Diagnostics;
using Pty.Core.IO;

namespace Pty.Core.Terminals;

/// <summary>
/// The end of an input. A pipe stays at its end, but an end-of-file character is used up by one read, so another is
/// typed whenever the program waits. A line editor takes the character as its end too, and gets it once. To any other
/// program outside canonical mode it would be data.
/// </summary>
internal sealed class InputEnd(PtyPair terminal, Lookout lookout)
{
    private const int LongestPauseMilliseconds = 100;

    // How long the character is left for a program that is not seen to be reading. It is then taken back, since it
    // would become a NUL with the next change of mode.
    private static readonly TimeSpan Offer = TimeSpan.FromMilliseconds(200);

    private readonly Stopwatch sinceLastStep = Stopwatch.StartNew();
    private bool isOnOffer;
    private int? toldEditor;

    public async Task KeepTypingAsync(CancellationToken cancellationToken)
    {
        var backoff = new Backoff(LongestPauseMilliseconds);
        while (true)
        {
            if (await TryTypeAsync(cancellationToken).ConfigureAwait(false))
            {
                // A program that asks again and again, whatever it is told, must not be answered at full speed.
                await Task.Delay(1, cancellationToken).ConfigureAwait(false);
                backoff = new Backoff(LongestPauseMilliseconds);
            }

            await backoff.PauseAsync(cancellationToken).ConfigureAwait(false);
        }
    }

    private async Task<bool> TryTypeAsync(CancellationToken cancellationToken)
    {
        using Typist.Turn turn = await terminal.Typist.TakeTurnAsync(cancellationToken).ConfigureAwait(false);
        if (CharacterToType() is not { } character)
        {
            return false;
        }

        await turn.TypeAsync(new[] { character }, cancellationToken).ConfigureAwait(false);
        return true;
    }

    /// <summary>The end-of-file character, if now is the moment for one.</summary>
    private byte? CharacterToType()
    {
        using var input = new InputQueue(terminal);
        if (input.HasUnread)
        {
            WatchOffer(input);
            return null;
        }

        isOnOffer = false;
        Evidence seen = lookout.Look();
        Verdict verdict = Judge.Weigh(seen);
        bool isAwaited = seen.IsListening && verdict > Verdict.Behind;
        bool mayBeAwaited = isAwaited || (seen.Listener == Listener.Hidden && verdict > Verdict.Busy);
        Termios attributes = terminal.Attributes;
        int? editor = attributes.IsLineEditor ? terminal.ForegroundProcessGroup : null;
        bool isNewEditor = editor is not null && editor != toldEditor;
        if (attributes.EndOfFileCharacter == 0 || !(attributes.IsCanonical || isNewEditor))
        {
            sinceLastStep.Restart();
            return null;
        }

        if (!mayBeAwaited && sinceLastStep.Elapsed < Typist.Patience)
        {
            return null;
        }

        sinceLastStep.Restart();
        toldEditor = editor;

        // One that hands over the rest of a line is no offer, since taking it back would take the line too.
        isOnOffer = !isAwaited && attributes.IsCanonical && !terminal.Typist.IsInLine;
        return attributes.EndOfFileCharacter;
    }

    private void WatchOffer(InputQueue input)
    {
        if (!isOnOffer)
        {
            sinceLastStep.Restart();
        }
        else if (sinceLastStep.Elapsed > Offer || !terminal.Attributes.IsCanonical)
        {
            input.Discard();
        }
    }
}
