using System.Globalization;
using System.Runtime.CompilerServices;

namespace Pty.Core.Processes;

/// <summary>A cancellation token that is cancelled by a time-out or by any of the caller's tokens.</summary>
internal sealed class Deadline : IDisposable
{
    // The longest that a timer can be set for. Anything more is as good as none.
    private static readonly TimeSpan MaxTimerDuration = TimeSpan.FromDays(49);

    private readonly CancellationTokenSource source;
    private readonly TimeSpan timeout;

    public Deadline(TimeSpan timeout, params ReadOnlySpan<CancellationToken> tokens)
    {
        this.timeout = timeout;
        source = tokens.IsEmpty ? new() : CancellationTokenSource.CreateLinkedTokenSource(tokens);
        source.CancelAfter(timeout > MaxTimerDuration ? Timeout.InfiniteTimeSpan : timeout);
        Token = source.Token;
    }

    public static TimeSpan DefaultTimeout => TimeSpan.FromSeconds(30);

    public CancellationToken Token { get; }

    public static TimeSpan Validate(TimeSpan value, [CallerMemberName] string property = "") =>
        value >= TimeSpan.Zero || value == Timeout.InfiniteTimeSpan
            ? value
            : throw new ArgumentOutOfRangeException(
                property,
                value,
                "A time-out cannot be negative. For none, use Timeout.InfiniteTimeSpan."
            );

    /// <summary>Also ends whatever still watches the token.</summary>
    public void Dispose()
    {
        source.Cancel();
        source.Dispose();
    }

    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"{timeout.TotalSeconds:0.###} s");
}
