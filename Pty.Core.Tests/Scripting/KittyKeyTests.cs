using System.Text;
using Pty.Core.Screens;
using static System.ConsoleKey;
using static System.ConsoleModifiers;

namespace Pty.Core.Tests.Scripting;

/// <summary>The expected bytes follow the kitty keyboard protocol's specification. A caret stands for CSI.</summary>
[CancelAfter(60_000)]
public class KittyKeyTests
{
    [TestCase(1, Enter, Shift, "^13;2u")]
    [TestCase(1, Escape, ConsoleModifiers.None, "^27u")]
    [TestCase(1, I, Control, "^105;5u")]
    [TestCase(1, A, Control | Shift, "^97;6u")]
    [TestCase(1, Oem4, Alt, "^91;3u")]
    [TestCase(1, A, Shift, "A")]
    [TestCase(1, Enter, ConsoleModifiers.None, "\r")]
    [TestCase(1, Tab, Shift, "^9;2u")]
    [TestCase(1, F1, ConsoleModifiers.None, "^P")]
    [TestCase(1, F3, Control, "^13;5~")]
    [TestCase(1, NumPad1, Control, "^57400;5u")]
    [TestCase(3, UpArrow, ConsoleModifiers.None, "^A^1;1:3A")]
    [TestCase(3, A, ConsoleModifiers.None, "a^97;1:3u")]
    [TestCase(3, Backspace, ConsoleModifiers.None, "\x7f")]
    [TestCase(5, OemPlus, Control | Shift, "^61:43;6u")]
    [TestCase(8, Enter, ConsoleModifiers.None, "^13u")]
    [TestCase(10, Tab, ConsoleModifiers.None, "^9u^9;1:3u")]
    [TestCase(24, A, Shift, "^97;2;65u")]
    [TestCase(24, A, ConsoleModifiers.None, "^97;;97u")]
    [TestCase(4, A, Control, "\x01")]
    public void A_key_is_encoded_as_the_flags_ask(int flags, ConsoleKey key, ConsoleModifiers modifiers, string sent) =>
        Assert.That(Sent(flags, Keyboard.Press(key, modifiers)), Is.EqualTo(sent));

    [TestCase(1, "A\e\n", "A^27u\r")]
    [TestCase(24, "A!é\n\e[B", "^97;2;65u^49;2;33u^233;;233u^13u^B")]
    public void A_typed_text_is_encoded_as_the_flags_ask(int flags, string text, string sent) =>
        Assert.That(Sent(flags, Keyboard.Type(text, System.Text.Encoding.UTF8).Keys), Is.EqualTo(sent));

    [Test]
    public async Task Neovim_tells_apart_keys_that_are_otherwise_the_same()
    {
        string[] keys = ["<S-CR>", "<CR>", "<C-i>", "<Tab>"];
        IEnumerable<string> maps = keys.SelectMany((key, i) => (string[])["-c", $"inoremap {key} ({i})"]);
        await using var nvim = HeadlessTerminal.Start(Installed("nvim", ["--clean", "-n", "-i", "NONE", .. maps]));
        await nvim.WaitForAsync(screen => screen.ToAnsi().Contains("\e[>3u") || screen.ToAnsi().Contains("\e[>1u"));

        await nvim.TypeAsync("i");
        await nvim.PressAsync(Enter, Shift);
        await nvim.PressAsync(Enter);
        await nvim.PressAsync(I, Control);
        await nvim.PressAsync(Tab);
        await nvim.TypeAsync("\eIstart");

        Assert.That((await nvim.WaitForAsync("start")).Rows[0], Is.EqualTo("start(0)(1)(2)(3)"));
    }

    private static string Sent(int flags, IEnumerable<InputEvent> gestures)
    {
        var modes = new KeyboardModes(Modes.Initial, OtherKeys: 0, (KittyFlags)flags);
        return Encoding.UTF8.GetString([.. gestures.SelectMany(gesture => gesture(modes))]).Replace("\e[", "^");
    }
}
