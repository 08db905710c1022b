using System.Text;

namespace Pty.Core.Tests.Processes;

/// <summary>What a child inherits: its parent's lifetime, its environment, its locale and its slave.</summary>
[CancelAfter(120_000)]
public class SurroundingsTests
{
    [Test]
    public async Task A_child_with_a_parent_death_signal_outlives_the_thread_that_started_it()
    {
        Require.Program("setpriv");
        PtyProcess? started = null;
        int threadId = 0;
        var thread = new Thread(() =>
        {
            threadId = Libc.ThreadId();
            started = StartRaw("setpriv", "--pdeathsig", "KILL", "sh", "-c", "echo; exec cat");
            started.Stream.ReadByte();
        });
        thread.Start();
        thread.Join();
        await using PtyProcess child = started!;
        await Until(() => !Directory.Exists($"/proc/self/task/{threadId}"));

        await child.TypeAsync("alive");

        await child.ReadUntilAsync("alive");
    }

    [Test]
    public Task An_inherited_variable_arrives_byte_for_byte() =>
        new HostProcess
        {
            Isolated = false,
            Wrapper = ["sh", "-c", @"exec env ""LATIN=$(printf 'caf\351')"" ""$(printf 'LATIN\351')=1"" ""$@""", "sh"],
        }.AssertAsync(Jobs.LatinVariablesArriveAsTheyAre);

    [Test]
    public Task A_variable_that_is_set_to_the_hosts_value_counts_as_set() =>
        new HostProcess { Isolated = false, Wrapper = ["env", "PAGER=less", "MANPAGER=less"] }.AssertAsync(
            Jobs.AChosenPagerStays
        );

    [Test]
    public async Task Null_unsets_a_variable()
    {
        PtyStartInfo script = Shell("echo ${TERM-unset} ${PAGER-unset}");
        script.Environment["TERM"] = null;
        script.Environment["PAGER"] = null;

        Assert.That(await OutputOf(script), Is.EqualTo("unset unset"));
    }

    [Test]
    public async Task With_no_locale_bash_gets_all_that_is_typed()
    {
        var bash = new PtyStartInfo("bash", "--norc")
        {
            Environment =
            {
                ["LANG"] = null,
                ["LC_ALL"] = null,
                ["LC_CTYPE"] = null,
                ["HISTFILE"] = "/dev/null",
            },
        };
        await using var terminal = HeadlessTerminal.Start(bash);
        await terminal.WaitForInputAsync(Deadline);

        await terminal.TypeAsync("printf '<%s>' 'né 日本'\n", Deadline);

        await terminal.WaitForAsync("<né 日本>", Deadline);
    }

    [TestCase("C", "utf-8")]
    [TestCase(null, "latin1")]
    public async Task A_locale_or_another_encoding_gets_no_LC_CTYPE(string? language, string encoding)
    {
        PtyStartInfo script = Shell("echo ${LC_CTYPE-unset}");
        script.Terminal = new PtyOptions { Encoding = Encoding.GetEncoding(encoding) };
        script.Environment.Clear();
        script.Environment["LANG"] = language;

        Assert.That(await OutputOf(script), Is.EqualTo("unset"));
    }

    [TestCase(null, "65534")]
    [TestCase("0", "0")]
    public async Task The_childs_user_owns_the_slave_of_a_callers_pair(string? chosenOwner, string owner)
    {
        Require.Root();
        using var pair = PtyPair.Open(new PtyOptions { Owner = chosenOwner });

        Assert.That(await OwnerSeenByAsync(65534), Is.EqualTo(owner));
        Assert.That(await OwnerSeenByAsync(null), Is.EqualTo("0"));

        async Task<string> OwnerSeenByAsync(uint? user)
        {
            await using var child = PtyProcess.Start(
                new PtyStartInfo("stat", "-c", "%u", pair.Name) { UserId = user, WorkingDirectory = "/" },
                pair
            );
            return await child.ReadUntilAsync("\r\n");
        }
    }

    [Test]
    public void New_attributes_are_the_default_ones()
    {
        using var pair = PtyPair.Open();

        Assert.That(new Termios(), Is.EqualTo(pair.Attributes));
    }
}
