using System.Diagnostics.CodeAnalysis;
using System.Text;
using System.Text.RegularExpressions;
using Pty.Core.Processes;
using Pty.Core.Screens;
using Pty.Core.Scripting;

namespace Pty.Core;

/// <summary>
/// Scripts an interactive program, as expect(1) does: wait for some output, then type a response. Text after a match is
/// kept for the next call. One wait can be pending at a time, and sends can run concurrently with it. You still own the
/// stream.
/// </summary>
/// <param name="stream">The program's output and input, such as <see cref="PtyPair.Stream"/>.</param>
[SuppressMessage(
    "ApiDesign",
    "RS0026",
    Justification = "The first parameter tells the overloads of ExpectAsync apart."
)]
public sealed class Conversation(Stream stream)
{
    private readonly Stream stream = stream ?? throw new ArgumentNullException(nameof(stream));
    private OutputReader? reader;
    private bool expecting;

    /// <summary>
    /// The limit for each call that waits: 30 s by default, or <see cref="System.Threading.Timeout.InfiniteTimeSpan"/>.
    /// </summary>
    /// <exception cref="ArgumentOutOfRangeException">The value is negative and not infinite.</exception>
    public TimeSpan Timeout
    {
        get;
        set => field = Deadline.Validate(value);
    } = Deadline.DefaultTimeout;

    /// <summary>
    /// Whether colours, titles, hyperlinks and other escape sequences are dropped before matching. True by default. On
    /// a <see cref="PtyPair.Stream"/>, the program's terminal queries are then answered as they are read.
    /// </summary>
    public bool IgnoreEscapes { get; init; } = true;

    /// <summary>
    /// Gets the output as it is read, as the same text that is matched, and is flushed each time. It never gets what
    /// was only sent, though a terminal echoes most of that. The writer stays yours to dispose.
    /// </summary>
    public TextWriter? Log { get; init; }

    /// <summary>The encoding in both directions: UTF-8 by default. Invalid bytes are read as U+FFFD.</summary>
    public Encoding Encoding
    {
        get;
        init => field = value ?? throw new ArgumentNullException(nameof(Encoding));
    } = Encoding.UTF8;

    /// <summary>
    /// The most unmatched characters to keep: 32 Mi by default. Past it, a call that needs more output throws.
    /// </summary>
    /// <exception cref="ArgumentOutOfRangeException">The value is not positive.</exception>
    public int BufferLimit
    {
        get;
        init
        {
            ArgumentOutOfRangeException.ThrowIfNegativeOrZero(value, nameof(BufferLimit));
            field = value;
        }
    } = 32 << 20;

    private OutputReader Reader =>
        LazyInitializer.EnsureInitialized(ref reader, () => new OutputReader(stream, Encoding, IgnoreEscapes, Log));

    /// <summary>Waits until the output contains <paramref name="text"/>.</summary>
    /// <param name="text">The exact text. A terminal ends lines with "\r\n".</param>
    /// <param name="cancellationToken">Cancels the wait without losing text.</param>
    /// <exception cref="ExpectException">
    /// The time-out passed, the output ended, or it outgrew <see cref="BufferLimit"/>.
    /// </exception>
    /// <exception cref="InvalidOperationException">Another wait is pending.</exception>
    public Task<ExpectMatch> ExpectAsync(string text, CancellationToken cancellationToken = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(text);
        return WaitAsync(new TextSearch(text), cancellationToken);
    }

    /// <summary>Waits until the output matches <paramref name="pattern"/>.</summary>
    /// <param name="pattern">
    /// Tried on the output so far, so end it with something definite: <c>\d+</c> may match half a number.
    /// A match of up to 16,384 characters is found however the output was split.
    /// </param>
    /// <param name="cancellationToken">Cancels the wait without losing text.</param>
    /// <inheritdoc cref="ExpectAsync(string, CancellationToken)" path="/exception"/>
    public Task<ExpectMatch> ExpectAsync(Regex pattern, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(pattern);
        return WaitAsync(Searching([pattern], nameof(pattern)), cancellationToken);
    }

    /// <summary>
    /// Waits until the output matches any of <paramref name="patterns"/>. The match that starts first wins; in a tie,
    /// the pattern listed first.
    /// </summary>
    /// <param name="patterns">The patterns, each as for <see cref="ExpectAsync(Regex, CancellationToken)"/>.</param>
    /// <param name="cancellationToken">Cancels the wait without losing text.</param>
    /// <inheritdoc cref="ExpectAsync(string, CancellationToken)" path="/exception"/>
    public Task<ExpectMatch> ExpectAnyAsync(
        IReadOnlyList<Regex> patterns,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(patterns);
        return WaitAsync(Searching([.. patterns], nameof(patterns)), cancellationToken);
    }

    /// <summary>Waits for EOF, and returns all output that no match has consumed.</summary>
    /// <param name="cancellationToken">Cancels the wait without losing text.</param>
    /// <exception cref="ExpectException">
    /// The time-out passed, or the output outgrew <see cref="BufferLimit"/>.
    /// </exception>
    /// <exception cref="InvalidOperationException">Another wait is pending.</exception>
    public async Task<string> ReadToEndAsync(CancellationToken cancellationToken = default) =>
        (await WaitAsync(new EndSearch(), cancellationToken).ConfigureAwait(false)).Before;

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
    /// meanwhile.
    /// </summary>
    /// <param name="password">
    /// The password. It is in no message, and not in the <see cref="Log"/> unless the program prints it.
    /// </param>
    /// <param name="cancellationToken">Cancels the wait.</param>
    /// <exception cref="ExpectException">
    /// Echo was still on when the time-out passed or the output ended. Nothing was sent.
    /// </exception>
    /// <exception cref="InvalidOperationException">
    /// The stream is not a <see cref="PtyPair.Stream"/>, so its echo cannot be seen.
    /// </exception>
    /// <exception cref="ArgumentException">
    /// <see cref="Encoding"/> cannot express the text. Nothing was sent.
    /// </exception>
    public ValueTask SendPasswordAsync(string password, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(password);
        if (PtyPair.Of(stream) is null)
        {
            throw new InvalidOperationException(
                "Only a PtyPair.Stream tells whether echo is off. "
                    + "On another stream, wait for the prompt and use SendLineAsync."
            );
        }

        byte[] line = InputEncoding.Encode(password + "\r", Encoding, nameof(password));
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

    private static RegexSearch Searching(Regex[] patterns, string parameter)
    {
        if (patterns.Length == 0)
        {
            throw new ArgumentException("There is no pattern to wait for.", parameter);
        }

        foreach (Regex? pattern in patterns)
        {
            RegexSearch.Check(pattern ?? throw new ArgumentException("A pattern is null.", parameter), parameter);
        }

        return new RegexSearch(patterns);
    }

    private async Task<ExpectMatch> WaitAsync(Search search, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        if (Interlocked.Exchange(ref expecting, true))
        {
            throw new InvalidOperationException(
                "Another wait is pending on this conversation. To wait for one of several things, use ExpectAnyAsync."
            );
        }

        OutputReader output = Reader;
        using var deadline = new Deadline(Timeout, cancellationToken);
        try
        {
            while (true)
            {
                long seen;
                lock (output.Gate)
                {
                    if (search.Find(output.Unmatched.Text, output.HasEnded) is { } match)
                    {
                        output.Unmatched.Drop(match.Before.Length + match.Text.Length);
                        return match;
                    }

                    if (output.HasEnded)
                    {
                        throw output.Failure($"The output ended while waiting for {search.Description}.");
                    }

                    seen =
                        output.Unmatched.Text.Length <= BufferLimit
                            ? output.Reads
                            : throw Overflow($"waiting for {search.Description}");
                }

                await output.ReadMoreAsync(seen, deadline.Token).ConfigureAwait(false);
            }
        }
        catch (OperationCanceledException) when (deadline.Token.IsCancellationRequested)
        {
            cancellationToken.ThrowIfCancellationRequested();
            throw output.Failure($"Timed out after {deadline} waiting for {search.Description}.", timedOut: true);
        }
        finally
        {
            Volatile.Write(ref expecting, false);
        }
    }

    private async ValueTask WriteAsync(byte[] bytes, bool secret, CancellationToken cancellationToken)
    {
        const string Unsent = "waiting for the program to turn echo off. The password was not sent.";
        cancellationToken.ThrowIfCancellationRequested();
        using var deadline = new Deadline(Timeout, cancellationToken);
        Task? collect = null;
        try
        {
            if (secret)
            {
                Task<bool> hidden = PtyPair.Of(stream)!.InputWriter.WaitForEchoOffAsync(deadline.Token);
                await WhileCollectingAsync(hidden).ConfigureAwait(false);
                if (!await hidden.ConfigureAwait(false))
                {
                    await (collect ?? CollectAsync(deadline.Token)).ConfigureAwait(false);
                    throw Reader.Failure($"The output ended while {Unsent}");
                }

                secret = false;
            }

            await WhileCollectingAsync(WriteAndFlushAsync(bytes, deadline.Token)).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (deadline.Token.IsCancellationRequested)
        {
            cancellationToken.ThrowIfCancellationRequested();
            throw Reader.Failure(
                $"Timed out after {deadline} {(secret ? Unsent : "waiting for the program to take its input.")}",
                timedOut: true
            );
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

    private async Task WriteAndFlushAsync(byte[] bytes, CancellationToken cancellationToken)
    {
        if (PtyPair.Of(stream) is { } terminal)
        {
            await terminal.InputWriter.TypeAsync(bytes, cancellationToken).ConfigureAwait(false);
        }
        else
        {
            await stream.WriteAsync(bytes, cancellationToken).ConfigureAwait(false);
        }
        await stream.FlushAsync(cancellationToken).ConfigureAwait(false);
    }

    private async Task CollectAsync(CancellationToken cancellationToken)
    {
        // A program that prints without pause would otherwise keep the sender from ever seeing its write finish.
        await Task.CompletedTask.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        OutputReader output = Reader;
        while (true)
        {
            long seen;
            lock (output.Gate)
            {
                if (output.HasEnded)
                {
                    return;
                }

                seen = output.Unmatched.Text.Length <= BufferLimit ? output.Reads : throw Overflow("sending");
            }

            await output.ReadMoreAsync(seen, cancellationToken).ConfigureAwait(false);
        }
    }

    private ExpectException Overflow(string activity) =>
        Reader.Failure($"The output passed BufferLimit ({BufferLimit} characters) while {activity}.");
}
