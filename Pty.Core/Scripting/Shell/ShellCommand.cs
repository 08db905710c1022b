using Pty.Core.Input;
using Pty.Core.Interop;
using Pty.Core.IO;
using Pty.Core.Processes;
using Pty.Core.Screens;

namespace Pty.Core.Scripting;

/// <summary>One command, from when it is sent until it has finished or the shell has exited.</summary>
internal sealed class ShellCommand : IShellJob
{
    private const byte ControlC = 3;

    private readonly Lock gate = new();
    private readonly Bash bash;
    private readonly LiveScreen screen;
    private readonly TaskCompletionSource started = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private KeyQueue? keys;
    private CancellationTokenSource stopTyping = new();
    private Task typing = Task.CompletedTask;
    private bool hasTyped;
    private bool takesInput = true;

    /// <param name="bash">The shell.</param>
    /// <param name="screen">Its screen.</param>
    /// <param name="run">Sends the command, calls its argument just before that, and gives bash's report.</param>
    public ShellCommand(Bash bash, LiveScreen screen, Func<Action, Task<BashReport?>> run)
    {
        this.bash = bash;
        this.screen = screen;
        Prompts = new PromptWatcher(this, bash, screen);
        Completion = FinishAsync(run(OnSending));
    }

    /// <summary>
    /// Completes once all its output has been seen: with the report, or with null if the shell has exited.
    /// </summary>
    public Task<BashReport?> Completion { get; }

    /// <summary>
    /// Completes when bash has answered all earlier requests, and the command is sent. No key or signal may be sent
    /// before, since it would hit one of those requests.
    /// </summary>
    public Task Started => started.Task;

    /// <summary>Null until <see cref="Started"/>.</summary>
    public CommandProcesses? Processes { get; private set; }

    public PromptWatcher Prompts { get; }

    /// <summary>Its final result, once that has been collected.</summary>
    public ShellResult? Result { get; set; }

    /// <summary>
    /// While text is being typed, or that has failed, a task to wait for before checking for the failure.
    /// </summary>
    public Task? TypingFailure => typing is { IsCompleted: false } or { IsFaulted: true } ? typing : null;

    public bool IsTyping => !Started.IsCompleted || !typing.IsCompleted || keys is { IsIdle: false };

    public bool MayHaveFinished => bash.MayBeBetweenCommands;

    private KeyQueue Keys =>
        keys ??= new KeyQueue(bash.Terminal, screen, new InputWaitSampler(bash.Terminal, screen, this), Started);

    /// <summary>A shell without a controlling terminal has no foreground process group either.</summary>
    public List<int>? FindDetachedProcesses() =>
        bash.ForegroundJob is null && bash.Shell is { } shell
            ? [shell.Pid, .. Processes?.FindDescendants(shell.Pid) ?? []]
            : null;

    /// <summary>If typing has failed, this throws why, once.</summary>
    public void ThrowIfTypingFailed()
    {
        lock (gate)
        {
            if (typing.IsFaulted)
            {
                Interlocked.Exchange(ref typing, Task.CompletedTask).GetAwaiter().GetResult();
            }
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
            }
        }
    }

    /// <summary>Sends keys after any earlier input. Null if the command is over, and has got none of them.</summary>
    public Task? TrySend(
        IReadOnlyList<InputEvent> events,
        ReadOnlyMemory<byte> bulk,
        CancellationToken cancellationToken
    )
    {
        KeyQueue queue;
        CancellationToken lifetime;
        lock (gate)
        {
            if (!takesInput)
            {
                return null;
            }

            hasTyped = true;
            queue = Keys;
            lifetime = stopTyping.Token;
        }

        return queue.SendAsync(events, bulk, cancellationToken, lifetime);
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
            await ReadLateOutputAsync().ConfigureAwait(false);
            try
            {
                bash.ClearQueues(mayHoldEchoes: hasTyped);
            }
            catch (ObjectDisposedException)
            {
                // The session was disposed as the command ended, so no command follows.
            }

            screen.CatchUp();
        }

        bash.Terminal.InputWriter.Typed.Clear();
        return report;
    }

    private async Task ReadLateOutputAsync()
    {
        var check = new IdleCheck();
        var backoff = new Backoff();
        while (backoff.Elapsed < IdleCheck.MaxWait && !check.AreIdle(Processes!.FindLeftovers()))
        {
            await backoff.DelayAsync(CancellationToken.None).ConfigureAwait(false);
            screen.TryCatchUp();
        }

        screen.CatchUp();
    }

    private void OnSending()
    {
        Processes = new CommandProcesses(bash);
        started.SetResult();
    }
}
