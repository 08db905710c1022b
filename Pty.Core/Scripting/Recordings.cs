using System.Text;
using Pty.Core.Processes;

namespace Pty.Core.Scripting;

/// <summary>The recordings of one screen.</summary>
/// <param name="gate">The screen's lock, which the caller holds for all but <see cref="FinishAllAsync"/>.</param>
/// <param name="catchUp">Reads the output that is still on its way.</param>
internal sealed class Recordings(Lock gate, Action catchUp)
{
    private Recording[] running = [];

    /// <summary>If a stream is far behind, what to wait for before reading on.</summary>
    public Task? Backpressure =>
        running.Select(each => each.Writer.Queue.Backpressure).FirstOrDefault(task => task is not null);

    public IAsyncDisposable Begin(Stream stream, TerminalEmulator screen)
    {
        var recording = new Recording(this, new AsciicastWriter(stream, screen.Size, Encoding.UTF8));
        recording.Writer.Write(screen.Replay());
        running = [.. running, recording];
        return recording;
    }

    public void Write(ReadOnlySpan<byte> output)
    {
        foreach (Recording recording in running)
        {
            recording.Writer.Write(output);
        }
    }

    public void Resize(WindowSize size)
    {
        foreach (Recording recording in running)
        {
            recording.Writer.Resize(size);
        }
    }

    public Task FinishAllAsync() => Task.WhenAll(Array.ConvertAll(running, FinishAsync));

    /// <summary>Only the call that ends a recording throws its failure.</summary>
    private async Task FinishAsync(Recording recording)
    {
        if (recording.Finishing is null)
        {
            catchUp();
        }

        bool isFirst;
        lock (gate)
        {
            isFirst = recording.Finishing is null;
            recording.Finishing ??= recording.Writer.FinishAsync();
            running = Array.FindAll(running, other => other != recording);
        }

        await recording.Finishing.ConfigureAwait(
            isFirst ? ConfigureAwaitOptions.None : ConfigureAwaitOptions.SuppressThrowing
        );
    }

    private sealed class Recording(Recordings owner, AsciicastWriter writer) : IAsyncDisposable
    {
        public AsciicastWriter Writer => writer;

        public Task? Finishing { get; set; }

        public ValueTask DisposeAsync() => new(owner.FinishAsync(this));
    }
}
