using System.Text.RegularExpressions;
using Pty.Core.Processes;
using Pty.Core.Scripting;

namespace Pty.Core;

/// <summary>
/// Further conditions on which one call of a <see cref="ShellSession"/> returns, with the state
/// <see cref="ShellState.Running"/>. None of them kills anything. The call still returns when the command finishes or
/// waits for input.
/// </summary>
public sealed record ShellWait
{
    /// <summary>How long this call waits, in place of <see cref="ShellSession.Timeout"/>.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The value is negative and not infinite.</exception>
    public TimeSpan? Timeout
    {
        get;
        init => field = value is { } limit ? Deadline.Validate(limit) : null;
    }

    /// <summary>Returns once there has been no output for this long during the call.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The value is negative and not infinite.</exception>
    public TimeSpan? Quiet
    {
        get;
        init => field = value is { } limit ? Deadline.Validate(limit) : null;
    }

    /// <summary>
    /// Returns once this is found in the exact text that no result has had yet, an unfinished line included. A match
    /// can reach back 16,384 characters from the newest output. The echo of what was typed never completes a match.
    /// </summary>
    /// <exception cref="ArgumentException">The pattern is <see cref="RegexOptions.RightToLeft"/>.</exception>
    public Regex? Until
    {
        get;
        init
        {
            if (value is not null)
            {
                RegexSearch.Check(value, nameof(Until));
            }

            field = value;
        }
    }

    internal static ShellWait None { get; } = new();

    internal Func<ReadOnlySpan<char>, int, bool>? IsFound
    {
        get => Until is null ? field : Until.IsMatch;
        init;
    }
}
