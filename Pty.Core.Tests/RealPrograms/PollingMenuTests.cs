namespace Pty.Core.Tests.RealPrograms;

/// <summary>The .NET toolkits, which poll for keys and are never seen asleep on the terminal.</summary>
[CancelAfter(60_000)]
public class PollingMenuTests
{
    // Terminal.Gui asks for the release of keys. As on any terminal, that of Enter can cross its exit and be echoed.
    private const string Chosen = @"You chose banana\.(\n\^\[\[13;1:3u)?$";

    [Test]
    public async Task A_headless_terminal_sees_the_menu_wait([Values] bool isTerminalGui)
    {
        string[] command = Menu(isTerminalGui);
        await using var menu = HeadlessTerminal.Start(Installed(command[0], command[1..]));

        Assert.That((await menu.WaitForInputAsync(Deadline)).Text, Does.Contain("cherry"));
        await menu.TypeAsync("\e[B\n", Deadline);
        await menu.WaitForExitAsync(Deadline);
        Assert.That(menu.Screen.Text, Does.Match(Chosen));
    }

    [Test]
    public async Task A_shell_sees_the_menu_wait([Values] bool isTerminalGui)
    {
        await using ShellSession shell = await ShellSession.StartAsync(Installed("bash"), Deadline);
        shell.Timeout = Timeout.InfiniteTimeSpan;

        Assert.That(
            (await shell.RunAsync(Quoted(Menu(isTerminalGui)), Deadline)).ExactText.TrimEnd(),
            Does.Contain("cherry")
        );
        await shell.PressAsync(ConsoleKey.DownArrow, cancellationToken: Deadline);
        Assert.That((await shell.ContinueAsync("", Deadline)).State, Is.EqualTo(ShellState.WaitingForInput));
        ShellResult unchanged = await shell.ContinueAsync("", new ShellWait { Timeout = TimeSpan.Zero }, Deadline);
        Assert.That(unchanged.State, Is.EqualTo(ShellState.WaitingForInput));
        await shell.PressAsync(ConsoleKey.Enter, cancellationToken: Deadline);
        Assert.That((await shell.ContinueAsync("", Deadline)).ExactText.TrimEnd(), Does.Match(Chosen));
    }

    private static string[] Menu(bool isTerminalGui) =>
        isTerminalGui ? GuiMenu : HostProcess.Command(ConsoleChild.OffersFruit);
}
