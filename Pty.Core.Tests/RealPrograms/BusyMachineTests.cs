namespace Pty.Core.Tests.RealPrograms;

/// <summary>
/// Drives real programs with no sleep while every core is busy. PTY_TEST_ROUNDS says how often.
/// </summary>
[CancelAfter(180_000)]
[TestFixtureSource(nameof(AllRounds))]
[NonParallelizable]
public class BusyMachineTests(int round)
{
    private PtyProcess[] spinners = [];

    private static IEnumerable<int> AllRounds =>
        Enumerable.Range(1, SystemProbe.Number(Environment.GetEnvironmentVariable("PTY_TEST_ROUNDS") ?? "2"));

    [OneTimeSetUp]
    public void KeepEveryCoreBusy() =>
        spinners = [
            .. Enumerable
                .Range(0, Environment.ProcessorCount)
                .Select(_ => PtyProcess.Start(Shell("while :; do :; done"))),
        ];

    [OneTimeTearDown]
    public Task LetThemRest() => Task.WhenAll(spinners.Select(spinner => spinner.DisposeAsync().AsTask()));

    [Test]
    public async Task An_Ink_form_is_filled_in()
    {
        string folder = Path.Join(Checkout.Root, "Pty.Core.Tests/RealPrograms/Ink");
        Require.Tool(Directory.Exists(Path.Join(folder, "node_modules/ink")), "Ink");

        // Ink draws only its last frame where it thinks that it runs in CI.
        await using var form = HeadlessTerminal.Start(
            Installed("node", Path.Join(folder, "form.mjs")).With("CI", "false")
        );
        await form.WaitForAsync("Name:");
        await form.WaitForInputAsync();
        await form.TypeAsync($"hello\nround {round}x\u007f\n");

        Assert.That((await form.WaitForAsync("]")).Text, Is.EqualTo($"Submitted [\"hello\",\"round {round}\"]"));
    }

    [Test]
    public async Task Vim_edits_a_file()
    {
        using var folder = new TempFolder();
        await using var vim = HeadlessTerminal.Start(Vim(folder.Write("file", "one\ntwo\nthree\n")));
        await vim.WaitForAsync("three");

        await vim.TypeAsync($"A {round}\ejdd");
        await vim.PressAsync(ConsoleKey.UpArrow);
        await vim.TypeAsync("ofour\e:wq\n");

        Assert.That(await vim.WaitForExitAsync(), Is.EqualTo(Exited(0)));
        Assert.That(File.ReadAllText(folder["file"]), Is.EqualTo($"one {round}\nfour\nthree\n"));
    }

    [Test]
    public async Task Less_searches_and_scrolls()
    {
        using var folder = new TempFolder();
        await using var less = HeadlessTerminal.Start(
            Installed("less", "--mouse", folder.Write("file", Lines(900))).With("LESS", "")
        );
        await less.WaitForAsync("23\n");

        await less.TypeAsync($"/^{round + 100}$\n");
        await less.ScrollAsync(default, notches: 2);
        await less.WaitForAsync(screen => screen.Rows[0] == $"{round + 102}");
        await less.TypeAsync("q");

        Assert.That(await less.WaitForExitAsync(), Is.EqualTo(Exited(0)));
    }

    [Test]
    public async Task Enter_waits_until_fzf_has_filtered([Range(1, 5)] int attempt)
    {
        Require.Program("fzf");
        await using var fzf = HeadlessTerminal.Start(Bash("seq 500 | fzf"));
        await fzf.WaitForAsync("500/500");

        await fzf.TypeAsync($"37{attempt}");
        await fzf.PressAsync(ConsoleKey.Enter);
        await fzf.WaitForExitAsync();

        Assert.That(fzf.Screen.Text, Is.EqualTo($"37{attempt}"));
    }

    [Test]
    public async Task A_Spectre_prompt_is_answered()
    {
        await using var menu = HeadlessTerminal.Start(Scenario(ConsoleChild.OffersFruit));
        await menu.WaitForAsync("cherry");

        await menu.TypeAsync("\e[B\e[B\e[A\n");

        Assert.That((await menu.WaitForAsync(".")).Text, Does.EndWith("You chose banana."));
    }
}
