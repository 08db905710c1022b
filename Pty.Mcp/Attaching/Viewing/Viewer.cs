using System.Text;

namespace Pty.Mcp;

/// <summary>pty-mcp attach: shows a session on the person's terminal, and passes their keys on.</summary>
internal sealed class Viewer(ViewerConnection connection)
{
    private const char DetachKey = '\x1d';

    private readonly Lock gate = new();
    private readonly AsyncSignal changed = new();
    private readonly ViewerLayout layout = new();
    private WindowSize? newSize = new(Columns: 80, Rows: 24);

    // The command that the person has last been shown.
    private long shownCommand;

    public static async Task RunAsync(string? session, int? server)
    {
        (ViewerConnection connection, string? name) = await new ServerFinder(session, server).FindAsync();
        using (connection)
        {
            if (Console.IsInputRedirected || Console.IsOutputRedirected)
            {
                throw new UserErrorException("Attaching needs a terminal. Use docker exec -it, or ssh -t.");
            }

            StandardError.WriteLine(await new Viewer(connection).ShowAsync(name));
        }
    }

    private static void IgnoringHangUp(Action write)
    {
        try
        {
            write();
        }
        catch (IOException)
        {
            // The person's window has closed.
        }
    }

    /// <summary>Returns why it has ended, once the terminal is as it was.</summary>
    private async Task<string> ShowAsync(string? session)
    {
        using var shutdown = new ShutdownSignals();
        using var terminal = RawTerminal.Open(Resize);
        var writer = new FrameWriter(terminal);
        Task<string> receiving = ReceiveAsync(session);
        Task input = Task.Factory.StartNew(
            () => PassKeys(terminal),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        Task end = Task.WhenAny(receiving, input, shutdown.Requested);
        try
        {
            while (!end.IsCompleted)
            {
                Task change = changed.Next;
                IgnoringHangUp(() => Draw(writer));
                await Task.WhenAny(change, end);
            }
        }
        finally
        {
            IgnoringHangUp(writer.Leave);
        }

        return receiving.IsCompleted ? await receiving : "You have left. The session goes on.";
    }

    private void Resize(WindowSize size)
    {
        lock (gate)
        {
            newSize = size;
        }

        changed.Set();
    }

    private void Draw(FrameWriter writer)
    {
        Frame frame;
        long command;
        lock (gate)
        {
            if (newSize is { } size)
            {
                writer.Begin(size);
                newSize = null;
            }

            frame = layout.Fit(writer.Size);
            command = layout.LatestNumber;
        }

        // In this order, no key that answers the page is taken for one that came before it.
        Volatile.Write(ref shownCommand, command);
        writer.Draw(frame);
    }

    private async Task<string> ReceiveAsync(string? session)
    {
        try
        {
            await connection.SendAsync(new Choice(session), ViewerProtocolJson.Default.Choice);
            while (await connection.ReceiveAsync(ViewerProtocolJson.Default.Update) is { Status: not null } update)
            {
                lock (gate)
                {
                    layout.Take(update);
                }

                changed.Set();
            }

            return "The session was closed.";
        }
        catch (Exception e) when (ViewerConnection.IsBroken(e))
        {
            return "The server has ended.";
        }
    }

    /// <summary>Returns at Ctrl-], and when the terminal or the server has gone.</summary>
    private void PassKeys(RawTerminal terminal)
    {
        byte[] bytes = new byte[4096];
        char[] characters = new char[bytes.Length + 4];
        Decoder decoder = Encoding.UTF8.GetDecoder();

        // Sending must not keep the person from leaving a server that is stopped.
        Task sending = Task.CompletedTask;
        while (terminal.Read(bytes) is > 0 and int count)
        {
            string[] parts = new string(characters, 0, decoder.GetChars(bytes, 0, count, characters, 0)).Split(
                DetachKey
            );
            sending = SendAfterAsync(sending, new Keys(Volatile.Read(ref shownCommand), parts[0]));
            if (parts.Length > 1)
            {
                return;
            }
        }
    }

    private async Task SendAfterAsync(Task earlier, Keys keys)
    {
        await earlier;
        await (keys.Text.Length > 0 ? connection.SendAsync(keys, ViewerProtocolJson.Default.Keys) : Task.CompletedTask);
    }
}
