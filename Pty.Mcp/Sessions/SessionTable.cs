namespace Pty.Mcp;

/// <summary>The sessions by name. A name is only ever compared and shown. Thread-safe.</summary>
internal sealed class SessionTable(Settings settings) : IAsyncDisposable
{
    private const int MaxSessions = 64;
    private const int MaxNameLength = 200;

    private readonly Lock gate = new();
    private readonly List<Session> open = [];
    private readonly List<Task> closing = [];
    private bool isClosed;

    public Settings Settings => settings;

    public AsyncSignal Changed { get; } = new();

    public Session[] All
    {
        get
        {
            lock (gate)
            {
                return [.. open];
            }
        }
    }

    public SessionStatus[] Statuses() => Array.ConvertAll(All, session => session.Status);

    public Session Find(string name)
    {
        Session[] all = All;
        string names = string.Join(", ", all.Select(session => TextFormatting.Escape(session.Name)));
        return Array.Find(all, session => session.Name == name)
            ?? throw new UserErrorException(
                $"There is no session '{TextFormatting.Abbreviate(name)}'. The tool run starts one. Open: [{names}]."
            );
    }

    /// <summary>The session of that name, which is made if need be. Its first command starts its shell.</summary>
    public Session Open(string name, string? copyOf)
    {
        if (string.IsNullOrWhiteSpace(name) || name.Length > MaxNameLength)
        {
            throw new UserErrorException(
                $"The argument 'session' must be a name of 1 to {MaxNameLength} characters that is not blank."
            );
        }

        lock (gate)
        {
            ObjectDisposedException.ThrowIf(isClosed, this);
            if (open.Find(session => session.Name == name) is { } existing)
            {
                return copyOf is null
                    ? existing
                    : throw new UserErrorException(
                        $"The session '{TextFormatting.Escape(name)}' exists, and 'copy_of' only makes a new one. "
                            + "Leave it out, or use close first."
                    );
            }

            if (open.Count >= MaxSessions)
            {
                throw new UserErrorException(
                    $"There are {MaxSessions} sessions, which is the limit. "
                        + "End one with close; list_sessions shows them."
                );
            }

            if (!MemoryLimits.HasRoomForSession())
            {
                throw new UserErrorException(ResultMessages.OutOfMemory);
            }

            open.Add(new Session(name, settings, copyOf is null ? null : Find(copyOf)));
            Changed.Set();
            return open[^1];
        }
    }

    public async Task<string> CloseAsync(string name)
    {
        await Close(Find(name));

        // An idle server would otherwise keep the session's garbage for good.
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        return $"Closed '{name}'.";
    }

    public async ValueTask DisposeAsync()
    {
        Task all;
        lock (gate)
        {
            isClosed = true;
            Array.ForEach(All, session => Close(session));
            all = Task.WhenAll(closing);
        }

        await all;
    }

    private Task Close(Session session)
    {
        lock (gate)
        {
            open.Remove(session);
            closing.RemoveAll(task => task.IsCompleted);
            closing.Add(Task.Run(session.CloseAsync));
            return closing[^1];
        }
    }
}
