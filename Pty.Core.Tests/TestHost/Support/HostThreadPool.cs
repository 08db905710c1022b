namespace Pty.Core.TestHost;

internal static class HostThreadPool
{
    /// <summary>
    /// A scenario that counts threads calls this first, since the runtime adds pool threads on a busy or a large machine.
    /// Code that blocks a pool thread for each pty then makes the scenario time out.
    /// </summary>
    public static void LimitTo(int threads)
    {
        Assert.That(ThreadPool.SetMinThreads(threads, threads));
        Assert.That(ThreadPool.SetMaxThreads(threads, threads));
    }
}
