using static Pty.Core.TestHost.Errors;

namespace Pty.Core.Tests.Processes;

[CancelAfter(30_000)]
[NonParallelizable]
public class StartFailureTests
{
    private LeakCheck leaks = null!;

    [SetUp]
    public async Task NoteWhatExists() => leaks = await LeakCheck.BeginAsync();

    [TearDown]
    public void NothingIsLeftBehind() => leaks.AssertNone();

    [Test]
    public void A_missing_program_names_the_PATH() =>
        AssertStartFails(
            new("htpo") { Environment = { ["PATH"] = "/usr/bin:/bin" } },
            ENOENT,
            "Cannot start 'htpo': not found in PATH (/usr/bin:/bin)."
        );

    [Test]
    public void A_missing_path_is_named() =>
        AssertStartFails(
            new("./htpo") { WorkingDirectory = "/usr" },
            ENOENT,
            "'./htpo': not found (looking from '/usr')"
        );

    [Test]
    public void A_command_line_given_as_the_program_gets_a_hint() =>
        AssertStartFails(new("ls -l"), ENOENT, "pass each argument separately");

    [TestCase("/no/such/folder", ENOENT)]
    [TestCase("/etc/passwd", ENOTDIR)]
    public void A_bad_directory_is_named(string directory, int errno) =>
        AssertStartFails(new("true") { WorkingDirectory = directory }, errno, $"working directory '{directory}'");

    [Test]
    public void A_file_without_execute_permission_is_named_even_when_found_by_PATH() =>
        AssertStartFails(
            new("passwd") { Environment = { ["PATH"] = "/missing:/etc" } },
            EACCES,
            "Permission denied to execute '/etc/passwd'"
        );

    [Test]
    public void A_directory_is_not_a_program() => AssertStartFails(new("/usr"), EACCES, "is a directory");

    [Test]
    public void An_argument_list_that_is_too_long_says_so() =>
        AssertStartFails(new("true", new string('x', 4 << 20)), E2BIG, "too long");

    [TestCase(
        "#!/no/such/interpreter\n",
        ENOENT,
        "interpreter of its first line was not found: #!/no/such/interpreter."
    )]
    [TestCase("#!/bin/sh\r\necho saved on Windows\r\n", ENOENT, "has a carriage return in its #! line")]
    [TestCase("echo saved on Windows\r\n", ENOEXEC, "has a carriage return in its first line")]
    [TestCase("\uFEFF#!/bin/sh\n", ENOEXEC, "UTF-8 byte order mark")]
    [TestCase("\uFEFFecho no first line\n", ENOEXEC, "UTF-8 byte order mark")]
    [TestCase("#!\n", ENOEXEC, "names no program")]
    [TestCase("MZ\0\0\0\0data", ENOEXEC, "a binary for another machine")]
    public void A_script_that_cannot_run_says_why(string text, int errno, string expected)
    {
        using var folder = new TempFolder();

        AssertStartFails(new(folder.Write("script", text, executable: true)), errno, expected);
    }

    [Test]
    public void A_script_in_UTF_16_says_so([Values] bool bigEndian, [Values] bool marked)
    {
        using var folder = new TempFolder();
        string script = folder.Write("script", "", executable: true);
        File.WriteAllText(script, "#!/bin/sh\n", new System.Text.UnicodeEncoding(bigEndian, marked));

        AssertStartFails(new(script), ENOEXEC, marked ? "is in UTF-16, with a byte order mark" : "is in UTF-16.");
    }

    [Test]
    public void A_binary_for_another_machine_says_so()
    {
        using var folder = new TempFolder();
        string program = folder.Write("program", "", executable: true);
        byte[] binary = File.ReadAllBytes("/bin/true");
        binary[18] = 75; // e_machine: VAX
        File.WriteAllBytes(program, binary);

        AssertStartFails(new(program), ENOEXEC, "is a binary for another machine");
    }

    [Test]
    public void The_directory_is_entered_as_the_new_user()
    {
        Require.Root();
        using var folder = new TempFolder();

        AssertStartFails(new("true") { UserId = 65534, WorkingDirectory = folder.Path }, EACCES, "working directory");
    }

    [Test]
    public void What_would_not_arrive_unchanged_is_refused_without_being_shown()
    {
        PtyStartInfo[] bad =
        [
            new("true\0secret"),
            new("true", "\0secret"),
            new("true", "secret\ud800"),
            new("true", [null!]),
            new("true") { Argv0 = "\0secret" },
            new("true") { WorkingDirectory = "/\0secret" },
            new("true") { Environment = { ["A"] = "\0secret" } },
            new("true") { Environment = { ["A\0secret"] = "" } },
            new("true") { Environment = { ["A=secret"] = "" } },
            new("true") { Environment = { [""] = "" } },
            new("true") { UserId = uint.MaxValue },
            new("true") { GroupId = uint.MaxValue },
            new("true")
            {
                Descriptors = { [2] = new Microsoft.Win32.SafeHandles.SafeFileHandle(-1, ownsHandle: false) },
            },
        ];

        Assert.That(
            bad.Select(startInfo => Assert.Throws<ArgumentException>(() => PtyProcess.Start(startInfo))!.Message),
            Has.None.Contains("secret")
        );
        Assert.Throws<ArgumentException>(() => PtyProcess.Start(""));
    }

    private static void AssertStartFails(PtyStartInfo startInfo, int errno, string expected)
    {
        PtyException failure = StartFailure(startInfo);
        Assert.That(failure.Message, Does.Contain(expected));
        Assert.That(failure.Errno, Is.EqualTo(errno));
    }
}
