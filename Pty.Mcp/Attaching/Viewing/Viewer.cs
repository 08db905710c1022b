using System.Text;

namespace Pty.Mcp;

/// <summary>pty-mcp attach: shows a session on the person's terminal, and passes their keys on.</summary>
internal sealed class Viewer(Line line)
{
    private const char Leave = '\x1d';

    private readonly Lock gate = new();
    private readonly Beacon changed = new();
    private readonly Picture picture = new();
    private WindowSize? newSize = new(Columns: 80, Rows: 24);

    // The command that the person has last been shown.
    private long shownCommand;

    public static async Task RunAsync(string? session, int? server)
    {
        (Line line, string? name) = await new ServerFinder(session, server).FindAsync();
        using (line)
        {
            if (Console.IsInputRedirected || Console.IsOutputRedirected)
            {
                throw new RefusalException("Attaching needs a terminal. Use docker exec -it, or ssh -t.");
            }

            Person.Tell(await new Viewer(line).ShowAsync(name));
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
        using var shutdown = new Shutdown();
        using var terminal = RawTerminal.Open(Resize);
        var painter = new Painter(terminal);
        Task<string> receiving = ReceiveAsync(session);
        Task typing = Task.Factory.StartNew(
            () => PassKeys(terminal),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        Task end = Task.WhenAny(receiving, typing, shutdown.Requested);
        try
        {
            while (!end.IsCompleted)
            {
                Task change = changed.Next;
                IgnoringHangUp(() => Paint(painter));
                await Task.WhenAny(change, end);
            }
        }
        finally
        {
            IgnoringHangUp(painter.Leave);
        }

        return receiving.IsCompleted ? await receiving : "You have left. The session goes on.";
    }

    private void Resize(WindowSize size)
    {
        lock (gate)
        {
            newSize = size;
        }

        changed.Flash();
    }

    private void Paint(Painter painter)
    {
        Page page;
        long command;
        lock (gate)
        {
            if (newSize is { } size)
            {
                painter.Begin(size);
                newSize = null;
            }

            page = picture.Fit(painter.Size);
            command = picture.LatestNumber;
        }

        // In this order, no key that answers the page is taken for one that came before it.
        Volatile.Write(ref shownCommand, command);
        painter.Paint(page);
    }

    private async Task<string> ReceiveAsync(string? session)
    {
        try
        {
            await line.SendAsync(new Choice(session), Messages.Default.Choice);
            while (await line.ReceiveAsync(Messages.Default.Update) is { Status: not null } update)
            {
                lock (gate)
                {
                    picture.Take(update);
                }

                changed.Flash();
            }

            return "The session was closed.";
        }
        catch (Exception e) when (Line.IsBroken(e))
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
            string[] parts = new string(characters, 0, decoder.GetChars(bytes, 0, count, characters, 0)).Split(Leave);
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
        await (keys.Text.Length > 0 ? line.SendAsync(keys, Messages.Default.Keys) : Task.CompletedTask);
    }
}
