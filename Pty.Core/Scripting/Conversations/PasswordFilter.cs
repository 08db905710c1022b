namespace Pty.Core.Scripting;

/// <summary>Hides the passwords that a Conversation has sent, in case the other side echoes them.</summary>
internal sealed class PasswordFilter
{
    private const string Mask = "********";

    private readonly List<string> passwords = [];

    // The end of the log's text, while it may be the start of a password.
    private string held = "";

    public void Add(string password)
    {
        if (password.Length > 0 && !passwords.Contains(password))
        {
            // The longest comes first, in case it contains another.
            passwords.Add(password);
            passwords.Sort((first, second) => second.Length - first.Length);
        }
    }

    /// <summary>The next part of the log's text.</summary>
    public ReadOnlySpan<char> ForLog(ReadOnlySpan<char> more, bool hasEnded)
    {
        if (passwords.Count == 0)
        {
            return more;
        }

        string text = Hide(string.Concat(held, more));
        held = hasEnded ? "" : text[^LengthOfPossibleStart(text)..];
        return text.AsSpan(..^held.Length);
    }

    /// <summary>A text for an exception. What may be the start of a password is left out of its end.</summary>
    public string ForException(ReadOnlySpan<char> unmatched)
    {
        string text = Hide(unmatched.ToString());
        return text[..^LengthOfPossibleStart(text)];
    }

    private string Hide(string text) => passwords.Aggregate(text, (hidden, password) => hidden.Replace(password, Mask));

    private int LengthOfPossibleStart(string text) =>
        passwords
            .SelectMany(password => Enumerable.Range(0, password.Length).Select(length => password[..length]))
            .Where(start => text.EndsWith(start, StringComparison.Ordinal))
            .Max(start => (int?)start.Length)
        ?? 0;
}
