using System.Runtime.CompilerServices;

namespace Pty.Core.Input;

/// <summary>
/// The objects of this layer that all users of one pty share. They are created on first use, and live as long as the
/// <see cref="PtyPair"/>, which does not know of them.
/// </summary>
internal static class PtyPairInput
{
    private static readonly ConditionalWeakTable<PtyPair, InputWriter> Writers = [];
    private static readonly ConditionalWeakTable<PtyPair, QueryReplyQueue> ReplyQueues = [];

    extension(PtyPair terminal)
    {
        public InputWriter InputWriter => Writers.GetValue(terminal, static pair => new InputWriter(pair));

        public QueryReplyQueue QueryReplies => ReplyQueues.GetValue(terminal, static pair => new QueryReplyQueue(pair));
    }
}
