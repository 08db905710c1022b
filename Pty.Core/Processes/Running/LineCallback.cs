using System.Diagnostics;

namespace Pty.Core.Processes;

/// <summary>
/// Calls RunAsync's callback for each line, in its caller's execution context. It is not called again once it has thrown.
/// Not thread-safe.
/// </summary>
internal sealed class LineCallback(Action<PtyLine> onLine, Action<Exception> onFailure)
{
    private readonly ExecutionContext? context = ExecutionContext.Capture();
    private readonly Stopwatch inCallback = new();
    private bool hasFailed;

    public LineSplitter Splitter { get; } = new();

    public TimeSpan TimeInCallback => inCallback.Elapsed;

    /// <param name="isLast">Whether the output has ended, so that a line without an ending is delivered too.</param>
    public void Deliver(bool isLast)
    {
        if (isLast && Splitter.TakeUnfinished() is { } last)
        {
            Splitter.Lines.Enqueue(last);
        }

        inCallback.Start();
        if (context is null)
        {
            DeliverQueued();
        }
        else
        {
            ExecutionContext.Run(context, static self => ((LineCallback)self!).DeliverQueued(), this);
        }

        inCallback.Stop();
    }

    private void DeliverQueued()
    {
        try
        {
            while (!hasFailed && Splitter.Lines.TryDequeue(out PtyLine line))
            {
                onLine(line);
            }
        }
        catch (Exception e)
        {
            hasFailed = true;
            onFailure(e);
        }

        Splitter.Lines.Clear();
    }
}
