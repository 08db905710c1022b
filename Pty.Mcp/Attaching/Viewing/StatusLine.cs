namespace Pty.Mcp;

/// <summary>The viewer's last row. In a narrow window the command gives way first, and the way to leave last.</summary>
internal static class StatusLine
{
    private const string Leaving = "Ctrl-] leaves";

    public static string Of(SessionStatus? status, int width)
    {
        (string state, string brief) = status switch
        {
            null => ("waiting for the agent's first session", "no session"),
            { AsksForSecret: true } => ("WaitingForInput: a secret is asked for", "secret asked"),
            { Unfinished: not null } => ($"{status.State}", $"{status.State}"),
            _ => ($"{status.State?.ToString() ?? "Starting"}: no command, so keys go nowhere", "keys go nowhere"),
        };
        string name = status is null ? "" : $"{TextFormatting.Abbreviate(status.Name, 20)} | ";
        string whole = $" {name}{state} | {Leaving}";
        string command = status?.Unfinished is { } text ? $" | {TextFormatting.Escape(text)}" : "";
        string[] fitting = [whole, $"{name}{brief} | {Leaving}", $"{brief} | {Leaving}"];
        string line =
            whole.Length <= width ? whole + command : Array.Find(fitting, each => each.Length <= width) ?? Leaving;

        string colour = status is { AsksForSecret: true } ? "\e[7;33m" : "\e[7m";
        return OffscreenRenderer.Wrap([colour + line + new string(' ', width)], width)[0];
    }
}
