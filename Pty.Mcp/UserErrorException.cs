namespace Pty.Mcp;

/// <summary>
/// A request cannot be carried out. The message is for the agent or the user, and gives the cause and the remedy.
/// </summary>
internal sealed class UserErrorException(string message) : Exception(message);
