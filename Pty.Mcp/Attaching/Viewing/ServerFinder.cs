using System.Net.Sockets;

namespace Pty.Mcp;

/// <summary>Finds the one server and session that a person means, or says what there is.</summary>
internal sealed class ServerFinder(string? session, int? pid)
{
    private static readonly TimeSpan LongestGreeting = TimeSpan.FromSeconds(3);

    private readonly List<(Line Line, SessionStatus[] Sessions)> servers = [];
    private readonly List<string> obstacles = [];

    /// <summary>Returns the line, and the session's name; or no name for a server that has none yet.</summary>
    public async Task<(Line Line, string? Session)> FindAsync()
    {
        foreach (SocketFolder folder in SocketFolder.Candidates.Where(folder => folder.Exists))
        {
            if (folder.Objection is { } objection)
            {
                obstacles.Add(objection);
                continue;
            }

            foreach (Socket socket in folder.Connect())
            {
                await GreetAsync(new Line(socket));
            }
        }

        List<(Line Line, string? Session)> choices =
        [
            .. from server in servers
            from name in server.Sessions.Select(string? (each) => each.Name).DefaultIfEmpty()
            where session is null || name == session
            select (server.Line, name),
        ];
        servers
            .FindAll(server => choices.Count != 1 || server.Line != choices[0].Line)
            .ForEach(server => server.Line.Dispose());
        return choices is [var only] ? only : throw new RefusalException(Explain(choices.Count));
    }

    private async Task GreetAsync(Line line)
    {
        // A server in another pid namespace has no number here, and may be the one that is meant.
        bool isWanted = pid is null || line.Peer.Pid == pid || line.Peer.Pid == 0;
        try
        {
            Greeting? greeting = isWanted
                ? await line.ReceiveAsync(Messages.Default.Greeting).WaitAsync(LongestGreeting)
                : null;
            if (greeting is not null && (greeting.Refusal ?? line.Peer.Objection) is { } refusal)
            {
                obstacles.Add($"Refused: {Texts.Visible(refusal)}.");
            }
            else if (greeting is not null)
            {
                servers.Add((line, greeting.Sessions));
                return;
            }
        }
        catch (Exception e) when (Line.IsBroken(e) || e is TimeoutException)
        {
            obstacles.Add($"The server {line.Peer.Pid} does not answer.");
        }

        line.Dispose();
    }

    private string Explain(int choices)
    {
        if (servers.Count == 0)
        {
            return obstacles.Count > 0 ? string.Join('\n', obstacles.Distinct()) : NoServer();
        }

        IEnumerable<string> lines =
            from server in servers
            from summary in server.Sessions.Select(Wording.Summary).DefaultIfEmpty("(no session yet)")
            select $"  --server {server.Line.Peer.Pid}  {summary}";
        string problem =
            choices == 0 ? $"There is no session '{Texts.Brief(session!)}'." : "There is more than one to choose from.";
        return $"{problem} Use pty-mcp attach SESSION --server PID, with one of these:\n{string.Join('\n', lines)}";
    }

    private string NoServer() =>
        pid is not null && Owners.Of($"/proc/{pid}") is { } owner && owner != Owners.Self
            ? $"Refused: the process {pid} belongs to another user. Attach as the user who runs the server."
            : $"No server{(pid is null ? "" : $" with the process id {pid}")} allows attaching here. "
                + "Add --allow-attach to pty-mcp's arguments in the client's settings, and restart it. "
                + "A server of another user, or in another container or "
                + "sandbox, cannot be reached.";
}
