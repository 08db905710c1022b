using System.Diagnostics;

namespace Pty.Core.Tests.Shells;

/// <summary>Keys for the unfinished command, and programs that are hard to see waiting.</summary>
[CancelAfter(60_000)]
public class ShellKeyTests
{
    private ShellSession shell = null!;

    [SetUp]
    public async Task StartAsync()
    {
        shell = await ShellSession.StartAsync(Installed("bash"));
        shell.Timeout = Timeout.InfiniteTimeSpan;
    }

    [TearDown]
    public async Task StopAsync() => await shell.DisposeAsync();

    [Test]
    public async Task A_secret_is_typed_beside_a_pending_call()
    {
        ShellResult asked = await shell.RunAsync("read -sp 'Code: ' code; echo ${#code}", Deadline);
        Task<ShellResult> pending = shell.ContinueAsync("", Deadline);

        await shell.TypeAsync("12", Deadline);
        await shell.TypeAsync("34", Deadline);
        await shell.PressAsync(ConsoleKey.Enter, cancellationToken: Deadline);

        Assert.That((asked.AsksForSecret, (await pending).ExactText), Is.EqualTo((true, "4\n")));
    }

    [Test]
    public async Task A_line_that_was_begun_beside_one_call_is_no_new_prompt_to_the_next()
    {
        await shell.RunAsync("read -sp 'Code: ' code", Deadline);
        using var first = new CancellationTokenSource();
        Task pending = shell.ContinueAsync("", first.Token);
        await shell.TypeAsync("12", Deadline);
        await first.CancelAsync();
        await pending.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        var wait = new ShellWait { Timeout = TimeSpan.FromMilliseconds(300) };
        var clock = Stopwatch.StartNew();
        await shell.ContinueAsync("", wait, Deadline);

        Assert.That(clock.Elapsed, Is.GreaterThan(wait.Timeout / 2), "Only its time-out may end this call.");
    }

    [Test]
    public async Task A_line_that_is_shown_is_no_secret_and_an_unchanged_prompt_still_waits()
    {
        await shell.RunAsync("read -p 'Name? '", Deadline);

        foreach (ShellWait wait in (ShellWait[])[new() { Timeout = TimeSpan.Zero }, new() { Quiet = TimeSpan.Zero }])
        {
            ShellResult again = await shell.ContinueAsync("", wait, Deadline);
            Assert.That(
                (again.State, again.AsksForSecret, again.ExactText.TrimEnd()),
                Is.EqualTo((ShellState.WaitingForInput, false, ""))
            );
        }
    }

    [Test]
    public async Task Keys_that_a_command_has_not_taken_never_reach_the_next(
        [Values("", "stty -icanon -echo;")] string mode
    )
    {
        using var folder = new TempFolder();
        SystemProbe.Run("mkfifo", folder["go"]);
        await shell.RunAsync(
            $"{mode} echo begun; read <{folder["go"]}",
            new ShellWait { Until = new("begun") },
            Deadline
        );

        await shell.TypeAsync("secret\n", Deadline);
        await File.WriteAllTextAsync(folder["go"], "\n");
        await shell.ContinueAsync("", Deadline);

        await FailureOf<InvalidOperationException>(shell.TypeAsync("late").AsTask());
        await FailureOf<InvalidOperationException>(shell.PressAsync(ConsoleKey.Enter).AsTask());
        await shell.RunAsync("read -n 4 word; echo \" $word\"", Deadline);
        Assert.That((await shell.ContinueAsync("next", Deadline)).ExactText.TrimEnd(), Is.EqualTo("next next"));
    }

    [Test]
    public async Task A_reader_in_sendfile_waits()
    {
        Require.Program("busybox");

        Assert.That((await shell.RunAsync("busybox cat | wc", Deadline)).State, Is.EqualTo(ShellState.WaitingForInput));
    }

    [Test]
    public async Task No_output_from_before_the_prompt_comes_late()
    {
        Require.Program("python3");
        await shell.RunAsync("python3 -Sqiu 2>&1 | cat | cat", Deadline);
        for (int i = 0; i < Rounds(100); i++)
        {
            Assert.That(
                (await shell.ContinueAsync($"{i} + 1\n", Deadline)).ExactText,
                Does.EndWith($"\n{i + 1}\n>>> ")
            );
        }
    }

    [TestCase("while :; do printf '\\r%s' $((++n)); read -t 0.05; ((n < 20)) || break; done")]
    [TestCase("stty -icanon -echo; tput smcup; echo Drawn; sleep 0.7")]
    [TestCase("stty -icanon -echo; tput smcup; echo Drawn; for ((n = 0; n < 50000; n++)); do :; done; sleep 0.7")]
    [TestCase("stty -echo; printf 'Password: '; sleep 0.7")]
    public async Task What_only_looks_like_a_prompt_finishes_in_one_call(string command) =>
        Assert.That((await shell.RunAsync(command, Deadline)).State, Is.EqualTo(ShellState.Finished));
}
