namespace Pty.Core.IO;

/// <summary>Something that reads a pty's output in larger pieces than its caller consumes.</summary>
internal interface IOutputReader
{
    /// <summary>What to call it in an error message, such as "a Conversation".</summary>
    string Name { get; }

    /// <summary>Another reader is about to begin. Returns all that was read and not consumed.</summary>
    void GiveBack(UnreadOutput unread) { }
}

/// <summary>Lets one reader at a time read a master, and passes what one has not consumed to the next. Thread-safe.</summary>
internal sealed class ReaderTurns(IoDirection reads)
{
    private readonly Lock gate = new();
    private volatile IOutputReader? latest;

    // How many of its calls are in progress.
    private int calls;

    public UnreadOutput Unread => reads.Unread ??= new UnreadOutput();

    public static InvalidOperationException Conflict(string other) =>
        new($"The output is being read by {other}. A pty has one reader at a time, since each byte goes to only one.");

    /// <exception cref="InvalidOperationException">It is another reader's turn.</exception>
    public Turn Begin(IOutputReader reader) => TryBegin(reader, out string other) ?? throw Conflict(other);

    /// <summary>Returns null if it is the turn of <paramref name="other"/>.</summary>
    public Turn? TryBegin(IOutputReader reader, out string other)
    {
        lock (gate)
        {
            other = calls > 0 ? latest!.Name : "a pending read of the Stream";
            if (calls > 0 ? latest != reader : reads.IsBusy)
            {
                return null;
            }

            ChangeTo(reader);
            calls++;
            return new Turn(this);
        }
    }

    /// <summary>Call before a plain read of the stream. Those queue behind each other, and need no turn.</summary>
    /// <exception cref="InvalidOperationException">It is another reader's turn.</exception>
    public void BeginPlainRead()
    {
        if (latest is not null)
        {
            lock (gate)
            {
                ChangeTo(calls == 0 ? null : throw Conflict(latest!.Name));
            }
        }
    }

    private void ChangeTo(IOutputReader? reader)
    {
        if (latest != reader)
        {
            latest?.GiveBack(Unread);
            latest = reader;
        }
    }

    /// <summary>The right to read, until it is disposed.</summary>
    internal readonly struct Turn(ReaderTurns turns) : IDisposable
    {
        public void Dispose()
        {
            lock (turns.gate)
            {
                turns.calls--;
            }
        }
    }
}
