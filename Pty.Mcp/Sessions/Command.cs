using System.Diagnostics;

namespace Pty.Mcp;

/// <summary>
/// One of the agent's commands. It makes the shell's calls, and gives each result to the formatter once. The command's
/// state is the shell's: this class only reads it, from the status and the results.
/// </summary>
internal sealed class Command(ShellSession shell, string text, ResultFormatter formatter)
{
    private static readonly ShellWait AtOnce = new() { Timeout = TimeSpan.Zero };

    // The effect of a person's answer usually follows at once, and belongs in the same result.
    private static readonly TimeSpan AfterAnswer = TimeSpan.FromSeconds(1.5);

    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly Lock gate = new();

    // Held from a call until its result is added, so that an interrupt's result is added after it.
    private readonly SemaphoreSlim collecting = new(1);
    private CancellationTokenSource? untilAnswered;
    private Task? interruption;
    private ShellResult? latest;

    public string Text => text;

    public TimeSpan Elapsed => clock.Elapsed;

    public bool IsRunning => !IsCollected && shell.Status.ExitCode is null;

    /// <summary>Whether the formatter has its final result.</summary>
    public bool IsCollected => latest is { ExitCode: not null } || FinalText is not null;

    /// <summary>The text that has told the agent of its end. Null until one has.</summary>
    public string? FinalText { get; set; }

    /// <summary>The last text that was typed at it, whose echo may be on the screen.</summary>
    public string LastInput { get; set; } = "";

    public bool WasCancelled { get; private set; }

    private Task? Interruption
    {
        get
        {
            lock (gate)
            {
                return interruption;
            }
        }
    }

    /// <summary>Cancelling interrupts the command.</summary>
    public async Task RunAsync(ShellWait wait, CancellationToken cancellationToken)
    {
        try
        {
            // The command is sent even if the call is cancelled just now, so that there is one to interrupt.
            var stop = new CancellationTokenSource();
            Task running = InterruptIfCancelledAsync(() => shell.RunAsync(text, wait, stop.Token), stop.Token);
            using CancellationTokenRegistration link = cancellationToken.Register(stop.Cancel);
            await running;
        }
        catch (InvalidOperationException e)
            when (e is not ObjectDisposedException && shell.Status.State == ShellState.Exited)
        {
            FinalText = ResultMessages.ShellExitedFirst;
            throw new UserErrorException(FinalText);
        }
    }

    /// <summary>Cancelling interrupts the command.</summary>
    public Task TypeAsync(InputAction input, CallWait wait, CancellationToken cancellationToken) =>
        InterruptIfCancelledAsync(
            async () =>
                await shell.ContinueAsync(await SendAsync(input, cancellationToken), wait.Begin(), cancellationToken),
            cancellationToken
        );

    /// <summary>Unless it has conditions of its own, a wait also ends once a person has answered.</summary>
    public async Task WaitAsync(ShellWait wait, CancellationToken cancellationToken)
    {
        var stop = new CancellationTokenSource();
        using CancellationTokenRegistration link = cancellationToken.Register(stop.Cancel);
        untilAnswered = wait is { Until: null, Quiet: null } ? stop : null;
        try
        {
            await CollectAsync(() => shell.ContinueAsync("", wait, stop.Token));
        }
        catch (OperationCanceledException) when (!cancellationToken.IsCancellationRequested)
        {
            await CollectAsync();
        }
    }

    /// <summary>Takes what there is now.</summary>
    public Task CollectAsync() => CollectAsync(() => shell.ContinueAsync("", AtOnce));

    public Task InterruptAsync()
    {
        lock (gate)
        {
            return interruption ??= IsCollected ? Task.CompletedTask : InterruptOnceAsync();
        }
    }

    /// <summary>Keys from a viewer. They go beside whatever call is pending.</summary>
    public async Task TypeForViewerAsync(InputAction input, bool endsLine)
    {
        await SendAsync(input, CancellationToken.None);
        if (endsLine)
        {
            untilAnswered?.CancelAfter(AfterAnswer);
        }
    }

    private async ValueTask<string> SendAsync(InputAction input, CancellationToken cancellationToken)
    {
        try
        {
            return await input(shell, cancellationToken);
        }
        catch (InvalidOperationException e) when (e is not ObjectDisposedException)
        {
            // The command has ended before the last key, and its result says so.
            return "";
        }
    }

    private async Task InterruptIfCancelledAsync(Func<Task<ShellResult>> call, CancellationToken cancellationToken)
    {
        try
        {
            await CollectAsync(call);
        }
        finally
        {
            if (cancellationToken.IsCancellationRequested && IsRunning)
            {
                WasCancelled = true;
                await InterruptAsync();
            }
        }
    }

    private async Task CollectAsync(Func<Task<ShellResult>> call)
    {
        await collecting.WaitAsync();
        try
        {
            if (!IsCollected && Interruption is null)
            {
                Add(await call());
            }
        }
        catch (InvalidOperationException) when (Interruption is not null)
        {
            // An interrupt has just taken the final result.
        }
        finally
        {
            collecting.Release();
        }

        await (Interruption ?? Task.CompletedTask);
    }

    private async Task InterruptOnceAsync()
    {
        ShellResult? result = null;
        try
        {
            result = await shell.InterruptAsync();
        }
        catch (InvalidOperationException e) when (e is not ObjectDisposedException)
        {
            // Another call has just taken the final result.
        }

        await collecting.WaitAsync();
        if (result is not null && !IsCollected)
        {
            Add(result);
        }

        collecting.Release();
    }

    private void Add(ShellResult result)
    {
        formatter.Add(result, shell);
        latest = result;
    }
}
