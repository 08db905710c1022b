using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Pty.Core.Tests.Accounts;

/// <summary>
/// Measures the wait heuristic on real programs: each plainly, behind sudo and behind ssh -t. The misses that the
/// manual states are listed here, so any change in either direction fails. Run it with <c>./build.sh test Survey</c>.
/// </summary>
[Explicit]
[CancelAfter(90_000)]
[Parallelizable(ParallelScope.Children)]
public class Survey
{
    private const string Files = """
        echo 'int main(void) { return 0; }' >a.c
        echo 'print(1)' >a.py
        printf 'all:\n\t@echo Building; sleep 1; cc -O2 a.c; echo Linking; sleep 1\n' >Makefile
        echo '{"name": "a", "version": "1.0.0", "scripts": {"build": "sleep 1"}}' >package.json
        mkdir -p deb/DEBIAN
        printf 'Package: slow\nVersion: 1\nArchitecture: all\nMaintainer: none\nDescription: none\n' >deb/DEBIAN/control
        printf '#!/bin/sh\nsleep 1\n' >deb/DEBIAN/postinst; chmod +x deb/DEBIAN/postinst; dpkg-deb -b deb slow.deb
        git init -q; git add a.c; echo '// more' >>a.c
        """;

    private static readonly string[] Questions =
    [
        "apt-get -o Debug::NoLocking=1 remove less",
        "npm init",
        "gdb -q",
        "python3 -m pdb a.py",
        "sqlite3",
        "psql -W",
        "vim --clean a.c",
        "nano a.c",
        "git -c safe.directory=$PWD add -p",
        "seq 99 | less -X",
        "whiptail --yesno Sure 8 30",
        "ssh-keygen -t ed25519",
        "read -p 'Press Enter to go on... '",
    ];

    private static readonly string[] Work =
    [
        "PATH=$PATH:/sbin dpkg --force-not-root --force-script-chrootless --root=$PWD/root --log=/dev/null -i slow.deb",
        "npm run build",
        "make",
        "curl -o /dev/null http://localhost:$PORT",
        "curl -#o /dev/null http://localhost:$PORT",
        "wget -O /dev/null http://localhost:$PORT",
        "gdb -q -batch -ex run --args sleep 1",
        "sqlite3 :memory: 'with recursive n(i) as (select 1 union all select i + 1 from n limit 3e6) select count(*) from n'",
        "vim --clean -es -c 'sleep 1' -c q a.c",
        "node -e 'console.log(\"Watching\"); process.stdin.resume(); setTimeout(process.exit, 1000)'",
        "printf 'Waiting for the lock... '; sleep 1",
        "printf 'Starting the server: '; sleep 1",
    ];

    // Without its words, neither line can be told from the other kind.
    private static readonly string[] Misses =
    [
        "read -p 'Press Enter to go on... '",
        "printf 'Starting the server: '; sleep 1",
    ];

    private static readonly string[] Ways = ["", "sudo", "ssh -t"];

    private static IEnumerable<TestCaseData> Situations =>
        from command in Questions.Concat(Work)
        from way in Ways
        select new TestCaseData(way, command);

    [TestCaseSource(nameof(Situations))]
    public async Task The_state_is_the_one_that_a_person_would_give(string way, string command)
    {
        using var folder = new TempFolder();
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        Task serving = command.Contains("$PORT", StringComparison.Ordinal)
            ? ServeSlowlyAsync(listener)
            : Task.CompletedTask;
        await using ShellSession shell = await PromptDetectionTests.StartTrustedAsync();
        Assert.That((await shell.RunAsync($"cd {folder.Path}\n{Files}", Deadline)).ExitCode, Is.Zero);
        string script = Quoted($"cd {folder.Path}; PORT={((IPEndPoint)listener.LocalEndpoint).Port}; {command}");
        string whole = way == "ssh -t" ? $"ssh -qt localhost {script}" : $"{way} bash -c {script}";
        bool isMiss = way != "" && Misses.Contains(command);
        var clock = Stopwatch.StartNew();

        ShellResult result = await shell.RunAsync(
            whole,
            new ShellWait { Timeout = TimeSpan.FromSeconds(isMiss ? 5 : 40) },
            Deadline
        );

        string seen =
            $"{result.State} {result.ExitCode} after {clock.ElapsedMilliseconds} ms: {result.ExactText.TrimEnd()}";
        await (result.ExitCode is null ? shell.InterruptAsync(Deadline) : Task.CompletedTask);
        await shell.RunAsync("sudo chown -R $USER .", Deadline);
        Assert.That(result.ExitCode, Is.Null.Or.Zero, seen);
        await serving.WaitAsync(Deadline);
        Assert.That(
            result.State == ShellState.WaitingForInput,
            Is.EqualTo(Questions.Contains(command) != isMiss),
            seen
        );
    }

    private static async Task ServeSlowlyAsync(TcpListener listener)
    {
        using TcpClient client = await listener.AcceptTcpClientAsync();
        NetworkStream stream = client.GetStream();
        await stream.ReadAtLeastAsync(new byte[4096], 1);
        foreach (string part in (string[])["HTTP/1.0 200 OK\r\nContent-Length: 2\r\n\r\n", "a", "b"])
        {
            await Task.Delay(600);
            await stream.WriteAsync(Encoding.ASCII.GetBytes(part));
        }
    }
}
