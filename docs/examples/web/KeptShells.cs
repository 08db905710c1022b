using Pty.Core;

/// <summary>
/// The shells, each with the name that its page chose. One that has had no page for a while is hung up.
/// </summary>
internal sealed class KeptShells(int limit, TimeSpan keep)
{
    private readonly List<(string Name, KeptShell Shell)> shells = [];

    public async Task ServeAsync(string name, Page page, WindowSize size)
    {
        Task? visit = null;
        string refusal = $"The server has {limit} shells, which is its limit. Exit one, or wait until one is given up.";
        try
        {
            lock (shells)
            {
                KeptShell? shell = shells.Find(kept => kept.Name == name && !kept.Shell.IsOver).Shell;
                if (shell is null && shells.Count < limit)
                {
                    shell = new KeptShell(size);
                    shells.Add((name, shell));
                }

                visit = shell?.ServeAsync(page, size);
            }
        }
        catch (PtyException e)
        {
            refusal = e.Message;
        }

        await (visit ?? page.RunAsync(() => page.DismissAsync(refusal), Stream.Null, _ => { }));
    }

    /// <summary>Hangs up the shells that nobody wants until <paramref name="server"/> ends, and then all.</summary>
    public async Task KeepAsync(Task server)
    {
        while (!server.IsCompleted)
        {
            await Task.WhenAny(server, Task.Delay(TimeSpan.FromSeconds(1)));
            await HangUpAsync(shell => shell.IsUnwanted(keep));
        }

        await HangUpAsync(_ => true);
    }

    private Task HangUpAsync(Predicate<KeptShell> condition)
    {
        lock (shells)
        {
            var leaving = shells.FindAll(kept => condition(kept.Shell));
            shells.RemoveAll(leaving.Contains);
            return Task.WhenAll(leaving.Select(kept => kept.Shell.DisposeAsync().AsTask()));
        }
    }
}
