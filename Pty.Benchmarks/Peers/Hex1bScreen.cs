using System.Threading.Channels;
using Hex1b;

namespace Pty.Benchmarks;

/// <summary>Hex1b's headless terminal of 80 by 24. It pulls its output from a workload, which this plays.</summary>
internal sealed class Hex1bScreen : IHex1bTerminalWorkloadAdapter
{
    private readonly Channel<(ReadOnlyMemory<byte> Bytes, TaskCompletionSource? Reached)> reads =
        Channel.CreateUnbounded<(ReadOnlyMemory<byte>, TaskCompletionSource?)>();

    public Hex1bScreen() =>
        _ = Hex1bTerminal
            .CreateBuilder()
            .WithWorkload(this)
            .WithHeadless()
            .WithDimensions(80, 24)
            .WithScrollback(1000)
            .Build()
            .RunAsync();

    public event Action? Disconnected
    {
        add { }
        remove { }
    }

    /// <summary>Ends when the terminal has taken it all, and asks for more.</summary>
    public Task WriteAsync(IEnumerable<ReadOnlyMemory<byte>> output)
    {
        foreach (ReadOnlyMemory<byte> read in output)
        {
            reads.Writer.TryWrite((read, null));
        }

        var reached = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        reads.Writer.TryWrite((default, reached));
        return reached.Task;
    }

    public async ValueTask<ReadOnlyMemory<byte>> ReadOutputAsync(CancellationToken ct = default)
    {
        while (true)
        {
            (ReadOnlyMemory<byte> bytes, TaskCompletionSource? reached) = await reads.Reader.ReadAsync(ct);
            if (reached is null)
            {
                return bytes;
            }

            reached.SetResult();
        }
    }

    public ValueTask WriteInputAsync(ReadOnlyMemory<byte> data, CancellationToken ct = default) =>
        ValueTask.CompletedTask;

    public ValueTask ResizeAsync(int width, int height, CancellationToken ct = default) => ValueTask.CompletedTask;

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;
}
