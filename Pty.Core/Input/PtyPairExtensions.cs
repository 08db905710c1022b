using System.Diagnostics.CodeAnalysis;
using Pty.Core.Input;

namespace Pty.Core;

/// <summary>The members of a <see cref="PtyPair"/> that inspect the programs on it.</summary>
[SuppressMessage("Design", "CA1034", Justification = "An extension block is no nested type.")]
public static class PtyPairExtensions
{
    extension(PtyPair terminal)
    {
        /// <summary>
        /// Whether the foreground job is blocked on input: the input queue is empty, and one of its threads is in a read
        /// of this pty, or in a select, poll or epoll_wait that includes it. Null if /proc does not show that, as for
        /// sudo. False for a program that polls between sleeps.
        /// </summary>
        public bool? IsWaitingForInput
        {
            get
            {
                using var input = new InputQueue(terminal);
                return input.IsAwaited;
            }
        }

        internal InputWriter InputWriter => PtyInput.Of(terminal).Writer;

        internal QueryReplyQueue QueryReplies => PtyInput.Of(terminal).Replies;
    }
}
