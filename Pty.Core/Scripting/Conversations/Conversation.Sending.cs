using Pty.Core.IO;
using Pty.Core.Processes;
using Pty.Core.Screens;

namespace Pty.Core;

// Typing at the program.
public sealed partial class Conversation
{
    /// <summary>
    /// Types <paramref name="text"/>. While the program is slow to take it, its output is collected, so an echo cannot
    /// block both sides.
    /// </summary>
    /// <param name="text">
    /// The text. On a terminal, a line of more than 4,095 bytes is passed on in parts, as the program reads them.
    /// </param>
    /// <param name="cancellationToken">Cancels the wait. Part of the text may have been sent.</param>
    /// <exception cref="ExpectException">
    /// The time-out passed, or the output outgrew <see cref="BufferLimit"/>. Part of the text may have been sent.
    /// </exception>
    /// <exception cref="ArgumentException">
    /// <see cref="Encoding"/> cannot express the text. Nothing was sent.
    /// </exception>
    /// <exception cref="IOException">The stream failed, as a pty does once no process has the slave open.</exception>
    public ValueTask SendAsync(string text, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(text);
        return WriteAsync(InputEncoding.Encode(text, Encoding, nameof(text)), secret: false, cancellationToken);
    }

    /// <summary>Types <paramref name="text"/> and presses Enter, which is "\r".</summary>
    /// <inheritdoc cref="SendAsync"/>
    public ValueTask SendLineAsync(string text, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(text);
        return SendAsync(text + "\r", cancellationToken);
    }

    /// <summary>
    /// Waits until the terminal has stopped echoing, and then types <paramref name="password"/> and Enter. Programs
    /// often print their prompt first, and discard what was typed before they turn echo off. Output is collected
    /// meanwhile. On a stream that is no pty, it is sent at once.
    /// </summary>
    /// <param name="password">
    /// The password. It is in no exception and not in the <see cref="Log"/>, even if the other side echoes it.
    /// </param>
    /// <param name="cancellationToken">Cancels the wait.</param>
    /// <exception cref="ExpectException">
    /// Echo was still on when the time-out passed or the output ended. Nothing was sent.
    /// </exception>
    /// <exception cref="ArgumentException">
    /// <see cref="Encoding"/> cannot express the text. Nothing was sent.
    /// </exception>
    public ValueTask SendPasswordAsync(string password, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(password);
        byte[] line = InputEncoding.Encode(password + "\r", Encoding, nameof(password));
        lock (Reader.Gate)
        {
            Reader.Passwords.Add(password);
        }

        return WriteAsync(line, secret: true, cancellationToken);
    }

    /// <summary>Sends a control character: 'c' gives Ctrl-C (SIGINT), and 'd' gives Ctrl-D (EOF).</summary>
    /// <param name="letter">A letter in either case, or one of <c>@ [ \ ] ^ _ ?</c>.</param>
    /// <param name="cancellationToken">Cancels the wait.</param>
    /// <exception cref="ArgumentOutOfRangeException">No control character belongs to that key.</exception>
    public ValueTask SendControlAsync(char letter, CancellationToken cancellationToken = default) =>
        SendAsync(
            letter switch
            {
                (>= 'a' and <= 'z') or (>= '@' and <= '_') => ((char)(letter & 0x1f)).ToString(),
                '?' => "\x7f",
                _ => throw new ArgumentOutOfRangeException(
                    nameof(letter),
                    letter,
                    @"Ctrl goes with a letter, or with one of @ [ \ ] ^ _ ?."
                ),
            },
            cancellationToken
        );

    private async ValueTask WriteAsync(byte[] bytes, bool secret, CancellationToken cancellationToken)
    {
        const string Unsent = "waiting for the program to turn echo off. The password was not sent.";
        cancellationToken.ThrowIfCancellationRequested();
        PtyPair? terminal = PtyPair.Of(stream);
        var deadline = new Deadline(Timeout, cancellationToken);
        Task? collect = null;
        try
        {
            if (secret && terminal is not null)
            {
                Task<bool> hidden = terminal.InputWriter.WaitForEchoOffAsync(deadline.Token);
                await WhileCollectingAsync(hidden).ConfigureAwait(false);
                if (!await hidden.ConfigureAwait(false))
                {
                    await (collect ??= CollectAsync(deadline.Token)).ConfigureAwait(false);
                    throw Failure($"The output ended while {Unsent}");
                }
            }

            secret = false;
            await WhileCollectingAsync(WriteAndFlushAsync(bytes, terminal, deadline.Token)).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (deadline.Token.IsCancellationRequested)
        {
            cancellationToken.ThrowIfCancellationRequested();
            throw Failure(
                $"Timed out after {deadline} {(secret ? Unsent : "waiting for the program to take its input.")}",
                timedOut: true
            );
        }
        finally
        {
            // Another reader may begin as soon as this call has returned.
            deadline.Dispose();
            await (collect ?? Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        async Task WhileCollectingAsync(Task step)
        {
            if (!step.IsCompleted)
            {
                collect ??= CollectAsync(deadline.Token);
                await Task.WhenAny(step, collect).Unwrap().ConfigureAwait(false);
            }

            await step.WaitAsync(deadline.Token).ConfigureAwait(false);
        }
    }

    private async Task WriteAndFlushAsync(byte[] bytes, PtyPair? terminal, CancellationToken cancellationToken)
    {
        if (terminal is null)
        {
            await stream.WriteAsync(bytes, cancellationToken).ConfigureAwait(false);
            await stream.FlushAsync(cancellationToken).ConfigureAwait(false);
            return;
        }

        if (!Encoding.IsUtf8 && terminal.Attributes is var attributes && attributes != attributes.For(Encoding))
        {
            terminal.Attributes = attributes.For(Encoding);
        }

        await terminal.InputWriter.TypeAsync(bytes, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Reads until it is cancelled or the output ends, unless another reader is doing so.</summary>
    private async Task CollectAsync(CancellationToken cancellationToken)
    {
        // A program that prints without pause would otherwise keep the sender from ever seeing its write finish.
        await Task.CompletedTask.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        if (!Reader.TryBeginTurn(out ReaderTurns.Turn? turn))
        {
            return;
        }

        using (turn)
        {
            while (NextRead() is { } seen)
            {
                await Reader.ReadMoreAsync(seen, cancellationToken).ConfigureAwait(false);
            }

            if (!Reader.HasEnded)
            {
                throw Overflow("sending");
            }
        }
    }
}
