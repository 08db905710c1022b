namespace Pty.Core.Tests.Processes;

[CancelAfter(30_000)]
[NonParallelizable]
public class ProgramTests
{
    [Test]
    public async Task A_script_without_a_first_line_runs_with_sh([Values] bool byPath)
    {
        using var folder = new TempFolder();
        string script = folder.Write("plain", "printf '<%s>' \"$0\" \"$@\"\nexit\n\0payload", executable: true);

        string output = await OutputOf(
            new PtyStartInfo(byPath ? "plain" : script, "a b", "") { Environment = { ["PATH"] = folder.Path } }
        );

        Assert.That(output, Is.EqualTo($"<{script}><a b><>"));
    }

    [Test]
    public void ForkPty_runs_such_a_script_even_with_no_arguments_at_all()
    {
        using var folder = new TempFolder();

        int pid = LibUtil.ForkPty(
            out int master,
            out _,
            null,
            null,
            folder.Write("plain", "exit $((5 + $#))\n", executable: true),
            []
        );

        Assert.That(Libc.WaitFor(pid), Is.EqualTo(5 << 8));
        Libc.Close(master);
    }

    [TestCase("real/inner", "real/inner")]
    [TestCase("real/./inner/", "real/inner")]
    [TestCase("link", "link")]
    [TestCase("real/inner/..", "real")]
    [TestCase("link/..", "real")]
    public async Task An_inherited_PWD_names_the_childs_directory(string directory, string expected)
    {
        using var folder = new TempFolder();
        Directory.CreateSymbolicLink(folder["link"], Directory.CreateDirectory(folder["real/inner"]).FullName);
        PtyStartInfo startInfo = InheritingPwd("/stale");
        startInfo.WorkingDirectory = folder[directory];

        Assert.That(await OutputOf(startInfo), Is.EqualTo(folder[expected]));
    }

    [Test]
    public async Task A_PWD_that_the_host_has_left_is_corrected() =>
        Assert.That(await OutputOf(InheritingPwd("/stale")), Is.EqualTo(Environment.CurrentDirectory));

    [Test]
    public async Task A_PWD_that_the_caller_set_stays([Values("/stale", "/mine")] string value)
    {
        PtyStartInfo startInfo = InheritingPwd("/stale");
        startInfo.WorkingDirectory = "/usr";
        startInfo.Environment["PWD"] = value;

        Assert.That(await OutputOf(startInfo), Is.EqualTo(value));
    }

    private static PtyStartInfo InheritingPwd(string value)
    {
        string? before = Environment.GetEnvironmentVariable("PWD");
        Environment.SetEnvironmentVariable("PWD", new string(value));
        var startInfo = new PtyStartInfo("printenv", "PWD");
        Environment.SetEnvironmentVariable("PWD", before);
        return startInfo;
    }
}
