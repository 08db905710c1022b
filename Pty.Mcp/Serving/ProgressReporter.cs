using System.Collections.Immutable;
using System.Diagnostics;
using ModelContextProtocol;

namespace Pty.Mcp;

/// <summary>
/// One call's progress notifications: its latest output a few times a second, and a heartbeat while there is none.
/// </summary>
internal sealed class ProgressReporter
{
    private const int MaxMessageLength = 2000;

    private static readonly TimeSpan Step = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(5);

    private string unsent = "";

    public void Add(string output) =>
        ImmutableInterlocked.Update(ref unsent, earlier => Excerpt.Tail(earlier + output, MaxMessageLength).ToString());

    public async Task ReportUntilAsync(Task work, Func<ProgressNotificationValue, Task> send)
    {
        var silence = Stopwatch.StartNew();
        for (int count = 0; await Task.WhenAny(work, Task.Delay(Step)) != work; )
        {
            string output = Interlocked.Exchange(ref unsent, "");
            if (output.Length > 0 || silence.Elapsed >= Heartbeat)
            {
                silence.Restart();
                await send(
                    new ProgressNotificationValue { Progress = ++count, Message = output.Length > 0 ? output : null }
                );
            }
        }
    }
}
