using System.Text.RegularExpressions;

namespace Pty.Core.Tests.Accounts.Examples;

[Explicit, CancelAfter(120_000)]
public class PanesExampleTests
{
    private const int RightPane = 40;

    private TempFolder home;
    private HeadlessTerminal panes;

    [SetUp]
    public async Task StartAsync()
    {
        home = new TempFolder();
        home.Write(".bashrc", "PS1='> '\n");
        panes = Start();
        await panes.WaitForAsync(new Regex("^> +│>"));
    }

    [TearDown]
    public async Task StopAsync()
    {
        await panes.DisposeAsync();
        home.Dispose();
    }

    [Test]
    public async Task Each_shell_has_half_of_the_window_and_the_last_has_all()
    {
        await panes.TypeAsync("stty size\n\x1d" + "echo $((6 * 7))\n");
        await panes.WaitForAsync(new Regex("24 39 +│42"));

        await panes.TypeAsync("exit\n");
        await panes.WaitForAsync(screen => !screen.Text.Contains('│'));
        await panes.TypeAsync("stty size\n");
        await panes.WaitForAsync("24 80");

        await panes.TypeAsync("exit\n");
        Assert.That(await panes.WaitForExitAsync(), Is.EqualTo(Exited(0)));
    }

    [Test]
    public async Task Keys_the_mouse_and_pastes_arrive_in_the_modes_of_the_pane()
    {
        await panes.ClickAsync(new ScreenPosition(RightPane + 1, 1));

        // The test reads the pty's echo of the input. cat's output is discarded, since it could interleave with that.
        await panes.TypeAsync("printf '\\e[?1;1000;1006;2004h\\e[H\\e[Jready\\n'; cat >/dev/null\n");
        await panes.WaitForAsync("│ready");

        await panes.PressAsync(ConsoleKey.UpArrow);
        await panes.PasteAsync("é");
        await panes.TypeAsync("\n");
        await panes.ClickAsync(new ScreenPosition(RightPane + 2, 4));

        ScreenSnapshot screen = await panes.WaitForAsync("5m");
        Assert.That(screen.Text, Does.Contain("│^[OA^[[200~é^[[201~").And.Contain("│^[[<0;3;5M^[[<0;3;5m"));
    }

    [Test]
    public async Task The_scrollback_keeps_its_colours()
    {
        await panes.TypeAsync("printf '\\e[31mRED\\e[m\\n' | tr RED red; seq 30\n");
        await panes.WaitForAsync(new Regex("^30 ", RegexOptions.Multiline));

        await panes.ScrollAsync(new ScreenPosition(1, 1), -10);

        ScreenSnapshot screen = await panes.WaitForAsync("red  ");
        Assert.That(screen[screen.Find("red  ")!.Value].Foreground, Is.EqualTo(CellColor.FromIndex(1)));
    }

    [Test]
    public async Task Vim_goes_on_as_it_was_through_two_take_overs()
    {
        await panes.TypeAsync("vim --clean -n -i NONE text\n");
        await panes.WaitForAsync("[New]");
        await panes.TypeAsync("iunsaved");
        await panes.WaitForAsync("unsaved");

        await using HeadlessTerminal second = Start("--take-over");
        await second.WaitForAsync(new Regex("^unsaved +│>"));
        Assert.That(await panes.WaitForExitAsync(), Is.EqualTo(Exited(0)));
        await using HeadlessTerminal third = Start("--take-over");
        await third.WaitForAsync("-- INSERT --");
        await third.TypeAsync(" words\e:wq\n");
        await third.WaitForAsync("> vim --clean");

        Assert.That(File.ReadAllText(home["text"]), Is.EqualTo("unsaved words\n"));
        Assert.That(SystemProbe.Run("stat", "-c%a", home[".pty-panes"]).Trim(), Is.EqualTo("700"));
    }

    private HeadlessTerminal Start(params string[] arguments)
    {
        PtyStartInfo startInfo = Example.StartInfo("panes", arguments).With("HOME", home.Path).With("SHELL", "bash");
        startInfo.WorkingDirectory = home.Path;
        return HeadlessTerminal.Start(startInfo);
    }
}
