using System.Text;
using static System.ConsoleKey;
using static System.ConsoleModifiers;

namespace Pty.Core.Tests.Scripting;

[CancelAfter(120_000)]
public class KeyboardTests
{
    private const string CursesNamesKeys = """
        import curses, itertools
        def main(screen):
            curses.raw()
            screen.addstr("ready")
            for count in itertools.count(1):
                key = screen.getch()
                # Curses redraws only what differs, in several writes, which would put the new count beside the old name.
                screen.erase()
                screen.refresh()
                screen.addstr(f"{count}: {curses.keyname(key).decode()}.")
        curses.wrapper(main)
        """;

    private static readonly ConsoleKey[] Moves =
    [
        UpArrow,
        DownArrow,
        LeftArrow,
        RightArrow,
        Home,
        End,
        Insert,
        Delete,
        PageUp,
        PageDown,
    ];
    private static readonly ConsoleKey[] Functions = [.. Enumerable.Range(0, 12).Select(number => F1 + number)];

    [Test]
    public async Task Console_ReadKey_reports_the_key_that_was_pressed()
    {
        (ConsoleKey, ConsoleModifiers)[] keys =
        [
            .. from key in Moves.Concat(Functions)
            from modifiers in Enumerable.Range(0, 8)
            select (key, (ConsoleModifiers)modifiers),
            .. from key in (ConsoleKey[])[A, Q, Z]
            from modifiers in (ConsoleModifiers[])[0, Shift, Alt, Control, Alt | Shift, Alt | Control]
            select (key, modifiers),
            (D0, 0),
            (D7, 0),
            (D7, Alt),
            (D2, Control),
            (Tab, 0),
            (Tab, Shift),
            (Enter, 0),
            (Escape, 0),
            (Backspace, 0),
            (Backspace, Control),
            (Spacebar, 0),
        ];

        await AssertNamedAsync(
            Scenario(ConsoleChild.NamesKeys),
            [.. keys.Select(key => (key.Item1, key.Item2, $"{key.Item1} {key.Item2}"))]
        );
    }

    [Test]
    public Task Ncurses_reports_the_key_that_was_pressed() =>
        AssertNamedAsync(
            Installed("python3", "-c", CursesNamesKeys),
            [
                .. Moves.Zip("UP DOWN LEFT RIGHT HOME END IC DC PPAGE NPAGE".Split(' '), (key, name) =>
                    (key, ConsoleModifiers.None, $"KEY_{name}")
                ),
                .. Moves.Zip("SR SF SLEFT SRIGHT SHOME SEND SIC SDC SPREVIOUS SNEXT".Split(' '), (key, name) =>
                    (key, Shift, $"KEY_{name}")
                ),
                .. from each in Moves.Zip("UP DN LFT RIT HOM END IC DC PRV NXT".Split(' '))
                from with in ((ConsoleModifiers Modifiers, int Code)[])
                    [(Alt, 3), (Alt | Shift, 4), (Control, 5), (Control | Shift, 6), (Control | Alt, 7)]
                select (each.First, with.Modifiers, $"k{each.Second}{with.Code}"),
                .. from key in Functions
                from with in ((ConsoleModifiers[])[0, Shift, Control, Control | Shift, Alt]).Index()
                select (key, with.Item, $"KEY_F({1 + (key - F1) + (12 * with.Index)})"),
                (Tab, Shift, "KEY_BTAB"),
                (Backspace, 0, "KEY_BACKSPACE"),
                (C, Control, "^C"),
                (D1, Shift, "!"),
                (Oem6, Control, "^]"),
                (OemPeriod, Shift, ">"),
                (Divide, 0, "/"),
            ]
        );

    [TestCase("", "\e[A\e[H")]
    [TestCase("\e[?1h", "\eOA\eOH")]
    public Task Cursor_keys_follow_the_mode(string modes, string sent) => AssertSentAsync(modes, sent, async terminal =>
        {
            await terminal.PressAsync(UpArrow);
            await terminal.PressAsync(Home);
        });

    [TestCase("", "\r")]
    [TestCase("\e[>4;2m", "\e[27;2;13~")]
    [TestCase("\e[>4;2m\e[>1u", "\e[13;2u")]
    public Task Shift_Enter_is_sent_as_the_program_asked(string modes, string sent) =>
        AssertSentAsync(modes, sent, terminal => terminal.PressAsync(Enter, Shift));

    [Test]
    public Task Every_kind_of_line_end_is_one_Enter() =>
        AssertSentAsync("", "a\rb\rc\r\r", terminal => terminal.TypeAsync("a\nb\r\nc\r\r\n"));

    [TestCase("", "a\tb\nc", "a\tb\rc")]
    [TestCase("\e[?2004h", "a\tb\nc", "\e[200~a\tb\rc\e[201~")]
    [TestCase("\e[?2004h", "\e[20\e[201~1~\u0003rm\n", "\e[200~[20[201~1~rm\r\e[201~")]
    public Task A_paste_is_bracketed_on_request_and_cannot_get_out(string modes, string text, string sent) =>
        AssertSentAsync(modes, sent, terminal => terminal.PasteAsync(text));

    [TestCase("\e[?9h", "\e[M \u0084#")]
    [TestCase("\e[?1000h", "\e[M \u0084#\e[M#\u0084#")]
    [TestCase("\e[?1000;1005h", "\e[M Â\u0084#\e[M#Â\u0084#")]
    [TestCase("\e[?1002;1006h", "\e[<0;100;3M\e[<0;100;3m")]
    [TestCase("\e[?1003;1015h", "\e[32;100;3M\e[35;100;3M")]
    public Task A_click_is_in_the_encoding_that_was_asked_for(string modes, string sent) =>
        AssertSentAsync(modes, sent, terminal => terminal.ClickAsync(new(99, 2)));

    [Test]
    public async Task What_a_terminal_cannot_send_is_refused_by_name()
    {
        await using var terminal = HeadlessTerminal.Start(Shell(@"read line; printf '\033[?1000hmouse'; read line"));
        terminal.Size = new WindowSize(300, 5);

        Assert.That(
            () => terminal.PressAsync(VolumeUp).AsTask(),
            Throws.ArgumentException.With.Message.Contains("VolumeUp")
        );
        Assert.That(
            () => terminal.ClickAsync(default).AsTask(),
            Throws.InvalidOperationException.With.Message.Contains("mouse")
        );
        Assert.That(() => terminal.DragAsync(default, new(1, 1)).AsTask(), Throws.InvalidOperationException);
        Assert.That(() => terminal.ScrollAsync(default, 1).AsTask(), Throws.InvalidOperationException);
        await terminal.PressAsync(Enter);
        await terminal.WaitForAsync("mouse");
        Assert.That(
            () => terminal.DragAsync(default, new(-1, 0)).AsTask(),
            Throws.TypeOf<ArgumentOutOfRangeException>().With.Message.Contains("'to'")
        );
        Assert.That(
            () => terminal.ClickAsync(default, (TerminalMouseButton)3).AsTask(),
            Throws.TypeOf<ArgumentOutOfRangeException>()
        );
        Assert.That(() => terminal.ClickAsync(new(0, 5)).AsTask(), Throws.TypeOf<ArgumentOutOfRangeException>());
        Assert.That(
            () => terminal.ClickAsync(new(223, 0)).AsTask(),
            Throws.TypeOf<ArgumentOutOfRangeException>().With.Message.Contains("223 columns")
        );
    }

    private static async Task AssertNamedAsync(
        PtyStartInfo program,
        (ConsoleKey Key, ConsoleModifiers Modifiers, string Name)[] keys
    )
    {
        await using var terminal = HeadlessTerminal.Start(program);
        await terminal.WaitForAsync("ready");
        List<string> names = [];
        foreach ((ConsoleKey key, ConsoleModifiers modifiers, _) in keys)
        {
            string start = $"{names.Count + 1}: ";
            await terminal.PressAsync(key, modifiers);
            ScreenSnapshot screen = await terminal.WaitForAsync(screen => screen.Rows.Any(IsNext));
            names.Add(screen.Rows.First(IsNext)[start.Length..^1]);

            bool IsNext(string row) => row.StartsWith(start, StringComparison.Ordinal) && row.EndsWith('.');
        }

        Assert.That(names, Is.EqualTo(keys.Select(key => key.Name)));
    }

    private static async Task AssertSentAsync(string modes, string sent, Func<HeadlessTerminal, ValueTask> send)
    {
        using var folder = new TempFolder();
        PtyStartInfo recorder = Shell(
            $"printf '%sready' \"$1\"; head -c {sent.Length + 1} >\"$2\"",
            modes,
            folder["sent"]
        );
        recorder.Terminal = Raw with { Size = new WindowSize(120, 5) };
        await using var terminal = HeadlessTerminal.Start(recorder);

        await terminal.WaitForAsync("ready");
        await send(terminal);
        await terminal.TypeAsync("$");
        await terminal.WaitForExitAsync();

        Assert.That(File.ReadAllText(folder["sent"], Encoding.Latin1), Is.EqualTo(sent + "$"));
    }
}
