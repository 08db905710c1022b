using System.Diagnostics;

namespace Pty.Mcp;

/// <summary>
/// Serves one viewer. It sends how things stand whenever the viewer can take that, and never what came between, so a
/// viewer that is slow or stopped costs neither time nor memory.
/// </summary>
internal sealed class Feed(Line line, SessionTable sessions)
{
    // The first changes after a rest or a key go at once. In a flood the picture is renewed less often.
    private const int EagerUpdates = 4;

    private static readonly TimeSpan FloodPause = TimeSpan.FromMilliseconds(50);

    private readonly Beacon keyTyped = new();
    private readonly PersonsKeys keys = new();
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
            Keys typed = await line.ReceiveAsync(Messages.Default.Keys);
            if (session is { } shown && keys.AreMeant(typed))
            {
                keyTyped.Flash();

                // A command that takes no input is no reason to end the viewer.
                await shown
                    .TypeForPersonAsync(
                        typed.Command,
                        PersonsKeys.AsTyping(typed.Text),
                        PersonsKeys.EndsLine(typed.Text)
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
        int eager = EagerUpdates;
        Task key = keyTyped.Next;
        while (shown is { IsClosed: false } && !listening.IsCompleted)
        {
            Task statusChange = shown.Changed.Next;
            (Scene[] scenes, Task? screenChange) = shown.Scenes!.From(number);
            number = scenes is [.., Scene last] ? last.Number : number;
            await line.SendAsync(new Update(shown.Status, scenes), Messages.Default.Update);

            var rest = Stopwatch.StartNew();
            await (
                shown.IsClosed
                    ? Task.CompletedTask
                    : Task.WhenAny(statusChange, screenChange ?? statusChange, listening)
            );
            bool hasRested = rest.Elapsed > FloodPause;
            if (--eager <= 0 && !hasRested)
            {
                await key.WaitAsync(FloodPause).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }

            if (hasRested || key.IsCompleted)
            {
                eager = EagerUpdates;
                key = keyTyped.Next;
            }
        }

        await line.SendAsync(new Update(Status: null, []), Messages.Default.Update);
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
