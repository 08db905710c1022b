using System.Runtime.InteropServices;

namespace Pty.Core.Terminals;

/// <summary>
/// A pty's unread events. Unlike a Channel, it merges old events when it is full, and has completed a pending
/// MoveNextAsync by the time that <see cref="Add"/> returns. Thread-safe.
/// </summary>
internal sealed class PtyEventQueue
{
    private const int MaxUnmerged = 64;

    private readonly Lock gate = new();
    private readonly List<PtyEvent> events = [];
    private Reader? waiting;
    private bool isComplete;

    public void Add(PtyEvent added)
    {
        lock (gate)
        {
            if (events.Count >= MaxUnmerged)
            {
                events.Remove(added);
            }

            events.Add(added);
            waiting?.Finish();
        }
    }

    public void Complete()
    {
        lock (gate)
        {
            isComplete = true;
            waiting?.Finish();
        }
    }

    /// <param name="owner">Kept alive during a wait, as it would be by a pending read.</param>
    /// <param name="cancellationToken">Cancels each wait.</param>
    public IAsyncEnumerable<PtyEvent> ReadAsync(object owner, CancellationToken cancellationToken) =>
        new Sequence(this, owner, cancellationToken);

    private sealed class Sequence(PtyEventQueue queue, object owner, CancellationToken token)
        : IAsyncEnumerable<PtyEvent>
    {
        public IAsyncEnumerator<PtyEvent> GetAsyncEnumerator(CancellationToken cancellationToken) =>
            new Reader(queue, owner, CancellationTokenSource.CreateLinkedTokenSource(token, cancellationToken));
    }

    private sealed class Reader : IAsyncEnumerator<PtyEvent>
    {
        private readonly PtyEventQueue queue;
        private readonly object owner;
        private readonly CancellationTokenSource cancellation;
        private readonly CancellationToken token;
        private TaskCompletionSource<bool>? next;
        private GCHandle root;

        public Reader(PtyEventQueue queue, object owner, CancellationTokenSource cancellation)
        {
            this.queue = queue;
            this.owner = owner;
            this.cancellation = cancellation;
            token = cancellation.Token;
            token.Register(Cancel);
        }

        public PtyEvent Current { get; private set; }

        public ValueTask<bool> MoveNextAsync()
        {
            lock (queue.gate)
            {
                if (token.IsCancellationRequested)
                {
                    return ValueTask.FromCanceled<bool>(token);
                }

                if (queue.events.Count > 0 || queue.isComplete)
                {
                    return new ValueTask<bool>(Take());
                }

                if (queue.waiting is not null)
                {
                    throw new InvalidOperationException("Another enumeration is waiting for this terminal's events.");
                }

                queue.waiting = this;
                root = GCHandle.Alloc(owner);
                next = new TaskCompletionSource<bool>(TaskCreationOptions.RunContinuationsAsynchronously);
                return new ValueTask<bool>(next.Task);
            }
        }

        public ValueTask DisposeAsync()
        {
            Cancel();
            cancellation.Dispose();
            return ValueTask.CompletedTask;
        }

        /// <summary>Ends the wait with the next event, or with the end. The caller holds the queue's lock.</summary>
        public void Finish() => StopWaiting().SetResult(Take());

        private void Cancel()
        {
            lock (queue.gate)
            {
                if (queue.waiting == this)
                {
                    StopWaiting().SetCanceled(token);
                }
            }
        }

        private TaskCompletionSource<bool> StopWaiting()
        {
            queue.waiting = null;
            root.Free();
            return next!;
        }

        private bool Take()
        {
            if (queue.events.Count == 0)
            {
                return false;
            }

            Current = queue.events[0];
            queue.events.RemoveAt(0);
            return true;
        }
    }
}
