using Microsoft.Win32.SafeHandles;

namespace Pty.Core.Tests.Processes;

[CancelAfter(60_000)]
[NonParallelizable]
public class StartTests
{
    [Test]
    public async Task The_child_leads_a_session_with_three_descriptors_and_default_signals()
    {
        Require.NoEmulator("the signals that it keeps for itself cannot be reset");
        int inheritable = Libc.Open("/dev/null");
        await using PtyProcess child = PtyProcess.Start("sleep", "60");
        Libc.Close(inheritable);

        Basics.AssertClean(child);
    }

    [Test]
    public async Task Start_returns_once_the_program_is_executing_and_the_slave_is_closed()
    {
        for (int run = 0; run < Rounds(500); run++)
        {
            await using PtyProcess child = PtyProcess.Start("sleep", "60");

            Assert.That(
                (child.Terminal.ForegroundProcessName, child.Terminal.Slave.IsClosed),
                Is.EqualTo(("sleep", true))
            );
        }
    }

    [Test]
    public async Task The_slave_is_the_childs_dev_tty_and_its_only_open_file()
    {
        int inheritable = Libc.Open("/dev/null");
        await using PtyProcess child = PtyProcess.Start(Shell("ls /proc/$$/fd; tty >/dev/tty"));
        Libc.Close(inheritable);

        Assert.That(await child.ReadUntilAsync(child.Terminal.Name), Is.EqualTo("0  1  2\r\n"));
    }

    [Test]
    public async Task The_environment_is_the_hosts_without_its_terminal()
    {
        string[] names = ["PTY_TEST_MARK", "COLUMNS", "LINES", "TMUX"];
        Array.ForEach(names, name => Environment.SetEnvironmentVariable(name, "7"));
        var startInfo = new PtyStartInfo("env");
        Array.ForEach(names, name => Environment.SetEnvironmentVariable(name, null));

        string[] seen = (await OutputOf(startInfo)).Split('\n');

        Assert.That(
            seen,
            Does.Contain("PTY_TEST_MARK=7").And.Contain("TERM=xterm-256color").And.None.Match("^(COLUMNS|LINES|TMUX)=")
        );
    }

    [Test]
    public async Task Argv0_directory_size_and_attributes_reach_the_child()
    {
        var startInfo = new PtyStartInfo("sh", "-c", "echo $0; pwd -P; stty size; stty -a | grep -ow -- -echo")
        {
            Argv0 = "alias",
            WorkingDirectory = "/usr",
            Terminal = new PtyOptions
            {
                Size = new WindowSize(132, 50),
                Attributes = Termios.Default with { Echo = false },
            },
        };

        Assert.That(await OutputOf(startInfo), Is.EqualTo("alias\n/usr\n50 132\n-echo"));
    }

    [Test]
    public async Task Standard_error_can_go_to_a_file_that_stays_the_callers()
    {
        using var folder = new TempFolder();
        using SafeFileHandle log = File.OpenHandle(
            folder["log"],
            FileMode.Create,
            FileAccess.Write,
            FileShare.ReadWrite
        );
        PtyStartInfo startInfo = Shell("echo out; echo error >&2; ls /proc/$$/fd");
        startInfo.Descriptors[2] = log;

        Assert.That(await OutputOf(startInfo), Is.EqualTo("out\n0  1  2"));
        Assert.That((File.ReadAllText(folder["log"]), log.IsClosed), Is.EqualTo(("error\n", false)));
    }

    [TestCase(65534u, null, new uint[0], "65534 65534")]
    [TestCase(1u, null, new uint[0], "1 1")]
    [TestCase(54321u, null, new uint[0], "54321 65534")]
    [TestCase(54321u, 7u, new uint[] { 8, 9 }, "54321 7 8 9")]
    public async Task Another_user_owns_the_slave_and_has_none_of_the_hosts_groups(
        uint user,
        uint? group,
        uint[] supplementary,
        string expected
    )
    {
        Require.Root();
        PtyStartInfo startInfo = Shell("echo $(id -u) $(id -G) >$(tty); stat -c %u $(tty)");
        startInfo.UserId = user;
        startInfo.GroupId = group;
        startInfo.WorkingDirectory = "/";
        Array.ForEach(supplementary, startInfo.SupplementaryGroupIds.Add);

        Assert.That(await OutputOf(startInfo), Is.EqualTo($"{expected}\n{user}"));
        Assert.That(Libc.IsDumpable(), Is.True, "The host must keep its core dumps and debuggers.");
    }

    [Test]
    public async Task Naming_the_hosts_own_user_needs_no_privilege()
    {
        string user = SystemProbe.Run("id", "-u");

        Assert.That(
            await OutputOf(new PtyStartInfo("id", "-u") { UserId = (uint)SystemProbe.Number(user) }),
            Is.EqualTo(user)
        );
    }

    [TestCase("tool", "first:second", "second")]
    [TestCase("tool", "folder:missing:plain.txt:second", "second")]
    [TestCase("tool", "missing::second", "here")]
    [TestCase("./tool", "second", "here")]
    [TestCase("second/tool", "missing", "second")]
    public async Task The_program_is_found_with_the_childs_PATH_from_the_childs_directory(
        string program,
        string path,
        string expected
    )
    {
        using var folder = new TempFolder();
        folder.Write("tool", "#!/bin/sh\necho here", executable: true);
        folder.Write("first/tool", "#!/bin/sh\necho not executable");
        folder.Write("folder/tool/file", "");
        folder.Write("plain.txt", "");
        folder.Write("second/tool", "#!/bin/sh\necho second", executable: true);

        Assert.That(
            await OutputOf(
                new PtyStartInfo(program) { WorkingDirectory = folder.Path, Environment = { ["PATH"] = path } }
            ),
            Is.EqualTo(expected)
        );
    }

    [Test]
    public async Task A_script_can_be_started_as_soon_as_it_is_written_while_other_threads_spawn()
    {
        using var folder = new TempFolder();
        string[] scripts = [.. Enumerable.Range(0, 4).Select(i => folder.Write($"script{i}", "", executable: true))];

        await Task.WhenAll(
            scripts.Select(script =>
                Task.Run(async () =>
                {
                    for (int i = 0; i < Rounds(50); i++)
                    {
                        File.WriteAllText(script, $"#!/bin/sh\necho {i}");
                        Assert.That(await OutputOf(new PtyStartInfo(script)), Is.EqualTo($"{i}"));
                    }
                })
            )
        );
    }
}
