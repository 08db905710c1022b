using System.Text;

namespace Pty.Core.Tests.Text;

/// <summary>Each reader and each writer of text uses the pty's encoding.</summary>
[CancelAfter(60_000)]
public class EncodingTests
{
    // It prints the bytes of a line of input, and then "21°" in Latin-1.
    private const string Script = @"head -n 1 | od -An -tx1; printf '21\260\n'";
    private const string Expected = "né\n 6e e9 0a\n21°\n";

    private static readonly PtyOptions Latin1 = new() { Encoding = Encoding.Latin1 };

    private static PtyStartInfo Program => new("sh", "-c", Script) { Terminal = Latin1 };

    [Test]
    public async Task In_a_run()
    {
        PtyStartInfo program = Program;
        program.Input = "né\n";
        var lines = new StringBuilder();

        PtyResult result = await PtyProcess.RunAsync(program, line => lines.Append(line.Text + "\n"), Deadline);

        Assert.That(
            (string[])[result.ExactText, result.Text.Replace("\r", ""), lines.ToString()],
            Has.All.EqualTo(Expected)
        );
    }

    [Test]
    public async Task On_a_screen([Values] bool pastes)
    {
        await using var terminal = HeadlessTerminal.Start(Program);

        await (pastes ? terminal.PasteAsync("né\n", Deadline) : terminal.TypeAsync("né\n", Deadline));
        await terminal.WaitForExitAsync(Deadline);

        Assert.That(terminal.Screen.Text + "\n", Is.EqualTo(Expected));
    }

    [Test]
    public async Task In_a_shell()
    {
        await using ShellSession shell = await ShellSession.StartAsync(new("bash") { Terminal = Latin1 }, Deadline);
        await shell.RunAsync(Script + "; echo ü", Deadline);

        Assert.That((await shell.ContinueAsync("né\n", Deadline)).ExactText, Is.EqualTo(Expected + "ü\n"));
    }

    [Test]
    public async Task In_a_conversation_erasing_takes_one_character([Values] bool isSetOnThePty)
    {
        await using var child = PtyProcess.Start(isSetOnThePty ? Program : Shell(Script));
        Conversation talk = isSetOnThePty ? new(child) : new(child) { Encoding = Encoding.Latin1 };

        await talk.SendLineAsync("21°\x7f", Deadline);

        Assert.That(await talk.ReadToEndAsync(Deadline), Does.EndWith("\n 32 31 0a\n21°\n"));
    }

    [Test]
    public void One_that_the_line_discipline_cannot_read_is_refused() =>
        Assert.That(
            () => new PtyOptions { Encoding = Encoding.Unicode },
            Throws.ArgumentException.With.Message.Contains("utf-16")
        );
}
