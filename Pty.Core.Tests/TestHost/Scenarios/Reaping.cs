using System.Diagnostics;

namespace Pty.Core.TestHost;

public static class Reaping
{
    /// <summary>Argument: whether the runtime can wait for its own children in this host.</summary>
    public static async Task MixedWithProcessStart(string[] arguments)
    {
        bool processCanWait = bool.Parse(arguments[0]);
        IEnumerable<Task> ours = Enumerable
            .Range(0, 3)
            .Select(_ =>
                Task.Run(async () =>
                {
                    for (int i = 0; i < 200; i++)
                    {
                        (string script, ExitStatus expected) =
                            i % 4 == 0 ? ("kill -TERM $$", KilledBy(Signal.SIGTERM)) : ($"exit {i}", Exited(i));
                        PtyResult result = await PtyProcess.RunAsync(Shell($"echo {i}; {script}"));
                        Assert.That(result.Text, Is.EqualTo($"{i}\r\n"));
                        Assert.That(result.Status, Is.EqualTo(expected));
                        StartFailure(new PtyStartInfo("no-such-program"));
                    }
                })
            );
        IEnumerable<Task> theirs = Enumerable
            .Range(0, 3)
            .Select(_ =>
                Task.Factory.StartNew(
                    () =>
                    {
                        for (int i = 0; i < 100; i++)
                        {
                            using Process process = Process.Start(
                                new ProcessStartInfo("sh", ["-c", $"echo {i}; exit {i}"])
                                {
                                    RedirectStandardOutput = true,
                                }
                            )!;
                            using StreamReader output = process.StandardOutput;
                            Assert.That(output.ReadToEnd(), Is.EqualTo($"{i}\n"));
                            if (processCanWait)
                            {
                                process.WaitForExit();
                                Assert.That(process.ExitCode, Is.EqualTo(i));
                            }
                        }
                    },
                    TaskCreationOptions.LongRunning
                )
            );

        await Task.WhenAll([.. ours, .. theirs]);
        await Until(() => SystemProbe.ChildIds.Length == 0);
    }

    /// <summary>
    /// An unrelated process gets the pid of a child that has exited, and leads a session with the same id.
    /// </summary>
    public static async Task PidIsReused()
    {
        foreach (bool leaderStays in (bool[])[true, false])
        {
            await using PtyProcess child = PtyProcess.Start("true");
            await child.WaitForExitAsync();

            await using PtyProcess stranger = await StartWithPidAsync(
                child.Id,
                $"trap '' HUP; sleep 60 & echo $!; {(leaderStays ? "wait" : "exit")}"
            );
            int job = await stranger.ReadNumberAsync();
            await (leaderStays ? Task.CompletedTask : stranger.WaitForExitAsync());

            Assert.That(child.SendSignal(Signal.SIGKILL), Is.False);
            child.Kill();
            child.Kill(entireProcessTree: true);
            await child.DisposeAsync();

            await AssertUntouchedAsync(job);
            Assert.That(stranger.ExitStatus, leaderStays ? Is.Null : Is.EqualTo(Exited(0)));
            stranger.Kill(entireProcessTree: true);
            await Until(() => !SystemProbe.IsRunning(job));
        }
    }

    /// <summary>
    /// With SIGCHLD ignored and no supervisor, the kernel frees the pid at once, perhaps before the library has seen
    /// the exit.
    /// </summary>
    public static async Task PidIsReusedBeforeTheExitIsSeen()
    {
        await using PtyProcess child = PtyProcess.Start("head", "-1");
        await Task.Delay(600); // lets polling, where that is in use, slow to its longest pause
        await child.TypeAsync("\r");
        await Until(() => !SystemProbe.Exists(child.Id));
        await using PtyProcess stranger = await StartWithPidAsync(child.Id, "exec sleep 60");

        child.Kill(entireProcessTree: true);

        Assert.That(await child.WaitForExitAsync(), Is.EqualTo(Exited(0)));
        await AssertUntouchedAsync(stranger.Id);
    }

    private static async Task AssertUntouchedAsync(int pid)
    {
        // A signal that was sent has taken it out of its sleep by now, and it would not go back.
        await Until(() => SystemProbe.Status(pid, "State")?[0] is not ('R' or 'D'));
        Assert.That(SystemProbe.Status(pid, "State"), Does.StartWith("S"));
    }

    /// <summary>Most rounds begin within one tick of the clock, where only the pids tell what came first.</summary>
    public static async Task PidsWrapAsACommandBegins()
    {
        int highest = SystemProbe.Number(File.ReadAllText("/proc/sys/kernel/pid_max").Trim()) - 1;
        await using ShellSession shell = await ShellSession.StartAsync();
        for (int round = 0; round < 10; round++)
        {
            File.WriteAllText("/proc/sys/kernel/ns_last_pid", $"{highest - 100 + (10 * round)}");
            int earlier = SystemProbe.Number((await shell.RunAsync("sleep 60 & echo $!")).ExactText.TrimEnd());
            File.WriteAllText("/proc/sys/kernel/ns_last_pid", $"{highest}");
            ShellResult begun = await shell.RunAsync(
                "sh -c 'sleep 60 & echo $!; wait'",
                new ShellWait { Until = new("\n") }
            );

            await shell.InterruptAsync();

            Assert.That(
                (SystemProbe.IsRunning(earlier), SystemProbe.IsRunning(SystemProbe.Number(begun.ExactText.TrimEnd()))),
                Is.EqualTo((true, false))
            );
        }
    }

    private static async Task<PtyProcess> StartWithPidAsync(int pid, string script)
    {
        // The library's thread for starting children lives for good, so it must exist before the number is offered.
        await Task.Run(() => StartFailure(new PtyStartInfo("no-such-program")));

        // One of the runtime's threads may get the number first, but a warm pool seldom makes one. A supervisor takes
        // one too.
        for (int attempt = 0; attempt < 20; attempt++)
        {
            File.WriteAllText("/proc/sys/kernel/ns_last_pid", $"{pid - 1 - (attempt % 2)}");
            PtyProcess process = PtyProcess.Start(Shell(script));
            if (process.Id == pid)
            {
                return process;
            }

            process.Kill(entireProcessTree: true);
            await process.DisposeAsync();
        }

        throw new InvalidOperationException($"Pid {pid} could not be had again.");
    }
}
