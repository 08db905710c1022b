using System.Net.Sockets;

namespace Pty.Mcp;

/// <summary>Finds the one server and session that a person means, or says what there is.</summary>
internal sealed class ServerFinder(string? session, int? pid)
{
    private static readonly TimeSpan GreetingTimeout = TimeSpan.FromSeconds(3);

    private readonly List<(ViewerConnection Line, SessionStatus[] Sessions)> servers = [];
    private readonly List<string> errors = [];

    /// <summary>Returns the line, and the session's name; or no name for a server that has none yet.</summary>
    public async Task<(ViewerConnection Line, string? Session)> FindAsync()
    {
        foreach (SocketDirectory directory in SocketDirectory.Candidates.Where(directory => directory.Exists))
        {
            if (directory.RejectionReason is { } reason)
            {
                errors.Add(reason);
                continue;
            }

            foreach (Socket socket in directory.Connect())
            {
                await GreetAsync(new ViewerConnection(socket));
            }
        }

        List<(ViewerConnection Line, string? Session)> choices =
        [
            .. from server in servers
            from name in server.Sessions.Select(string? (each) => each.Name).DefaultIfEmpty()
            where session is null || name == session
            select (server.Line, name),
        ];
        servers
            .FindAll(server => choices.Count != 1 || server.Line != choices[0].Line)
            .ForEach(server => server.Line.Dispose());
        return choices is [var only] ? only : throw new UserErrorException(Explain(choices.Count));
    }

    private async Task GreetAsync(ViewerConnection connection)
    {
        // A server in another pid namespace has no number here, and may be the one that is meant.
        bool isWanted = pid is null || connection.Peer.Pid == pid || connection.Peer.Pid == 0;
        try
        {
            Greeting? greeting = isWanted
                ? await connection.ReceiveAsync(ViewerProtocolJson.Default.Greeting).WaitAsync(GreetingTimeout)
                : null;
            if (greeting is not null && (greeting.Refusal ?? connection.Peer.RejectionReason) is { } refusal)
            {
                errors.Add($"Refused: {TextFormatting.Escape(refusal)}.");
            }
            else if (greeting is not null)
            {
                servers.Add((connection, greeting.Sessions));
                return;
            }
        }
        catch (Exception e) when (ViewerConnection.IsBroken(e) || e is TimeoutException)
        {
            errors.Add($"The server {connection.Peer.Pid} does not answer.");
        }

        connection.Dispose();
    }

    private string Explain(int choices)
    {
        if (servers.Count == 0)
        {
            return errors.Count > 0 ? string.Join('\n', errors.Distinct()) : NoServer();
        }

        IEnumerable<string> lines =
            from server in servers
            from summary in server.Sessions.Select(ResultMessages.Summary).DefaultIfEmpty("(no session yet)")
            select $"  --server {server.Line.Peer.Pid}  {summary}";
        string problem =
            choices == 0
                ? $"There is no session '{TextFormatting.Abbreviate(session!)}'."
                : "There is more than one to choose from.";
        return $"{problem} Use pty-mcp attach SESSION --server PID, with one of these:\n{string.Join('\n', lines)}";
    }

    private string NoServer() =>
        pid is not null && UserIds.OwnerOf($"/proc/{pid}") is { } owner && owner != UserIds.Effective
            ? $"Refused: the process {pid} belongs to another user. Attach as the user who runs the server."
            : $"No server{(pid is null ? "" : $" with the process id {pid}")} allows attaching here. "
                + "Add --allow-attach to pty-mcp's arguments in the client's settings, and restart it. "
                + "A server of another user, or in another container or "
                + "sandbox, cannot be reached.";
}
