using System.Collections.Concurrent;

namespace Pty.Core.TestHost;

/// <summary>
/// Runs work on a thread whose system calls, and those of its children until they execute, each stop for approval.
/// It can fail any one of them, by its place in the sequence, without knowing what the library calls.
/// </summary>
internal sealed unsafe class FaultInjector : IDisposable
{
    private static readonly int Close = Seccomp.Number(3, 57);
    private static readonly int Execve = Seccomp.Number(59, 221);
    private static readonly int OpenAt = Seccomp.Number(257, 56);

    // Calls that the runtime also makes through syscall(), or that have no way to fail:
    // futex, membarrier, sched_yield, exit_group, getpid, gettid, getuid, geteuid.
    private static readonly (int X64, int Arm64)[] Exempt =
    [
        (202, 98),
        (324, 283),
        (24, 124),
        (231, 94),
        (39, 172),
        (186, 178),
        (102, 174),
        (107, 175),
    ];

    private readonly BlockingCollection<Action> work = [];
    private volatile Run? run;

    public FaultInjector()
    {
        var installed = new TaskCompletionSource<int>();
        new Thread(() => Supervise(installed.Task.Result)) { IsBackground = true }.Start();
        new Thread(() =>
        {
            ThreadId = Libc.ThreadId();

            // The filter is this thread's alone, so the children must be started here.
            Processes.SpawningThread.IsCurrentPermanent = true;

            // A call that a handler interrupts would come up for approval twice.
            ulong childSignal = 1ul << ((int)Signal.SIGCHLD - 1);
            Libc.Syscall(14, 135, 0, (nint)(&childSignal), 0, sizeof(ulong)); // rt_sigprocmask: block
            var filter = new Seccomp();
            Array.ForEach(Exempt, call => filter.On(Seccomp.Number(call.X64, call.Arm64), Seccomp.Allow));

            // The library calls through syscall() and clone(), and libc opens the account files for it. The runtime's
            // calls must pass: a collection on this thread stops the supervisor, and then reads /proc/meminfo.
            filter
                .From("syscall", Seccomp.Notify)
                .From("clone", Seccomp.Notify)
                .On(OpenAt, 2, Libc.O_CLOEXEC, Seccomp.Notify, anyBit: true);
            installed.SetResult(filter.Install(listen: true));
            foreach (Action action in work.GetConsumingEnumerable())
            {
                action();
            }
        })
        {
            IsBackground = true,
        }.Start();

        if (installed.Task.Result < 0)
        {
            Assert.Ignore("needs seccomp notifications (Linux 5.5)");
        }
    }

    public int ThreadId { get; private set; }

    /// <summary>
    /// Runs <paramref name="action"/> with call number <paramref name="failAt"/> failing, and returns the calls that it
    /// made.
    /// </summary>
    public (List<int> Calls, Exception? Error) Execute(Action action, int failAt = -1, int errno = 0)
    {
        var current = new Run(failAt, errno);
        var done = new TaskCompletionSource<Exception?>(TaskCreationOptions.RunContinuationsAsynchronously);
        work.Add(() =>
        {
            Exception? error = null;
            run = current;
            try
            {
                action();
            }
            catch (Exception e)
            {
                error = e;
            }

            run = null;
            done.SetResult(error);
        });
        return (current.Calls, done.Task.Result);
    }

    public void Dispose() => work.CompleteAdding();

    private void Supervise(int listener)
    {
        const uint Receive = 0xc0502100;
        const uint Send = 0xc0182101;
        const uint Proceed = 1;
        int* request = stackalloc int[20];
        int* response = stackalloc int[6];
        while (listener >= 0)
        {
            new Span<int>(request, 20).Clear();
            if (Libc.Syscall(16, 29, listener, unchecked((nint)Receive), (nint)request) == 0)
            {
                int errno = run?.Decide(request[2], request[4], ThreadId) ?? 0;
                ((ReadOnlySpan<int>)[request[0], request[1], 0, 0, -errno, errno == 0 ? (int)Proceed : 0]).CopyTo(
                    new Span<int>(response, 6)
                );
                Libc.Syscall(16, 29, listener, unchecked((nint)Send), (nint)response);
            }
        }
    }

    private sealed class Run(int failAt, int errno)
    {
        private bool executed;

        public List<int> Calls { get; } = [];

        public int Decide(int caller, int number, int worker)
        {
            if (executed && caller != worker)
            {
                return 0;
            }

            // Linux frees the file descriptor whatever close returns, so a close that is skipped models nothing.
            bool fail = Calls.Count == failAt && number != Close;
            Calls.Add(number);
            executed |= number == Execve && !fail;
            return fail ? errno : 0;
        }
    }
}
