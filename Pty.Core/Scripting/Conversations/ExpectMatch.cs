using System.Text.RegularExpressions;

namespace Pty.Core;

/// <summary>What a <see cref="Conversation"/> found.</summary>
/// <param name="Index">
/// Which pattern matched: its place in the list given to <c>ExpectAnyAsync</c>, and otherwise 0.
/// </param>
/// <param name="Before">The output between the previous match and this one.</param>
/// <param name="Text">The output that matched.</param>
/// <param name="Groups">
/// The captures, numbered as in a Regex: the whole match is 0. A group that took no part is empty.
/// </param>
public sealed record ExpectMatch(int Index, string Before, string Text, IReadOnlyList<string> Groups)
{
    internal Regex? Pattern { get; init; }

    /// <summary>The capture of a named group. One that took no part is empty.</summary>
    /// <param name="name">The group's name in the pattern.</param>
    /// <exception cref="KeyNotFoundException">The pattern has no such group.</exception>
    public string this[string name] =>
        Array.IndexOf(Pattern?.GetGroupNames() ?? [], name) is >= 0 and int index
            ? Groups[index]
            : throw new KeyNotFoundException($"The pattern has no group named '{name}'.");
}
