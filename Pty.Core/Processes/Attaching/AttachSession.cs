using Pty.Core.Input;
using Pty.Core.Interop;
using Pty.Core.IO;
using static Pty.Core.Interop.Constants;

namespace Pty.Core.Processes;

/// <summary>Receives each chunk of an attached child's output before it is written to stdout.</summary>
internal delegate Task OutputCopy(ReadOnlyMemory<byte> output, CancellationToken cancellationToken);

/// <summary>Copies the host's stdin to a child's pty, and the child's output to the host's stdout.</summary>
internal sealed class AttachSession(
    PtyPair terminal,
    HostTerminal host,
    HostStreams streams,
    OutputCopy? copy,
    CancellationToken stop
)
{
    public static async Task<ExitStatus> RunAsync(
        PtyProcess process,
        OutputCopy? copy,
        CancellationToken cancellationToken
    )
    {
        PtyPair terminal = process.Terminal;
        PtyStream output = process.ChildStream;
        using ReaderTurns.Turn turn = output.Readers.Begin(new Reader());
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        using var streams = new HostStreams(() => new OperationCanceledException(stop.Token), stop.Token);
        using var host = new HostTerminal(size => terminal.Size = size);
        var attachment = new AttachSession(terminal, host, streams, copy, stop.Token);
        Task input = Task.Factory.StartNew(
            attachment.RelayInput,
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        Task jobControl = JobControlRelay.RunAsync(process.Child, host, stop.Token);
        try
        {
            // Writing to the host may block, which must not happen on the caller's thread.
            await Task.CompletedTask.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
            await attachment.RelayOutputAsync(output, cancellationToken).ConfigureAwait(false);
            return await process.Child.Exit.ConfigureAwait(false);
        }
        finally
        {
            stop.Cancel();
            await input.ConfigureAwait(false);
            await jobControl.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task RelayOutputAsync(PtyStream output, CancellationToken cancellationToken)
    {
        byte[] buffer = new byte[16 << 10];
        while (await output.ReadInTurnAsync(buffer, cancellationToken).ConfigureAwait(false) is > 0 and int count)
        {
            if (copy is not null)
            {
                await copy(buffer.AsMemory(0, count), stop).ConfigureAwait(false);
            }

            streams.Write(buffer.AsSpan(0, count));
        }
    }

    private void RelayInput()
    {
        try
        {
            byte[] buffer = new byte[PIPE_BUF];
            var feed = new PipedInputWriter(terminal);
            while (streams.Read(host.Input, buffer) is > 0 and int count)
            {
                // Interactive keys must not wait for the program to read: the next one may be Ctrl-C.
                Memory<byte> input = buffer.AsMemory(0, count);
                Task typing = host.IsTerminal
                    ? terminal.InputWriter.TypeAsync(input, stop)
                    : feed.TypeAsync(input, mayBeLast: !Fd.IsReady(host.Input, POLLIN) || count < buffer.Length, stop);
                typing.GetAwaiter().GetResult();
            }

            feed.EndAsync(stop).GetAwaiter().GetResult();
        }
        catch (Exception e) when (e is OperationCanceledException or ObjectDisposedException or PtyException)
        {
            // The attachment is over or the child's terminal is gone. The output side reports which.
        }
    }

    private sealed class Reader : IOutputReader
    {
        public string Name => "AttachAsync";
    }
}
