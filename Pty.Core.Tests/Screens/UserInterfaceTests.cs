using System.Buffers;
using System.Text;
using static Pty.Core.Tests.Screens.Emulated;

namespace Pty.Core.Tests.Screens;

/// <summary>What a user interface takes from the emulator. XtermInputTests compares the encoders with xterm.</summary>
public class UserInterfaceTests
{
    private static readonly CellColor White = CellColor.FromRgb(255, 255, 255);

    [Test]
    public void A_row_of_the_scrollback_has_its_runs()
    {
        ScreenSnapshot screen = Screen("a\e[1;31m世b\e[m\r\n0123456789x\r\n\r\n\r\n\r\n");

        Assert.That(
            screen.GetRuns(-3),
            Is.EqualTo(
                (ScreenRun[])
                    [
                        new(0, 1, "a", default, default, CellStyles.None),
                        new(1, 3, "世b", CellColor.FromIndex(1), default, CellStyles.Bold),
                    ]
            )
        );
        Assert.That((screen.ScrollbackCount, screen.IsWrapped(-2), screen.IsWrapped(-1)), Is.EqualTo((3, false, true)));
        Assert.Throws<ArgumentOutOfRangeException>(() => screen.GetRuns(-4));
    }

    [TestCase("", ScreenModes.None, ScreenCursorShape.Block)]
    [TestCase(
        "\e[?1;2004h\e[4 q",
        ScreenModes.ApplicationCursorKeys | ScreenModes.BracketedPaste,
        ScreenCursorShape.Underline
    )]
    [TestCase(
        "\e=\e[?1002;1004h",
        ScreenModes.ApplicationKeypad | ScreenModes.MouseTracking | ScreenModes.FocusEvents,
        ScreenCursorShape.Block
    )]
    [TestCase(
        "\e[?5;2026h\e[5 q",
        ScreenModes.ReverseVideo | ScreenModes.SynchronizedUpdate | ScreenModes.CursorBlinks,
        ScreenCursorShape.Bar
    )]
    public void Modes_and_the_cursors_shape_follow_the_program(
        string output,
        ScreenModes modes,
        ScreenCursorShape shape
    ) => Assert.That((Screen(output).Modes, Screen(output).CursorShape), Is.EqualTo((modes, shape)));

    [TestCase("file://host/tmp/a%20b/%C3%A9", "/tmp/a b/é")]
    [TestCase("file:///$(reboot);x", "/$(reboot);x")]
    [TestCase("file:///a%1B]0;title%07", null)]
    [TestCase("file:///a%0Ab", null)]
    [TestCase("https://example.org/a", null)]
    public void The_working_directory_stays_text(string url, string? expected)
    {
        ScreenSnapshot screen = Screen($"\e]7;{url}\a");
        ScreenSnapshot replayed = Screen(screen.ToAnsi());

        Assert.That(
            (screen.WorkingDirectory, replayed.WorkingDirectory, replayed.Title),
            Is.EqualTo((expected, expected, ""))
        );
    }

    [Test]
    public void Programs_are_told_the_theme_and_a_reset_returns_to_it()
    {
        var replies = new ArrayBufferWriter<byte>();
        ScreenTheme light = ScreenTheme.Default with { Background = White };
        var emulator = new TerminalEmulator(new WindowSize(10, 4)) { Theme = light, Replies = replies };

        Assert.That(
            emulator.After("\e]11;?\a\e]11;rgb:01/02/03\a").Snapshot().Theme.Background,
            Is.EqualTo(CellColor.FromRgb(1, 2, 3))
        );
        Assert.That(Encoding.ASCII.GetString(replies.WrittenSpan), Is.EqualTo("\e]11;rgb:ffff/ffff/ffff\a"));
        Assert.That(emulator.After("\e]111\a").Snapshot().Theme, Is.EqualTo(light));
        Assert.That(emulator.After("\e]11;rgb:01/02/03\a\ec").Snapshot().Theme, Is.EqualTo(light));
        Assert.That(Replies("\e]4;1;rgb:12/34/56\a\e]4;1;?\a"), Is.EqualTo("\e]4;1;rgb:1212/3434/5656\a"));
    }

    [Test]
    public void The_bell_and_unhandled_OSCs_are_raised()
    {
        TerminalEmulator emulator = Emulator("");
        List<string> raised = [];
        emulator.Bell += () => raised.Add("bell");
        emulator.OscReceived += (number, rest) => raised.Add($"{number}: {rest.Length}");

        emulator.After(
            $"\e]0;title\a\a\e]133;A\e\\\e]52;c;{new string('A', 1_000_000)}\a\e]52;c;{new string('A', 1_100_000)}\a"
        );

        Assert.That(raised, Is.EqualTo(["bell", "133: 1", "52: 1000002"]));
    }

    [TestCase("a\e[201~b")]
    [TestCase("\e\e[201~[201~")]
    [TestCase("\u009b201~")]
    [TestCase("\x03rm\n")]
    public void A_paste_cannot_end_its_own_brackets(string text) =>
        Assert.That(
            Encoding.UTF8.GetString(Emulator("\e[?2004h").EncodePaste(text)),
            Does.Match("^\e\\[200~[ -~\r]+\e\\[201~$")
        );

    [TestCase("", '\0', ConsoleKey.UpArrow, "\e[A")]
    [TestCase("\e[?1h", '\0', ConsoleKey.UpArrow, "\eOA")]
    [TestCase("", 'ö', ConsoleKey.Oem1, "ö")]
    [TestCase("", 'z', ConsoleKey.Y, "z")]
    [TestCase("\e[>1u", '\e', ConsoleKey.Escape, "\e[27u")]
    [TestCase("", '\0', ConsoleKey.VolumeUp, "")]
    public void A_key_follows_the_modes_and_the_users_layout(
        string output,
        char character,
        ConsoleKey key,
        string expected
    ) =>
        Assert.That(
            Encoding.UTF8.GetString(Emulator(output).EncodeKey(new(character, key, false, false, false))),
            Is.EqualTo(expected)
        );

    [TestCase("", '\n', ConsoleKey.Enter, ConsoleModifiers.Control, "\n")]
    [TestCase("", '\0', ConsoleKey.Oem6, ConsoleModifiers.None, "")]
    [TestCase("", '\0', ConsoleKey.D6, ConsoleModifiers.Shift, "")]
    [TestCase("", 'ü', ConsoleKey.Oem1, ConsoleModifiers.Control, "ü")]
    [TestCase("", '\0', ConsoleKey.Oem1, ConsoleModifiers.Control, "")]
    [TestCase("", '\e', ConsoleKey.Oem1, ConsoleModifiers.Control, "\e")]
    [TestCase("", 'c', ConsoleKey.None, ConsoleModifiers.Control, "\x03")]
    [TestCase("", '\x03', ConsoleKey.C, ConsoleModifiers.Control, "\x03")]
    [TestCase("", '\u0441', ConsoleKey.C, ConsoleModifiers.Control, "\x03")]
    [TestCase("", 'z', ConsoleKey.Y, ConsoleModifiers.Control, "\x1a")]
    [TestCase("", '\r', ConsoleKey.None, ConsoleModifiers.None, "\r")]
    [TestCase("", '@', ConsoleKey.Q, ConsoleModifiers.Control | ConsoleModifiers.Alt, "@")]
    [TestCase("", 'ö', ConsoleKey.Oem3, ConsoleModifiers.Alt, "\eö")]
    [TestCase("\e[>1u", 'ö', ConsoleKey.Oem3, ConsoleModifiers.Alt, "\e[246;3u")]
    [TestCase("\e[>1u", 'ü', ConsoleKey.Oem1, ConsoleModifiers.Control, "\e[252;5u")]
    [TestCase("\e[>1u", '\n', ConsoleKey.Enter, ConsoleModifiers.Control, "\e[106;5u")]
    public void A_key_with_modifiers_never_becomes_a_US_keys_character(
        string output,
        char character,
        ConsoleKey key,
        ConsoleModifiers held,
        string expected
    )
    {
        var pressed = new ConsoleKeyInfo(
            character,
            key,
            held.HasFlag(ConsoleModifiers.Shift),
            held.HasFlag(ConsoleModifiers.Alt),
            held.HasFlag(ConsoleModifiers.Control)
        );

        Assert.That(Encoding.UTF8.GetString(Emulator(output).EncodeKey(pressed)), Is.EqualTo(expected));
    }

    [TestCase("", "")]
    [TestCase("\e[?1002;1006h", "")]
    [TestCase("\e[?1003;1006h", "\e[<35;10;2M")]
    [TestCase("\e[?1004h", "\e[O")]
    public void Movement_and_focus_are_reported_only_on_request(string output, string expected)
    {
        TerminalEmulator emulator = Emulator(output);

        byte[] sent =
        [
            .. emulator.EncodeMouse(TerminalMouseAction.Move, default, new(99, 1)),
            .. emulator.EncodeFocus(false),
        ];

        Assert.That(Encoding.UTF8.GetString(sent), Is.EqualTo(expected));
    }
}
