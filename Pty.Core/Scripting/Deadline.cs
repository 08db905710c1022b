using System.Globalization;

namespace Pty.Core.Scripting;

/// <summary>A token that fires at a time-out, or with the caller's.</summary>
internal sealed class Deadline : IDisposable
{
    // The longest that a timer can be set for. Anything more is as good as none.
    private static readonly TimeSpan Longest = TimeSpan.FromDays(49);

    private readonly CancellationTokenSource source;
    private readonly TimeSpan timeout;

    public Deadline(TimeSpan timeout, CancellationToken cancellationToken)
    {
        this.timeout = timeout;
        source = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        source.CancelAfter(timeout > Longest ? Timeout.InfiniteTimeSpan : timeout);
        Token = source.Token;
    }

    public CancellationToken Token { get; }

    /// <summary>Also ends whatever still watches the token.</summary>
    public void Dispose()
    {
        source.Cancel();
        source.Dispose();
    }

    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"{timeout.TotalSeconds:0.###} s");
}
