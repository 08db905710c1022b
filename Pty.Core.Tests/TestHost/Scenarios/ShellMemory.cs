namespace Pty.Core.TestHost;

public static class ShellMemory
{
    public static async Task KeysAndWaitsKeepNothing()
    {
        await using ShellSession shell = await ShellSession.StartAsync();
        await shell.RunAsync("stty -echo; cat >/dev/null");
        Task pending = shell.ContinueAsync("", new ShellWait { Timeout = Timeout.InfiniteTimeSpan });

        long before = await AfterKeysAsync();
        long after = await AfterKeysAsync();

        // At 10 bytes for each key, it would be past this.
        Assert.That(after - before, Is.LessThan(100_000));
        GC.KeepAlive(pending);

        async Task<long> AfterKeysAsync()
        {
            for (int i = 0; i < Rounds(10_000); i++)
            {
                await shell.PressAsync(ConsoleKey.Enter);
            }

            return GC.GetTotalMemory(forceFullCollection: true);
        }
    }
}
