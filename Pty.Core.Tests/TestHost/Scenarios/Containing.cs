using System.Diagnostics;

namespace Pty.Core.TestHost;

public static class Containing
{
    /// <summary>
    /// Starts, from a thread that then exits, a contained child with three descendants that try to escape. The child
    /// exits with 7 after a line of input.
    /// </summary>
    public static async Task<(PtyProcess Child, int[] Descendants)> StartDaemonsAsync()
    {
        const string Script = """
            (trap '' HUP; sh -c 'echo $$; exec sleep 600' &)
            setsid -f sh -c 'sleep 600 & echo $!; echo $$; wait'
            read line; exit 7
            """;
        PtyStartInfo startInfo = Shell(Script);
        startInfo.ContainDescendants = true;
        PtyProcess child = await Task.Factory.StartNew(
            () => PtyProcess.Start(startInfo),
            TaskCreationOptions.LongRunning
        );
        return (child, [await child.ReadNumberAsync(), await child.ReadNumberAsync(), await child.ReadNumberAsync()]);
    }

    public static async Task StartDaemonsAndDie()
    {
        (PtyProcess child, int[] descendants) = await StartDaemonsAsync();
        Console.Write($"{child.Id} {string.Join(' ', descendants)}");
        Process.GetCurrentProcess().Kill();
    }

    public static async Task NothingIsLeftOrLeaked()
    {
        LeakCheck leaks = await LeakCheck.BeginAsync();
        (PtyProcess child, int[] descendants) = await StartDaemonsAsync();
        await child.DisposeAsync();
        Assert.That(descendants.Where(SystemProbe.Exists), Is.Empty);

        // Each process lives only long enough to start the next.
        PtyStartInfo chain = Shell("trap '' HUP;  setsid -f sh -c 'f() { (f &); }; f'; sleep .1");
        chain.ContainDescendants = true;
        await PtyProcess.RunAsync(chain);
        StartFailure(new PtyStartInfo("no-such-program") { ContainDescendants = true });
        leaks.AssertNone();
    }

    public static async Task AnAbandonedChildTakesItsDescendantsAlong()
    {
        int[] descendants = await Task.Run(async () => (await StartDaemonsAsync()).Descendants);
        await Until(() =>
        {
            GC.Collect();
            return !descendants.Any(SystemProbe.Exists);
        });
    }
}
