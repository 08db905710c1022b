using System.Diagnostics;
using System.Text;
using Pty.Core;

/// <summary>A shell and a copy of its screen, which outlast the page that shows them.</summary>
internal sealed class KeptShell : IAsyncDisposable
{
    private readonly PtyProcess process;
    private readonly TerminalEmulator screen;
    private readonly Task reading;

    // Held while output goes to the screen and the page, so that a new page misses nothing and sees nothing twice.
    private readonly SemaphoreSlim turn = new(1);
    private readonly Lock gate = new();
    private Page? newest;
    private Page? showing;
    private long leftAt = Stopwatch.GetTimestamp();

    public KeptShell(WindowSize size)
    {
        // No Replies: only the browser's terminal answers the program.
        screen = new TerminalEmulator(size);
        process = PtyProcess.Start(
            new PtyStartInfo(Environment.GetEnvironmentVariable("SHELL") ?? "sh")
            {
                Terminal = new PtyOptions { Size = size },
            }
        );
        reading = Task.Run(ReadAsync);
    }

    /// <summary>Whether the shell has exited and a page has shown that.</summary>
    public bool IsOver { get; private set; }

    public bool IsUnwanted(TimeSpan keep)
    {
        lock (gate)
        {
            return newest is null && (IsOver || Stopwatch.GetElapsedTime(leftAt) >= keep);
        }
    }

    /// <summary>
    /// Shows the shell on <paramref name="page"/> until it leaves, another takes over, or the shell exits.
    /// </summary>
    public async Task ServeAsync(Page page, WindowSize size)
    {
        lock (gate)
        {
            _ = newest?.DismissAsync("This shell is now shown in another page. Reload to take it back.");
            newest = page;
        }

        await page.RunAsync(() => ShowAsync(page, size), process.Stream, Resize);
        lock (gate)
        {
            newest = newest == page ? null : newest;
            leftAt = Stopwatch.GetTimestamp();
        }
    }

    public async ValueTask DisposeAsync()
    {
        await process.DisposeAsync();
        await reading.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        turn.Dispose();
    }

    private async Task ShowAsync(Page page, WindowSize size)
    {
        await turn.WaitAsync(page.Gone);
        try
        {
            string replay;
            lock (gate)
            {
                if (newest != page)
                {
                    return;
                }

                Resize(size);
                showing = page;
                replay = screen.Snapshot().ToAnsi();
            }

            await page.ShowAsync(Encoding.UTF8.GetBytes(replay));
        }
        finally
        {
            turn.Release();
        }

        await reading.WaitAsync(page.Gone);

        await page.CatchUpAsync();
        IsOver = true;
        await page.DismissAsync("The session has ended. Reload for a new one.");
    }

    // While a page is behind, nothing reads the terminal, and the kernel holds the program back. With no page it runs
    // on.
    private async Task ReadAsync()
    {
        byte[] buffer = new byte[16384];
        while (await process.Stream.ReadAsync(buffer) is > 0 and int count)
        {
            await turn.WaitAsync();
            lock (gate)
            {
                screen.Write(buffer.AsSpan(0, count));
            }

            await (showing?.ShowAsync(buffer.AsMemory(0, count)) ?? Task.CompletedTask).ConfigureAwait(
                ConfigureAwaitOptions.SuppressThrowing
            );
            turn.Release();
        }
    }

    private void Resize(WindowSize size)
    {
        lock (gate)
        {
            process.Terminal.Size = screen.Size = size;
        }
    }
}
