using System.Diagnostics.CodeAnalysis;
using Pty.Core.Interop;
using Pty.Core.Terminals;

namespace Pty.Core.Scripting;

/// <summary>One command, from when it is sent until it has finished or the shell has ended.</summary>
[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "A CancellationTokenSource with no timer holds nothing to release."
)]
internal sealed class ShellCommand
{
    private const byte ControlC = 3;

    private readonly Lock gate = new();
    private readonly Bash bash;
    private readonly LiveScreen screen;
    private KeyQueue? keys;
    private CancellationTokenSource stopTyping = new();
    private Task typing = Task.CompletedTask;
    private bool hasTyped;
    private bool takesInput = true;

    /// <param name="bash">The shell.</param>
    /// <param name="screen">Its screen.</param>
    /// <param name="run">Sends the command, and gives the report on it.</param>
    public ShellCommand(Bash bash, LiveScreen screen, Func<Task<BashReport?>> run)
    {
        this.bash = bash;
        this.screen = screen;
        Processes = new CommandProcesses(bash);
        Over = FinishAsync(run());
    }

    /// <summary>
    /// Completes once all its output has been seen: with the report, or with null if the shell has ended.
    /// </summary>
    public Task<BashReport?> Over { get; }

    public CommandProcesses Processes { get; }

    /// <summary>For the pending call.</summary>
    public Lookout Lookout => field ??= NewLookout();

    /// <summary>The question that a result has told of last.</summary>
    public Question? Reported { get; set; }

    /// <summary>Whether its latest input was keys that came while a call was pending, as a person's do.</summary>
    public bool IsTypedAtAside { get; set; }

    /// <summary>The latest attempt to end it.</summary>
    public Interruption? Interruption { get; set; }

    private KeyQueue Keys => keys ??= new KeyQueue(bash.Terminal, screen, NewLookout());

    /// <summary>Whether all input has been typed. If that has failed, this throws why, once.</summary>
    public bool HasTypedAll()
    {
        lock (gate)
        {
            if (typing.IsFaulted)
            {
                Interlocked.Exchange(ref typing, Task.CompletedTask).GetAwaiter().GetResult();
            }

            return typing.IsCompleted && keys is not { IsIdle: false };
        }
    }

    /// <summary>
    /// Types after any earlier input, for as long as that takes. What is left when the command is over is dropped.
    /// </summary>
    public void Type(byte[] input)
    {
        lock (gate)
        {
            if (input.Length > 0 && takesInput)
            {
                typing = Task.WhenAll(typing, Keys.WriteAsync(input, stopTyping.Token));
                hasTyped = true;
                IsTypedAtAside = false;
            }
        }
    }

    /// <summary>Sends keys after any earlier input. Null if the command is over, and has got none of them.</summary>
    public Task? TrySend(
        IReadOnlyList<Gesture> gestures,
        ReadOnlyMemory<byte> bulk,
        CancellationToken cancellationToken
    )
    {
        KeyQueue queue;
        CancellationToken purpose;
        lock (gate)
        {
            if (!takesInput)
            {
                return null;
            }

            hasTyped = true;
            queue = Keys;
            purpose = stopTyping.Token;
        }

        return queue.SendAsync(gestures, bulk, cancellationToken, purpose);
    }

    /// <summary>Gives up the input that has not been typed yet.</summary>
    public Task StopTypingAsync()
    {
        CancellationTokenSource stop;
        lock (gate)
        {
            stop = Interlocked.Exchange(ref stopTyping, new CancellationTokenSource());
        }

        // In this order, keys that join the queue too late to be awaited find their token cancelled.
        stop.Cancel();
        return keys?.Idle ?? Task.CompletedTask;
    }

    public void PressInterrupt()
    {
        // The key discards output, so that is read first. Behind unread input, it would never reach the line
        // discipline.
        screen.CatchUp();
        using var slave = new FdLease(bash.Terminal.Slave);
        using FdLease master = bash.Terminal.Lease();
        byte key = bash.Terminal.Attributes.InterruptCharacter;
        lock (gate)
        {
            if (takesInput)
            {
                Tty.FlushInput(slave.Fd);
                hasTyped |= Fd.Write(master.Fd, [key > 0 ? key : ControlC]) > 0;
            }
        }
    }

    private async Task<BashReport?> FinishAsync(Task<BashReport?> running)
    {
        BashReport? report = await running.ConfigureAwait(false);
        if (report is null)
        {
            // The shell may also have become another program, which goes on as the command.
            bash.Process.Child.ExpectExit();
            await screen.Ended.ConfigureAwait(false);
        }

        lock (gate)
        {
            takesInput = false;
        }

        await StopTypingAsync().ConfigureAwait(false);
        if (report is not null)
        {
            screen.CatchUp();
            bash.ClearQueues(mayHoldEchoes: hasTyped);
            screen.CatchUp();
        }

        return report;
    }

    /// <summary>Where the shell has no controlling terminal, it has no foreground job either.</summary>
    private Lookout NewLookout() =>
        new(bash.Terminal, screen, () =>
            bash.ForegroundJob is null && bash.Shell is { } shell
                ? [shell.Pid, .. Processes.Find().ConvertAll(process => process.Pid)]
                : null
        );
}
