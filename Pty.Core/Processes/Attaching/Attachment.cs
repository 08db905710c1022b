using Pty.Core.Interop;
using Pty.Core.Terminals;
using static Pty.Core.Interop.Constants;

namespace Pty.Core.Processes;

/// <summary>Gets each piece of an attached child's output before the host's terminal does.</summary>
internal delegate Task OutputCopy(ReadOnlyMemory<byte> output, CancellationToken cancellationToken);

/// <summary>Relays between the host's standard streams and a child's terminal.</summary>
internal sealed class Attachment(
    PtyPair terminal,
    HostTerminal host,
    HostStreams streams,
    OutputCopy? copy,
    CancellationToken stop
)
{
    public static async Task<ExitStatus> RunAsync(
        Child child,
        PtyPair terminal,
        OutputCopy? copy,
        CancellationToken cancellationToken
    )
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        using var streams = new HostStreams(stop.Token);
        using var host = new HostTerminal(size => terminal.Size = size);
        var attachment = new Attachment(terminal, host, streams, copy, stop.Token);
        Task input = Task.Factory.StartNew(
            attachment.RelayInput,
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        try
        {
            // Writing to the host may block, which must not happen on the caller's thread.
            await Task.CompletedTask.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
            return await OutputPump
                .RunAsync(child, terminal.MasterStream, attachment.ShowAsync, cancellationToken)
                .ConfigureAwait(false);
        }
        finally
        {
            stop.Cancel();
            await input.ConfigureAwait(false);
        }
    }

    private async ValueTask ShowAsync(ReadOnlyMemory<byte> output)
    {
        if (copy is not null)
        {
            await copy(output, stop).ConfigureAwait(false);
        }

        streams.Write(output.Span);
    }

    private void RelayInput()
    {
        try
        {
            byte[] buffer = new byte[PIPE_BUF];
            var feed = new InputFeed(terminal);
            while (streams.Read(host.Input, buffer) is > 0 and int count)
            {
                // A person's keys must not wait for the program to read: the next may be Ctrl-C.
                Memory<byte> input = buffer.AsMemory(0, count);
                Task typing = host.IsTerminal
                    ? terminal.Typist.TypeAsync(input, stop)
                    : feed.TypeAsync(input, mayBeLast: !Fd.Has(host.Input, POLLIN) || count < buffer.Length, stop);
                typing.GetAwaiter().GetResult();
            }

            feed.EndAsync(stop).GetAwaiter().GetResult();
        }
        catch (Exception e) when (e is OperationCanceledException or ObjectDisposedException or PtyException)
        {
            // The attachment is over or the child's terminal is gone. The output side reports which.
        }
    }
}
