using System.Diagnostics;
using System.Text;
using System.Text.RegularExpressions;
using Pty.Core.IO;
using Pty.Core.Processes;
using Pty.Core.Scripting;

namespace Pty.Core;

/// <summary>
/// Scripts an interactive program, as expect(1) does: wait for some output, then type a response. Text after a match is
/// kept for the next call, or for the pty's next reader. One wait can be pending at a time, and sends can run concurrently
/// with it. You still own the stream.
/// </summary>
/// <param name="stream">The program's output and input, such as a pty's stream, a socket or a serial port.</param>
/// <include file="Package/Examples.xml" path="*/Conversation/*"/>
public sealed partial class Conversation(Stream stream)
{
    private const int ReadsPerSearch = 16;

    // About the cost of one read.
    private static readonly TimeSpan CheapSearch = TimeSpan.FromMicroseconds(20);

    private readonly Stream stream = stream ?? throw new ArgumentNullException(nameof(stream));
    private OutputReader? reader;
    private bool expecting;

    /// <summary>Scripts a child through its <see cref="PtyProcess.Stream"/>.</summary>
    /// <param name="child">The child, which you still own.</param>
    public Conversation(PtyProcess child)
        : this((child ?? throw new ArgumentNullException(nameof(child))).Stream) { }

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
    /// Whether colours, titles, hyperlinks and other escape sequences are dropped before matching, and every line ends
    /// in "\n". True by default. On a pty, the program's terminal queries are then answered as they are read.
    /// </summary>
    public bool IgnoreEscapes { get; init; } = true;

    /// <summary>
    /// Gets the output as it is read, as the same text that is matched, and is flushed each time. It never gets what
    /// was only sent, though a terminal echoes most of that. The writer stays yours to dispose.
    /// </summary>
    public TextWriter? Log { get; init; }

    /// <summary>The encoding in both directions: the pty's, or UTF-8 on another stream. Invalid bytes are read as U+FFFD.</summary>
    public Encoding Encoding
    {
        get;
        init => field = value ?? throw new ArgumentNullException(nameof(Encoding));
    } = PtyPair.Of(stream)?.Encoding ?? Encoding.UTF8;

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

    private bool IsWithinLimit => Reader.Unmatched.Text.Length <= BufferLimit;

    private PtyProcess? Child => (stream as ChildStream)?.Process;

    private OutputReader Reader =>
        LazyInitializer.EnsureInitialized(ref reader, () => new OutputReader(stream, Encoding, IgnoreEscapes, Log));

    /// <summary>Waits until the output contains <paramref name="text"/>.</summary>
    /// <param name="text">The exact text. Its line endings are converted as those of the output are.</param>
    /// <param name="cancellationToken">Cancels the wait without losing text.</param>
    /// <exception cref="ExpectException">
    /// The time-out passed, the output ended, or it outgrew <see cref="BufferLimit"/>.
    /// </exception>
    /// <exception cref="InvalidOperationException">Another wait is pending, or the pty has another reader.</exception>
    public Task<ExpectMatch> ExpectAsync(string text, CancellationToken cancellationToken = default) =>
        WaitAsync(new TextSearch(Literal(text, nameof(text))), cancellationToken);

    /// <summary>Waits until the output matches <paramref name="pattern"/>.</summary>
    /// <param name="pattern">
    /// Tried on the output so far, so end it with something definite: <c>\d+</c> may match half a number.
    /// It sees all the unmatched text.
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

    /// <summary>Waits until the output contains any of <paramref name="texts"/>, with the same rule for which wins.</summary>
    /// <param name="texts">The texts, each as for <see cref="ExpectAsync(string, CancellationToken)"/>.</param>
    /// <param name="cancellationToken">Cancels the wait without losing text.</param>
    /// <inheritdoc cref="ExpectAsync(string, CancellationToken)" path="/exception"/>
    public Task<ExpectMatch> ExpectAnyAsync(IReadOnlyList<string> texts, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(texts);
        Regex[] patterns = [.. texts.Select(text => new Regex(Regex.Escape(Literal(text, nameof(texts)))))];
        return WaitAsync(Searching(patterns, nameof(texts)), cancellationToken);
    }

    /// <summary>
    /// Waits until the child has exited. Its output is read meanwhile, so it cannot block, and is kept for
    /// <see cref="ReadToEndAsync"/>.
    /// </summary>
    /// <param name="cancellationToken">Cancels the wait and leaves the child running.</param>
    /// <inheritdoc cref="ReadToEndAsync" path="/exception"/>
    /// <exception cref="InvalidOperationException">The conversation was not made with a <see cref="PtyProcess"/>.</exception>
    public async Task<ExitStatus> WaitForExitAsync(CancellationToken cancellationToken = default)
    {
        PtyProcess child = Child
            ?? throw new InvalidOperationException(
                "This conversation has a stream but no child. Make it with the PtyProcess, or use ReadToEndAsync."
            );
        await WaitAsync(new EndSearch(isForExit: true), cancellationToken).ConfigureAwait(false);
        return await child.Child.Exit.ConfigureAwait(false);
    }

    /// <summary>Waits for EOF, and returns all output that no match has consumed.</summary>
    /// <param name="cancellationToken">Cancels the wait without losing text.</param>
    /// <exception cref="ExpectException">
    /// The time-out passed, or the output outgrew <see cref="BufferLimit"/>.
    /// </exception>
    /// <exception cref="InvalidOperationException">Another wait is pending.</exception>
    public async Task<string> ReadToEndAsync(CancellationToken cancellationToken = default) =>
        (await WaitAsync(new EndSearch(isForExit: false), cancellationToken).ConfigureAwait(false)).Before;

    private RegexSearch Searching(Regex[] patterns, string parameter)
    {
        if (patterns.Length == 0)
        {
            throw new ArgumentException("There is no pattern to wait for.", parameter);
        }

        foreach (Regex? pattern in patterns)
        {
            RegexSearch.Check(pattern ?? throw new ArgumentException("A pattern is null.", parameter), parameter);
        }

        return new RegexSearch(patterns, Timeout);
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

        using var deadline = new Deadline(Timeout, cancellationToken);
        try
        {
            using ReaderTurns.Turn? turn = Reader.BeginTurn();
            return await SearchAsync(search, deadline.Token).ConfigureAwait(false);
        }
        catch (Exception e)
            when (e is RegexMatchTimeoutException
                || (e is OperationCanceledException && deadline.Token.IsCancellationRequested)
            )
        {
            cancellationToken.ThrowIfCancellationRequested();
            string problem =
                e is RegexMatchTimeoutException
                    ? $"Timed out matching {search.Description}, which is too slow on this output."
                    : $"Timed out after {deadline} waiting for {search.Description}.";
            throw Failure(problem + HintFor(search), timedOut: true);
        }
        finally
        {
            Volatile.Write(ref expecting, false);
        }
    }

    private async Task<ExpectMatch> SearchAsync(Search search, CancellationToken deadline)
    {
        OutputReader output = Reader;
        while (true)
        {
            long seen;
            long started = Stopwatch.GetTimestamp();
            lock (output.Gate)
            {
                if (search.Find(output.Unmatched.Text, output.HasEnded) is { } match)
                {
                    output.Consume(match.Before.Length + match.Text.Length);
                    return match;
                }

                if (output.HasEnded)
                {
                    throw Failure($"The output ended while waiting for {search.Description}.{HintFor(search)}");
                }

                seen = IsWithinLimit ? output.Reads : throw Overflow($"waiting for {search.Description}");
            }

            TimeSpan cost = Stopwatch.GetElapsedTime(started);
            await output.ReadMoreAsync(seen, deadline).ConfigureAwait(false);
            if (cost > CheapSearch)
            {
                await ReadOnAsync(cost, deadline).ConfigureAwait(false);
            }
        }
    }

    /// <summary>
    /// Reads for several times as long as the last search took, or until the output pauses. So searching a long text
    /// again and again takes a fixed share of the time, and the whole wait stays linear.
    /// </summary>
    private async Task ReadOnAsync(TimeSpan searchCost, CancellationToken deadline)
    {
        using var pause = CancellationTokenSource.CreateLinkedTokenSource(deadline);
        long started = Stopwatch.GetTimestamp();
        try
        {
            while (Stopwatch.GetElapsedTime(started) < ReadsPerSearch * searchCost && NextRead() is { } seen)
            {
                pause.CancelAfter(searchCost + TimeSpan.FromMilliseconds(1));
                await Reader.ReadMoreAsync(seen, pause.Token).ConfigureAwait(false);
            }
        }
        catch (OperationCanceledException) when (pause.IsCancellationRequested)
        {
            // What has come is searched, even if the time is up.
        }
    }

    /// <summary>The argument for the next read, or null if the output has ended or is past the limit.</summary>
    private long? NextRead()
    {
        lock (Reader.Gate)
        {
            return !Reader.HasEnded && IsWithinLimit ? Reader.Reads : null;
        }
    }

    /// <summary>The text as the output would have it.</summary>
    private string Literal(string text, string parameter)
    {
        ArgumentException.ThrowIfNullOrEmpty(text, parameter);
        if (!IgnoreEscapes || !text.Contains('\r'))
        {
            return text;
        }

        // The text may begin inside a line, so a carriage return at its start ends one.
        var converted = new TextBuffer();
        new EscapeFilter(converted, new() { Line = EscapeFilter.LineState.HasText }).OnText(
            Encoding.UTF8.GetBytes(text)
        );
        return converted.Text.ToString();
    }

    private string HintFor(Search search) =>
        IgnoreEscapes && search.NeedsReturn
            ? @" The pattern has \r, but lines end in \n unless IgnoreEscapes is false."
            : "";

    private ExpectException Overflow(string activity) =>
        Failure($"The output passed BufferLimit ({BufferLimit} characters) while {activity}.");

    private ExpectException Failure(string problem, bool timedOut = false)
    {
        lock (Reader.Gate)
        {
            ExitStatus? status = Child?.ExitStatus;
            string exit = status is null ? "" : $" The program has ended: {status}.";
            PasswordFilter passwords = Reader.Passwords;
            return new ExpectException(
                passwords.ForException(problem + exit),
                passwords.ForException(Reader.Unmatched.Text),
                timedOut
            )
            {
                ExitStatus = status,
            };
        }
    }
}
