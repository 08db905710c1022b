namespace Pty.Core.TestHost;

public static class Resources
{
    /// <summary>Argument: "plain" or "contained".</summary>
    public static async Task UsageIsTheChildsOwn(string[] arguments)
    {
        const long Mebibyte = 1 << 20;
        byte[] ballast = new byte[150 * Mebibyte];
        Array.Fill(ballast, (byte)1);

        ResourceUsage small = await UsageOf("true");
        ResourceUsage large = await UsageOf("dd", "if=/dev/zero", "of=/dev/null", "bs=400M", "count=1");

        Assert.That(small.PeakMemoryBytes, Is.Null);
        Assert.That(large.PeakMemoryBytes, Is.InRange(400 * Mebibyte, 420 * Mebibyte));
        Assert.That(large.UserTime + large.SystemTime, Is.GreaterThan(small.UserTime + small.SystemTime));
        GC.KeepAlive(ballast);

        async Task<ResourceUsage> UsageOf(params string[] command)
        {
            await using var child = PtyProcess.Start(
                new PtyStartInfo(command[0], command[1..]) { ContainDescendants = arguments[0] == "contained" }
            );
            await child.Stream.CopyToAsync(Stream.Null);
            return child.Usage!.Value;
        }
    }

    /// <summary>Needs the user "ann", in a throw-away /etc.</summary>
    public static async Task ANamedUserGetsItsGroupsAndPrivilegedSettings()
    {
        PtyStartInfo startInfo = Shell("id -u; id -G; echo $HOME $USER $SHELL; nice; stat -c %U $(tty)");
        startInfo.UserName = "ann";
        startInfo.Nice = -3;

        Assert.That(await OutputOf(startInfo), Is.EqualTo("61001\n61002 61003\n/home/ann ann /bin/sh\n-3\nann"));
    }

    /// <summary>Needs a user who is not root, and may change user and the owner of files.</summary>
    public static async Task AHostWithCapabilitiesSetsScoresAndGetsEvents(string[] arguments)
    {
        bool isDumpable = bool.Parse(arguments[0]);
        Libc.Syscall(157, 167, 4, isDumpable ? 1 : 0); // prctl: PR_SET_DUMPABLE
        var other = new PtyStartInfo("true")
        {
            UserId = 61001,
            Terminal = new PtyOptions { ReportEvents = true },
        };
        var scored = new PtyStartInfo("cat", "/proc/self/oom_score_adj") { OomScoreAdjustment = 1000 };

        string[] outputs = await Task.WhenAll(
            Enumerable.Range(0, 40).Select(i => Task.Run(() => OutputOf(i % 2 == 0 ? scored : other)))
        );

        Assert.That(outputs.Distinct(), Is.EqualTo(["1000", ""]));
        Assert.That(Libc.IsDumpable(), Is.EqualTo(isDumpable));
    }

    /// <summary>Needs a cgroup2 file system on /mnt, in a private mount namespace.</summary>
    public static async Task TheChildJoinsACgroup()
    {
        string name = $"pty-core-{Guid.NewGuid():N}";
        string own = File.ReadLines("/proc/self/cgroup")
            .Single(line => line.StartsWith("0::", StringComparison.Ordinal));
        DirectoryInfo cgroup = Directory.CreateDirectory(Path.Join("/mnt", own[3..], name));
        try
        {
            PtyStartInfo startInfo = Shell("grep ^0:: /proc/$$/cgroup");
            startInfo.Cgroup = cgroup.FullName;
            startInfo.UserId = 65534;

            Assert.That(await OutputOf(startInfo), Does.EndWith($"/{name}"));
            Assert.That(File.ReadLines("/proc/self/cgroup"), Does.Contain(own));

            // A runner uses a cgroup again after it has killed a job's processes.
            if (File.Exists($"{cgroup.FullName}/cgroup.kill"))
            {
                File.WriteAllText($"{cgroup.FullName}/cgroup.kill", "1");
            }

            await using var again = PtyProcess.Start(startInfo);
            await again.ReadUntilAsync($"/{name}");
        }
        finally
        {
            cgroup.Delete();
        }
    }

    /// <summary>
    /// With one thread in the pool, a read loop that never yielded would keep the work item from running.
    /// </summary>
    public static async Task AReadLoopLetsOtherWorkRun()
    {
        HostThreadPool.LimitTo(1);
        await using PtyProcess child = StartRaw("yes");
        int readsBeforeOtherWork = await Task.Run(async () =>
        {
            // Reading a byte at a time never catches up with the child.
            byte[] one = new byte[1];
            await child.Stream.ReadExactlyAsync(one);
            SpinWait.SpinUntil(SystemProbe.HasStalled(child.Id));
            Task other = Task.Run(() => { });
            int reads = 0;
            for (; !other.IsCompleted; reads++)
            {
                await child.Stream.ReadExactlyAsync(one);
            }

            return reads;
        });

        Assert.That(readsBeforeOtherWork, Is.LessThanOrEqualTo(3));
    }

    /// <summary>With one thread in the pool, work items run in a known order.</summary>
    public static async Task OtherWorkWaitsForOneReadOfHeavyOutput()
    {
        HostThreadPool.LimitTo(1);
        PtyProcess[] children = [.. Enumerable.Range(0, 12).Select(_ => StartRaw("yes"))];
        byte[] buffer = new byte[2048];
        foreach (PtyProcess child in children)
        {
            SpinWait.SpinUntil(SystemProbe.HasStalled(child.Id));
            await child.Stream.ReadExactlyAsync(buffer);
        }

        int readsBeforeOtherWork = await Task.Run(async () =>
        {
            // A read gives its thread up only if some work is waiting.
            ThreadPool.QueueUserWorkItem(_ => { });
            Task[] reads = [.. children.Select(child => child.Stream.ReadAsync(buffer).AsTask())];
            await Task.Yield();
            int completed = reads.Count(read => read.IsCompleted);
            await Task.WhenAll(reads);
            return completed;
        });

        Array.ForEach(children, child => child.Dispose());
        Assert.That(readsBeforeOtherWork, Is.LessThanOrEqualTo(1));
    }
}
