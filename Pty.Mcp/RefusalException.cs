namespace Pty.Mcp;

/// <summary>Something cannot be done. The message is for the agent or the person: the cause, and what to do.</summary>
internal sealed class RefusalException(string message) : Exception(message);
