namespace Pty.Core;

/// <summary>What a <see cref="Conversation"/> found.</summary>
/// <param name="Index">
/// Which pattern matched: its place in the list given to <see cref="Conversation.ExpectAnyAsync"/>, and otherwise 0.
/// </param>
/// <param name="Before">The output between the previous match and this one.</param>
/// <param name="Text">The output that matched.</param>
/// <param name="Groups">
/// The captures, numbered as in a Regex: the whole match is 0. A group that took no part is empty.
/// </param>
public sealed record ExpectMatch(int Index, string Before, string Text, IReadOnlyList<string> Groups);
