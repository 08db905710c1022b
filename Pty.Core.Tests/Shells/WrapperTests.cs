namespace Pty.Core.Tests.Shells;

/// <summary>Wrappers that take more away than the usual sandbox, and those that cannot work.</summary>
[CancelAfter(60_000)]
public class WrapperTests
{
    private static readonly ShellWait Briefly = new() { Timeout = TimeSpan.FromMilliseconds(200) };

    [TestCase("")]
    [TestCase("--new-session")]
    [TestCase("--tmpfs /dev --tmpfs /proc --remount-ro /dev")]
    [TestCase("--unshare-all --uid 1000")]
    public async Task A_sandbox_with_nowhere_to_write_works(string options) =>
        await AssertWorksAsync(Wrappers.Bubblewrap(options.Split(' ', StringSplitOptions.RemoveEmptyEntries)));

    [TestCase("chroot /")]
    [TestCase("setpriv --reuid=65534 --regid=65534 --clear-groups")]
    [TestCase("nsenter --net=/proc/self/ns/net")]
    [TestCase("setsid --fork --wait")]
    [TestCase("timeout 600")]
    public async Task Any_wrapper_that_passes_descriptors_on_works(string wrapper)
    {
        Require.SysAdmin();
        string[] words = wrapper.Split(' ');
        PtyStartInfo bash = Installed(words[0], [.. words[1..], "bash"]);
        bash.WorkingDirectory = "/";
        await AssertWorksAsync(bash);
    }

    [Test]
    public async Task A_sandbox_outlives_the_thread_that_started_it()
    {
        PtyStartInfo sandbox = Wrappers.Bubblewrap();
        ShellSession? started = null;
        string? task = null;
        var thread = new Thread(() =>
        {
            task = new DirectoryInfo("/proc/thread-self").ResolveLinkTarget(returnFinalTarget: true)!.FullName;
            started = ShellSession.StartAsync(sandbox).GetAwaiter().GetResult();
        });
        thread.Start();
        thread.Join();
        await using ShellSession session = started!;
        await Until(() => !Directory.Exists(task));

        Assert.That(
            (await session.RunAsync("sleep 0.1; echo alive", Deadline)).ExactText.TrimEnd(),
            Is.EqualTo("alive")
        );
    }

    [TestCase("cat | bash \"$@\"", "standard input")]
    [TestCase("bash \"$@\" 2>&1 | cat", "terminal")]
    [TestCase("bash --norc </dev/tty", "waits at the terminal")]
    [TestCase("exec bash \"$@\" </dev/null", "ended with code 0")]
    [TestCase("exec sh -s", "not bash")]
    public async Task A_wrapper_that_cannot_work_is_refused_with_the_reason(string script, string reason)
    {
        Require.That(reason != "not bash" || SystemProbe.Run("sh", "-c", "echo $BASH_VERSION") == "", "sh is bash");

        Assert.That(
            (await FailureOf<PtyException>(ShellSession.StartAsync(Shell(script), Deadline))).Message,
            Does.Contain(reason)
        );
    }

    private static async Task AssertWorksAsync(PtyStartInfo bash)
    {
        await using ShellSession session = await ShellSession.StartAsync(bash, Deadline);
        Assert.That(
            (await session.RunAsync("cd /usr; v=kept; printf 'a\\tb\\n'", Deadline)).ExactText,
            Is.EqualTo("a\tb\n")
        );
        Assert.That((await session.RunAsync("head -n 1", Deadline)).State, Is.EqualTo(ShellState.WaitingForInput));
        Assert.That((await session.ContinueAsync("typed\n", Deadline)).ExactText, Is.EqualTo("typed\ntyped\n"));
        foreach (string command in (string[])["sleep 60", "read", "while :; do :; done"])
        {
            await session.RunAsync($"{command}; v=lost", Briefly, Deadline);
            Assert.That((await session.InterruptAsync(Deadline)).ExitCode, Is.EqualTo(130), command);
        }

        await using ShellSession twin = await session.DuplicateAsync(Deadline);
        Assert.That((await twin.RunAsync("echo $v $PWD", Deadline)).ExactText.TrimEnd(), Is.EqualTo("kept /usr"));
    }
}
