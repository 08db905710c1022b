using System.Diagnostics;

namespace Pty.Mcp;

/// <summary>
/// Serves one viewer. It sends the current state whenever the viewer can take it, and never the states in between, so a
/// slow or stopped viewer costs neither time nor memory.
/// </summary>
internal sealed class ViewerUpdater(ViewerConnection connection, SessionTable sessions)
{
    // The first changes after a pause or a key are sent at once. During heavy output, updates are throttled.
    private const int UnthrottledUpdates = 4;

    private static readonly TimeSpan ThrottleInterval = TimeSpan.FromMilliseconds(50);

    private readonly AsyncSignal keyTyped = new();
    private readonly ViewerInput keys = new();
    private volatile Session? session;

    public async Task RunAsync(Choice choice)
    {
        Task listening = ListenAsync();
        await await Task.WhenAny(listening, ShowAsync(choice, listening));
    }

    private async Task ListenAsync()
    {
        while (true)
        {
            Keys typed = await connection.ReceiveAsync(ViewerProtocolJson.Default.Keys);
            if (session is { } shown && keys.AreForCurrentCommand(typed))
            {
                keyTyped.Set();

                // A command that takes no input is no reason to end the viewer.
                await shown
                    .TypeForViewerAsync(
                        typed.Command,
                        ViewerInput.ToInputAction(typed.Text),
                        ViewerInput.EndsLine(typed.Text)
                    )
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
    }

    private async Task ShowAsync(Choice choice, Task listening)
    {
        Session? shown = await FindAsync(choice, listening);
        session = shown;
        long number = 0;
        int eager = UnthrottledUpdates;
        Task key = keyTyped.Next;
        while (shown is { IsClosed: false } && !listening.IsCompleted)
        {
            using var waiting = new CancellationTokenSource();
            (Update update, Task change) = shown.View(number, waiting.Token);
            number = update.Scenes is [.., CommandScreen last] ? last.Number : number;
            await connection.SendAsync(update, ViewerProtocolJson.Default.Update);

            var rest = Stopwatch.StartNew();
            await Task.WhenAny(change, listening);
            waiting.Cancel();
            bool hasRested = rest.Elapsed > ThrottleInterval;
            if (--eager <= 0 && !hasRested)
            {
                await key.WaitAsync(ThrottleInterval).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }

            if (hasRested || key.IsCompleted)
            {
                eager = UnthrottledUpdates;
                key = keyTyped.Next;
            }
        }

        await connection.SendAsync(new Update(Status: null, []), ViewerProtocolJson.Default.Update);
    }

    private async Task<Session?> FindAsync(Choice choice, Task listening)
    {
        while (true)
        {
            Task change = sessions.Changed.Next;
            Session? found = Array.Find(sessions.All, each => choice.Session is null || each.Name == choice.Session);
            if (found is not null || choice.Session is not null || await Task.WhenAny(change, listening) == listening)
            {
                return found;
            }
        }
    }
}
