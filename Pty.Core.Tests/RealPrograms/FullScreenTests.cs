namespace Pty.Core.Tests.RealPrograms;

[CancelAfter(120_000)]
public class FullScreenTests
{
    private const string Menu = """
        import curses
        def main(screen):
            curses.mousemask(curses.ALL_MOUSE_EVENTS)
            items = ["open", "save", "quit"]
            for row, item in enumerate(items):
                screen.addstr(row + 2, 4, item)
            while screen.getch() != curses.KEY_MOUSE:
                pass
            _, x, y, _, _ = curses.getmouse()
            return f"clicked {items[y - 2]} at {x}"
        print(curses.wrapper(main))
        """;

    [Test]
    public async Task Vim_deletes_a_line()
    {
        using var folder = new TempFolder();
        await using var vim = HeadlessTerminal.Start(Vim(folder.Write("notes.txt", "one\ntwo\nthree\n")));

        await vim.WaitForAsync("three");
        await vim.PressAsync(ConsoleKey.DownArrow);
        await vim.TypeAsync("dd");
        await vim.WaitForAsync(screen => screen.Rows[1] == "three");
        await vim.TypeAsync(":wq\n");

        Assert.That(
            (await vim.WaitForExitAsync(), File.ReadAllText(folder["notes.txt"])),
            Is.EqualTo((Exited(0), "one\nthree\n"))
        );
    }

    [Test]
    public async Task Bash_does_not_run_what_is_pasted()
    {
        await using var bash = HeadlessTerminal.Start(
            Installed("bash", "--norc").With("PS1", "> ").With("INPUTRC", "/dev/null")
        );

        await bash.WaitForAsync(">");
        await bash.PasteAsync("echo one\necho two\n");
        Assert.That((await bash.WaitForInputAsync()).Text, Is.EqualTo("> echo one\necho two"));
        await bash.PressAsync(ConsoleKey.Enter);

        Assert.That((await bash.WaitForInputAsync()).Text, Does.EndWith("\none\ntwo\n>"));
    }

    [Test]
    public async Task Less_pages_and_marks_what_it_finds()
    {
        using var folder = new TempFolder();
        await using var less = HeadlessTerminal.Start(
            Installed("less", folder.Write("numbers", Lines(999))).With("LESS", "")
        );

        await less.WaitForAsync("numbers");
        await less.PressAsync(ConsoleKey.PageDown);
        await less.WaitForAsync(screen => screen.Rows[0] == "24");
        await less.TypeAsync("/777\n");
        ScreenSnapshot found = await less.WaitForInputAsync();
        await less.TypeAsync("q");
        await less.WaitForExitAsync();

        Assert.That(
            (found.Rows[0], found[default].Styles, found.IsAlternateScreen, less.Screen.IsAlternateScreen),
            Is.EqualTo(("777", CellStyles.Inverse, true, false))
        );
    }

    [Test]
    public async Task Nano_saves_a_file()
    {
        using var folder = new TempFolder();
        await using var nano = HeadlessTerminal.Start(Installed("nano", "--ignorercfiles", folder["new.txt"]));

        await nano.WaitForAsync("Exit");
        await nano.TypeAsync("世界 ok");
        await nano.PressAsync(ConsoleKey.Home);
        await nano.TypeAsync("> ");
        await nano.PressAsync(ConsoleKey.X, ConsoleModifiers.Control);
        await nano.WaitForAsync("Save modified buffer?");
        await nano.TypeAsync("y\n");

        Assert.That(
            (await nano.WaitForExitAsync(), File.ReadAllText(folder["new.txt"])),
            Is.EqualTo((Exited(0), "> 世界 ok\n"))
        );
    }

    [Test]
    public async Task Htop_opens_its_set_up_and_quits_at_a_click()
    {
        using var folder = new TempFolder();
        await using var htop = HeadlessTerminal.Start(Htop(folder));

        await htop.WaitForAsync("F10Quit");
        await htop.PressAsync(ConsoleKey.F2);
        await htop.WaitForAsync("Display options");
        await htop.PressAsync(ConsoleKey.F10);
        await htop.ClickAsync((await htop.WaitForAsync("F10Quit")).Find("Quit")!.Value);

        Assert.That(await htop.WaitForExitAsync(), Is.EqualTo(Exited(0)));
    }

    [Test]
    public async Task Tmux_splits_its_window_and_follows_a_resize()
    {
        using var folder = new TempFolder();
        await using var tmux = HeadlessTerminal.Start(Tmux(folder));

        await tmux.WaitForAsync("pane>");
        await tmux.PressAsync(ConsoleKey.B, ConsoleModifiers.Control);
        await tmux.TypeAsync("%");
        await tmux.WaitForAsync("│pane>");
        tmux.Size = new WindowSize(101, 30);

        Assert.That(
            (await tmux.WaitForAsync(screen => screen.Rows[28].Contains('│'))).Rows[28].IndexOf('│'),
            Is.InRange(49, 51)
        );
    }

    [Test]
    public async Task A_curses_menu_takes_a_click()
    {
        await using var menu = HeadlessTerminal.Start(Installed("python3", "-c", Menu));

        await menu.ClickAsync((await menu.WaitForInputAsync()).Find("ave")!.Value);
        await menu.WaitForExitAsync();

        Assert.That(menu.Screen.Text, Is.EqualTo("clicked save at 5"));
    }

    [Test]
    public async Task PowerShell_completes_a_command()
    {
        using var folder = new TempFolder();
        await using var pwsh = HeadlessTerminal.Start(PowerShell(folder));
        pwsh.Timeout = Timeout.InfiniteTimeSpan;

        await pwsh.WaitForAsync(screen => screen.Text.StartsWith("PS ", StringComparison.Ordinal), Deadline);
        await pwsh.WaitForInputAsync(Deadline);
        await pwsh.TypeAsync("Write-Outp");
        await pwsh.PressAsync(ConsoleKey.Tab);
        await pwsh.WaitForAsync("Write-Output", Deadline);
        await pwsh.TypeAsync(" (6*7)\n");

        Assert.That((await pwsh.WaitForAsync("\n42", Deadline)).Text, Does.Contain("> Write-Output (6*7)\n42"));
    }

    [Test]
    public async Task PowerShell_shows_its_prompt_to_a_conversation()
    {
        using var folder = new TempFolder();
        await using PtyProcess pwsh = PtyProcess.Start(PowerShell(folder));
        var talk = new Conversation(pwsh.Terminal.Stream) { Timeout = Timeout.InfiniteTimeSpan };

        await talk.ExpectAsync("> ", Deadline);
        await talk.SendLineAsync("exit (6*7)");
        await talk.ReadToEndAsync(Deadline);

        Assert.That(await pwsh.WaitForExitAsync(Deadline), Is.EqualTo(Exited(42)));
    }

    [Test]
    public async Task PowerShell_takes_the_input_of_a_run()
    {
        using var folder = new TempFolder();
        PtyStartInfo pwsh = PowerShell(folder);
        pwsh.Input = "$n = 6*7\n\"is $n\"\nexit 3\n";

        PtyResult result = await PtyProcess.RunAsync(pwsh, Deadline);

        Assert.That(
            result.Status == Exited(3) && result.ExactText.TrimEnd().Contains("\nis 42\n"),
            result.ExactText.TrimEnd()
        );
    }

    [Test]
    public async Task A_Spectre_Console_prompt_takes_a_choice()
    {
        await using var prompt = HeadlessTerminal.Start(Scenario(ConsoleChild.OffersFruit));

        await prompt.WaitForAsync("> apple");
        await prompt.PressAsync(ConsoleKey.DownArrow);
        await prompt.WaitForAsync("> banana");
        await prompt.PressAsync(ConsoleKey.Enter);
        await prompt.WaitForExitAsync();

        Assert.That(prompt.Screen.Text, Is.EqualTo("You chose banana."));
    }
}
