using System.Buffers;
using Pty.Core.IO;

namespace Pty.Core.Processes;

/// <summary>Copies a child's output until the child has ended and all that it wrote is through.</summary>
internal static class OutputPump
{
    public static async Task<ExitStatus> RunAsync(
        Child child,
        PtyStream terminal,
        Func<ReadOnlyMemory<byte>, ValueTask> sink,
        CancellationToken cancellationToken
    )
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        Task watching = CancelOnExitAsync(child, stop);
        byte[] buffer = ArrayPool<byte>.Shared.Rent(16 << 10);
        try
        {
            // A child can close its terminal and open /dev/tty later, so the end of the stream need not be final.
            for (int pause = 1; !stop.IsCancellationRequested; pause = Math.Min(pause * 2, 250))
            {
                while (await ReadAsync(terminal, buffer, stop.Token).ConfigureAwait(false) is > 0 and int count)
                {
                    await sink(buffer.AsMemory(0, count)).ConfigureAwait(false);
                }

                if (pause == 1)
                {
                    child.ExpectExit();
                }

                await Task.Delay(pause, stop.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }

            // Background jobs may keep the terminal open, so the stream's end may never come. But all that the child
            // wrote is in the kernel by now, and a read that finds nothing has passed it.
            cancellationToken.ThrowIfCancellationRequested();
            int total = 0;
            while (total < ReadLoop.MostBuffered && terminal.ReadAvailable(buffer) is > 0 and int count)
            {
                await sink(buffer.AsMemory(0, count)).ConfigureAwait(false);
                total += count;
            }

            return await child.Exit.ConfigureAwait(false);
        }
        finally
        {
            stop.Cancel();
            await watching.ConfigureAwait(false);
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }

    private static async Task CancelOnExitAsync(Child child, CancellationTokenSource stop)
    {
        await ((Task)child.Exit.WaitAsync(stop.Token)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        stop.Cancel();
    }

    private static async ValueTask<int> ReadAsync(PtyStream terminal, byte[] buffer, CancellationToken stop)
    {
        try
        {
            return stop.IsCancellationRequested ? 0 : await terminal.ReadAsync(buffer, stop).ConfigureAwait(false);
        }
        catch (OperationCanceledException)
        {
            return 0;
        }
    }
}
