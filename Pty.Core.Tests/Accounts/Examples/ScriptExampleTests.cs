namespace Pty.Core.Tests.Accounts.Examples;

[Explicit, CancelAfter(120_000)]
public class ScriptExampleTests
{
    [Test]
    public async Task Attributes_size_keys_and_status_pass_through_and_the_terminal_is_restored()
    {
        using var folder = new TempFolder();
        const string Script =
            "trap 'stty size' WINCH; trap 'exit 7' INT; stty -a; echo ready; while :; do sleep .05; done";
        Termios attributes = Termios.Default with { EraseCharacter = 8 };
        PtyStartInfo startInfo = Example.StartInfo("script", folder["log"], "sh", "-c", Script);
        startInfo.Terminal = new PtyOptions { Attributes = attributes };
        await using var script = PtyProcess.Start(startInfo);
        await script.ReadUntilAsync("ready");

        script.Terminal.Size = new WindowSize(111, 33);
        await script.ReadUntilAsync("33 111");
        await script.TypeAsync("\x03");

        Assert.That(
            (await script.WaitForExitAsync(Deadline), script.Terminal.Attributes),
            Is.EqualTo((Exited(7), attributes))
        );
        Assert.That(File.ReadAllText(folder["log"]), Does.Match(@"(?s)rows 24; columns 80.*erase = \^H.*33 111"));
    }

    [Test]
    public async Task Piped_input_gives_the_same_output_as_the_real_script()
    {
        using var folder = new TempFolder();
        Require.Program("script");

        var real = await HostProcess.CaptureAsync(["script", "-qec", "wc -l", folder["real"]], "one\ntwo\n");
        var ours = await HostProcess.CaptureAsync(Example.Command("script", folder["ours"], "wc", "-l"), "one\ntwo\n");

        Assert.That(ours, Is.EqualTo(real));
    }
}
