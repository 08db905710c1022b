using System.Diagnostics;
using Pty.Core.IO;

namespace Pty.Core.Input;

/// <summary>
/// Signals EOF at the end of piped input. A pipe stays at EOF, but a VEOF character (Ctrl-D) ends only one read, so
/// another is typed whenever the program reads again. A line editor also takes the character as EOF, and gets it once.
/// Any other program outside canonical mode would read it as data, and gets none.
/// </summary>
internal sealed class EofSender(PtyPair terminal, InputWaitSampler sampler)
{
    private const int MaxPollMilliseconds = 100;

    private readonly Stopwatch sinceLastStep = Stopwatch.StartNew();
    private bool isSpeculative;
    private int? lastEditorGroup;

    public async Task KeepTypingAsync(CancellationToken cancellationToken)
    {
        var backoff = new Backoff(MaxPollMilliseconds);
        while (true)
        {
            if (await TryTypeAsync(cancellationToken).ConfigureAwait(false))
            {
                // A program that ignores EOF and reads again must not be fed in a busy loop.
                await Task.Delay(1, cancellationToken).ConfigureAwait(false);
                backoff = new Backoff(MaxPollMilliseconds);
            }

            await backoff.DelayAsync(cancellationToken).ConfigureAwait(false);
        }
    }

    private async Task<bool> TryTypeAsync(CancellationToken cancellationToken)
    {
        using InputWriter.WriteLock turn = await terminal
            .InputWriter.LockAsync(cancellationToken)
            .ConfigureAwait(false);
        if (CharacterToType() is not { } character)
        {
            return false;
        }

        await turn.TypeAsync(new[] { character }, cancellationToken).ConfigureAwait(false);
        return true;
    }

    /// <summary>The VEOF character if one should be typed now, and otherwise null.</summary>
    private byte? CharacterToType()
    {
        using var input = new InputQueue(terminal);
        if (input.HasUnread)
        {
            WithdrawIfUnread(input);
            return null;
        }

        isSpeculative = false;
        InputWaitSample sample = sampler.Sample();

        Termios attributes = terminal.Attributes;
        int? editor = attributes.IsLineEditor ? terminal.ForegroundProcessGroup : null;
        bool isNewEditor = editor is not null && editor != lastEditorGroup;
        if (attributes.EndOfFileCharacter == 0 || !(attributes.IsCanonical || isNewEditor))
        {
            sinceLastStep.Restart();
            return null;
        }

        if (!InputWaitPolicy.MayWantEof(sample) && sinceLastStep.Elapsed < InputTimings.PollingReaderTimeout)
        {
            return null;
        }

        sinceLastStep.Restart();
        lastEditorGroup = editor;

        // A VEOF that delivers a partial line is never withdrawn, because the flush would discard the line too.
        isSpeculative =
            !InputWaitPolicy.IsBlockedInRead(sample) && attributes.IsCanonical && !terminal.InputWriter.IsInLine;
        return attributes.EndOfFileCharacter;
    }

    private void WithdrawIfUnread(InputQueue input)
    {
        if (!isSpeculative)
        {
            sinceLastStep.Restart();
        }
        else if (sinceLastStep.Elapsed > InputTimings.UnreadEofLifetime || !terminal.Attributes.IsCanonical)
        {
            input.Discard();
        }
    }
}
