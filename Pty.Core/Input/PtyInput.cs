namespace Pty.Core.Input;

/// <summary>The state that all who type at one pty share. The pair owns it.</summary>
/// <remarks>
/// This is the entry point of Input/, which answers two questions. WaitDetection/ tells whether a program waits for
/// input: <see cref="InputWaitSampler"/> reads /proc and the screen, <see cref="InputWaitClassifier"/> names the state,
/// and <see cref="InputWaitPolicy"/> has each caller's rule. Typing/ decides when to type: it paces lines, keys, EOF and
/// replies by those rules, and writes them all through one <see cref="InputWriter"/>.
/// </remarks>
internal sealed class PtyInput(PtyPair terminal)
{
    private QueryResponder? responder;

    public InputWriter Writer { get; } = new(terminal);

    public QueryReplyQueue Replies { get; } = new(terminal);

    /// <summary>
    /// Replies to the queries in one read, for a reader that has no emulator of its own. All such readers share one, so that
    /// each continues from the last one's cursor position.
    /// </summary>
    public void Answer(ReadOnlySpan<byte> output)
    {
        lock (LazyInitializer.EnsureInitialized(ref responder, () => new QueryResponder(terminal)))
        {
            responder.FollowSize();
            responder.Write(output);
        }
    }

    public static PtyInput Of(PtyPair terminal)
    {
        if (terminal.Input is null)
        {
            Interlocked.CompareExchange(ref terminal.Input, new PtyInput(terminal), null);
        }

        return (PtyInput)terminal.Input;
    }
}
