using Pty.Core.Input;

namespace Pty.Core.Tests.Input;

/// <summary>The classifier and the prompt detector, as tables.</summary>
public class InputWaitClassifierTests
{
    private static readonly TimeSpan Long = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Short = TimeSpan.FromMilliseconds(50);

    private static readonly InputWaitSample Cat = new() { Reader = ReaderKind.Exclusive };
    private static readonly InputWaitSample Settled = new() { SleepTime = Long, QuietTime = Long };
    private static readonly InputWaitSample Sudo = Settled with { Reader = ReaderKind.Uninspectable };
    private static readonly InputWaitSample Ssh = Settled with
    {
        Reader = ReaderKind.Multiplexed,
        Mode = InputMode.Raw,
    };
    private static readonly InputWaitSample Watcher = Settled with
    {
        Reader = ReaderKind.Multiplexed,
        Mode = InputMode.Cbreak,
    };
    private static readonly InputWaitSample Poller = Settled with
    {
        Mode = InputMode.Cbreak,
        SinceSecondLastWakeUp = Short,
    };

    private static readonly Dictionary<string, (InputWaitSample Seen, InputWaitState Right)> Situations = new()
    {
        ["cat, at once"] = (Cat, InputWaitState.Waiting),
        ["cat with a line to read"] = (Cat with { HasUnreadInput = true }, InputWaitState.InputPending),
        ["a program that awaits an answer"] = (Cat with { IsInTransit = true }, InputWaitState.InputPending),
        ["cat before a filter at work"] = (Cat with { IsRunning = true }, InputWaitState.Active),
        ["a compiler"] = (Settled with { IsRunning = true }, InputWaitState.NotReading),
        ["sleep after a prompt"] = (
            Settled with
            {
                Mode = InputMode.CanonicalNoEcho,
                Prompt = PromptKind.Prompt,
            },
            InputWaitState.NotReading
        ),
        ["a download"] = (
            Settled with
            {
                Reader = ReaderKind.SocketOnly,
                Prompt = PromptKind.Prompt,
            },
            InputWaitState.NotReading
        ),
        ["fzf just after a key"] = (new InputWaitSample { Reader = ReaderKind.EventLoop }, InputWaitState.Active),
        ["Console.ReadLine with no prompt"] = (Settled with { Reader = ReaderKind.EventLoop }, InputWaitState.Waiting),
        ["sudo's password"] = (Sudo with { Mode = InputMode.CanonicalNoEcho }, InputWaitState.Waiting),
        ["sudo at work under a prompt"] = (
            Sudo with
            {
                IsRunning = true,
                Prompt = PromptKind.Prompt,
            },
            InputWaitState.NotReading
        ),
        ["sudo in silence"] = (Sudo, InputWaitState.Idle),
        ["sudo inside a line"] = (
            Sudo with
            {
                Mode = InputMode.Cbreak,
                Prompt = PromptKind.Possible,
            },
            InputWaitState.Idle
        ),
        ["sudo at a new prompt"] = (
            Sudo with
            {
                Prompt = PromptKind.Prompt,
                QuietTime = Short,
            },
            InputWaitState.NewPrompt
        ),
        ["ssh in silence"] = (Ssh, InputWaitState.Idle),
        ["ssh inside a line"] = (Ssh with { Prompt = PromptKind.Possible }, InputWaitState.Idle),
        ["ssh at a prompt"] = (Ssh with { Prompt = PromptKind.Prompt }, InputWaitState.Waiting),
        ["ssh at an answered prompt"] = (
            Ssh with
            {
                Prompt = PromptKind.Prompt,
                Unacknowledged = UnacknowledgedInput.Line,
            },
            InputWaitState.Idle
        ),
        ["ssh with a key on its way"] = (
            Ssh with
            {
                Prompt = PromptKind.Menu,
                Unacknowledged = UnacknowledgedInput.Key,
                QuietTime = Short,
            },
            InputWaitState.Idle
        ),
        ["ssh after a key that did nothing"] = (
            Ssh with
            {
                Prompt = PromptKind.Menu,
                Unacknowledged = UnacknowledgedInput.Key,
            },
            InputWaitState.Waiting
        ),
        ["a shell whose report is still unread"] = (
            Poller with
            {
                Prompt = PromptKind.Menu,
                MayHaveFinished = true,
            },
            InputWaitState.NotReading
        ),
        ["a watcher between lines"] = (Watcher, InputWaitState.Idle),
        ["a form with a hidden cursor"] = (Watcher with { Prompt = PromptKind.Possible }, InputWaitState.Waiting),
        ["a menu that polls"] = (Poller with { Prompt = PromptKind.Menu }, InputWaitState.Waiting),
        ["a picture that sleeps"] = (
            Poller with
            {
                Prompt = PromptKind.FullScreen,
                SinceSecondLastWakeUp = Long,
            },
            InputWaitState.Idle
        ),
        ["tmux's client"] = (
            Settled with
            {
                Reader = ReaderKind.SocketOnly,
                Mode = InputMode.Raw,
                Prompt = PromptKind.FullScreen,
            },
            InputWaitState.Waiting
        ),
    };

    private static IEnumerable<string> Names => Situations.Keys;

    [TestCaseSource(nameof(Names))]
    public void The_state_follows_from_the_sample(string situation) =>
        Assert.That(InputWaitClassifier.Classify(Situations[situation].Seen), Is.EqualTo(Situations[situation].Right));

    [TestCase("Do you want to continue? [Y/n] ")]
    [TestCase("Fortfahren [j/N] ")]
    [TestCase("続行しますか？")]
    [TestCase("パスワード：")]
    [TestCase("(1/2) Stage this hunk [y,n,q,a,d,e,?]? ")]
    [TestCase("Overwrite? (default: no) ")]
    [TestCase("? Your name ")]
    [TestCase("version: (1.0.0) ")]
    [TestCase("root@host:~# ")]
    [TestCase("web1% ")]
    [TestCase(">>> ")]
    [TestCase("... ")]
    [TestCase("db=# ")]
    [TestCase("(gdb) ")]
    [TestCase("\e[?2004h➜  project git:(main) ✗ ")]
    [TestCase("text\r\n\e[7m(END)\e[m")]
    [TestCase("Are you sure? (yes/no)\r\n")]
    [TestCase("Would you like to go on with all of these changes, which can never be taken back? ")]
    public void A_prompt_is_recognised(string output) =>
        Assert.That(PromptKindOf(output), Is.EqualTo(PromptKind.Prompt));

    [TestCase("")]
    [TestCase("Working... ")]
    [TestCase("Lade…")]
    [TestCase("Progress: 40%")]
    [TestCase("0% [Waiting for headers]")]
    [TestCase("########## ")]
    [TestCase("[=====>     ] ")]
    [TestCase("\e[?25l ━━━━━━━━ 1.2/3.0 MB")]
    [TestCase("These will be installed:\r\n")]
    [TestCase("> app@1.0.0 build\r\n> tsc\r\n\r\n")]
    public void Progress_output_is_no_prompt(string output) =>
        Assert.That(PromptKindOf(output), Is.EqualTo(PromptKind.None));

    [TestCase("[3/10] Linking (src/main.c) ")]
    [TestCase("GET https://example.org/?a=b")]
    [TestCase("\e[?25lName:\r\n")]
    public void Other_unfinished_output_is_a_possible_prompt(string output) =>
        Assert.That(PromptKindOf(output), Is.EqualTo(PromptKind.Possible));

    [Test]
    public void A_menu_has_a_pointer_and_a_full_screen_needs_none()
    {
        Assert.That(PromptKindOf("\e[?25lFruit\r\n  apple\r\n> banana\r\n"), Is.EqualTo(PromptKind.Menu));
        Assert.That(PromptKindOf("\e[?1049hanything"), Is.EqualTo(PromptKind.FullScreen));
    }

    [Test]
    public void A_prompt_counts_while_it_is_typed_at_and_not_once_it_is_answered()
    {
        Assert.That(PromptKindOf("Name: abc", lastPrompt: "Name: "), Is.EqualTo(PromptKind.Prompt));
        Assert.That(PromptKindOf("Sure? \r\n", lastPrompt: "Sure? "), Is.EqualTo(PromptKind.None));
    }

    private static PromptKind PromptKindOf(string output, string? lastPrompt = null)
    {
        var screen = new TerminalEmulator(new WindowSize(80, 24));
        screen.Write(System.Text.Encoding.UTF8.GetBytes(output));
        return PromptDetector.Detect(ScreenSampler.Of(screen.Snapshot()), lastPrompt);
    }
}
