using System.Diagnostics.CodeAnalysis;
using System.Text;
using System.Text.RegularExpressions;
using Pty.Core.Scripting;

namespace Pty.Core;

/// <summary>
/// Scripts an interactive program: wait for what it prints, then type an answer. Text after a match stays for the
/// next call. One wait can be pending at a time, and sends can run beside it. The stream stays yours to dispose.
/// </summary>
/// <param name="stream">The program's output and input, such as <see cref="PtyPair.Stream"/>.</param>
[SuppressMessage("ApiDesign", "RS0026", Justification = "The first parameter tells the overloads of ExpectAsync apart.")]
public sealed class Conversation(Stream stream)
{
    private readonly Stream stream = stream ?? throw new ArgumentNullException(nameof(stream));
    private OutputReader? reader;
    private bool expecting;

    /// <summary>The limit for each call that waits: 30 s by default, or <see cref="System.Threading.Timeout.InfiniteTimeSpan"/>.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The value is negative and not infinite.</exception>
    public TimeSpan Timeout
    {
        get;
        set => field = value >= TimeSpan.Zero || value == System.Threading.Timeout.InfiniteTimeSpan
            ? value
            : throw new ArgumentOutOfRangeException(nameof(Timeout), value, "A time-out cannot be negative. For none, use Timeout.InfiniteTimeSpan.");
    } = TimeSpan.FromSeconds(30);

    /// <summary>Whether colours, titles, hyperlinks and other escape sequences are dropped before matching. True by default.</summary>
    public bool IgnoreEscapes { get; init; } = true;

    /// <summary>The encoding in both directions: UTF-8 by default. Invalid bytes are read as U+FFFD.</summary>
    public Encoding Encoding { get; init => field = value ?? throw new ArgumentNullException(nameof(Encoding)); } = Encoding.UTF8;

    /// <summary>The most unmatched characters to keep: 32 Mi by default. Past it, a call that needs more output throws.</summary>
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

    private OutputReader Reader => LazyInitializer.EnsureInitialized(ref reader, () => new OutputReader(stream, Encoding, IgnoreEscapes));

    /// <summary>Waits until the output contains <paramref name="text"/>.</summary>
    /// <param name="text">The exact text. A terminal ends lines with "\r\n".</param>
    /// <param name="cancellationToken">Ends the wait and loses no text.</param>
    /// <exception cref="ExpectException">The time-out passed, the output ended, or it outgrew <see cref="BufferLimit"/>.</exception>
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
    /// <param name="cancellationToken">Ends the wait and loses no text.</param>
    /// <inheritdoc cref="ExpectAsync(string, CancellationToken)" path="/exception"/>
    public Task<ExpectMatch> ExpectAsync(Regex pattern, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(pattern);
        return WaitAsync(Searching([pattern], nameof(pattern)), cancellationToken);
    }

    /// <summary>Waits until the output matches any of <paramref name="patterns"/>. The match that starts first wins; in a tie, the pattern listed first.</summary>
    /// <param name="patterns">The patterns, each as for <see cref="ExpectAsync(Regex, CancellationToken)"/>.</param>
    /// <param name="cancellationToken">Ends the wait and loses no text.</param>
    /// <inheritdoc cref="ExpectAsync(string, CancellationToken)" path="/exception"/>
    public Task<ExpectMatch> ExpectAnyAsync(IReadOnlyList<Regex> patterns, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(patterns);
        return WaitAsync(Searching([.. patterns], nameof(patterns)), cancellationToken);
    }

    /// <summary>Waits for the end of the output, and returns all that no match has taken.</summary>
    /// <param name="cancellationToken">Ends the wait and loses no text.</param>
    /// <exception cref="ExpectException">The time-out passed, or the output outgrew <see cref="BufferLimit"/>.</exception>
    /// <exception cref="InvalidOperationException">Another wait is pending.</exception>
    public async Task<string> ReadToEndAsync(CancellationToken cancellationToken = default) =>
        (await WaitAsync(new EndSearch(), cancellationToken).ConfigureAwait(false)).Before;

    /// <summary>Types <paramref name="text"/>. While the program is slow to take it, its output is collected, so an echo cannot block both sides.</summary>
    /// <param name="text">The text. On a terminal, a line of more than 4,095 bytes is passed on in parts, as the program reads them.</param>
    /// <param name="cancellationToken">Ends the wait. Part of the text may have been sent.</param>
    /// <exception cref="ExpectException">The time-out passed, or the output outgrew <see cref="BufferLimit"/>. Part of the text may have been sent.</exception>
    /// <exception cref="ArgumentException"><see cref="Encoding"/> cannot express the text. Nothing was sent.</exception>
    /// <exception cref="IOException">The stream failed, as a terminal does once no one holds it.</exception>
    public ValueTask SendAsync(string text, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(text);
        return WriteAsync(Encode(text), cancellationToken);
    }

    /// <summary>Types <paramref name="text"/> and presses Enter, which is "\r".</summary>
    /// <inheritdoc cref="SendAsync"/>
    public ValueTask SendLineAsync(string text, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(text);
        return SendAsync(text + "\r", cancellationToken);
    }

    /// <summary>Presses Ctrl with a key: 'c' interrupts, and 'd' ends the input.</summary>
    /// <param name="letter">A letter in either case, or one of <c>@ [ \ ] ^ _ ?</c>.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
    /// <exception cref="ArgumentOutOfRangeException">No control character belongs to that key.</exception>
    public ValueTask SendControlAsync(char letter, CancellationToken cancellationToken = default) => SendAsync(
        letter switch
        {
            (>= 'a' and <= 'z') or (>= '@' and <= '_') => ((char)(letter & 0x1f)).ToString(),
            '?' => "\x7f",
            _ => throw new ArgumentOutOfRangeException(nameof(letter), letter, @"Ctrl goes with a letter, or with one of @ [ \ ] ^ _ ?."),
        },
        cancellationToken);

    private static RegexSearch Searching(Regex[] patterns, string parameter) =>
        patterns.Length == 0 ? throw new ArgumentException("There is no pattern to wait for.", parameter)
        : Array.Exists(patterns, pattern => pattern is null) ? throw new ArgumentException("A pattern is null.", parameter)
        : Array.Exists(patterns, pattern => pattern.RightToLeft) ? throw new ArgumentException("Output is searched as it arrives, so a pattern cannot be RightToLeft.", parameter)
        : new RegexSearch(patterns);

    private async Task<ExpectMatch> WaitAsync(Search search, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        if (Interlocked.Exchange(ref expecting, true))
        {
            throw new InvalidOperationException("Another wait is pending on this conversation. To wait for one of several things, use ExpectAnyAsync.");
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

                    seen = output.Unmatched.Text.Length <= BufferLimit ? output.Reads : throw Overflow($"waiting for {search.Description}");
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

    private async ValueTask WriteAsync(byte[] bytes, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        using var deadline = new Deadline(Timeout, cancellationToken);
        try
        {
            Task write = WriteAndFlushAsync(bytes, deadline.Token);
            if (!write.IsCompleted)
            {
                Task collect = CollectAsync(deadline.Token);
                await (await Task.WhenAny(write, collect).ConfigureAwait(false)).ConfigureAwait(false);
            }

            await write.WaitAsync(deadline.Token).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (deadline.Token.IsCancellationRequested)
        {
            cancellationToken.ThrowIfCancellationRequested();
            throw Reader.Failure($"Timed out after {deadline} waiting for the program to take its input.", timedOut: true);
        }
    }

    private async Task WriteAndFlushAsync(byte[] bytes, CancellationToken cancellationToken)
    {
        await (PtyPair.Of(stream)?.Typist.TypeAsync(bytes, cancellationToken) ?? stream.WriteAsync(bytes, cancellationToken).AsTask()).ConfigureAwait(false);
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

    private ExpectException Overflow(string activity) => Reader.Failure($"The output passed BufferLimit ({BufferLimit} characters) while {activity}.");

    private byte[] Encode(string text)
    {
        var strict = (Encoding)Encoding.Clone();
        strict.EncoderFallback = EncoderFallback.ExceptionFallback;
        try
        {
            return strict.GetBytes(text);
        }
        catch (EncoderFallbackException e)
        {
            // Its own message shows the character, which may be part of a password.
            throw new ArgumentException($"The character at index {e.Index} cannot be sent in {Encoding.WebName}.", nameof(text));
        }
    }
}
