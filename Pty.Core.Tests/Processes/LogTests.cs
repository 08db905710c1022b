using Microsoft.Win32.SafeHandles;

namespace Pty.Core.Tests.Processes;

[CancelAfter(30_000)]
public class LogTests
{
    [Test]
    public async Task A_log_keeps_what_it_held([Values(FileMode.Append, FileMode.Open)] FileMode mode)
    {
        using var folder = new TempFolder();
        string path = folder.Write("log", "old line\n");

        foreach (string word in (string[])["one", "two"])
        {
            using SafeFileHandle log = File.OpenHandle(
                path,
                mode,
                mode == FileMode.Append ? FileAccess.Write : FileAccess.ReadWrite
            );
            await LogAsync(log, $"echo {word} >&2");
        }

        Assert.That(File.ReadAllText(path), Is.EqualTo("old line\none\ntwo\n"));
    }

    [Test]
    public async Task Two_children_at_once_lose_no_line([Values] bool oneHandle)
    {
        using var folder = new TempFolder();
        string path = folder.Write("log", "old line\n");
        using SafeFileHandle first = Append(path);
        using SafeFileHandle second = oneHandle ? first : Append(path);

        await Task.WhenAll(
            LogAsync(first, "for i in $(seq 2000); do echo a$i; done >&2"),
            LogAsync(second, "for i in $(seq 2000); do echo b$i; done >&2")
        );

        Assert.That(
            File.ReadAllLines(path).Order(),
            Is.EqualTo(
                Enumerable.Range(1, 2000).SelectMany(i => (string[])[$"a{i}", $"b{i}"]).Append("old line").Order()
            )
        );
    }

    [Test]
    public async Task The_handle_is_as_usable_afterwards_as_before()
    {
        using var folder = new TempFolder();
        string path = folder.Write("log", "old line\n");
        using SafeFileHandle log = File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite);

        await LogAsync(log, "echo one >&2");
        RandomAccess.Write(log, "new"u8, fileOffset: 0);

        Assert.That(File.ReadAllText(path), Is.EqualTo("new line\none\n"));
    }

    [Test]
    public async Task A_deleted_file_still_gets_the_output()
    {
        using var folder = new TempFolder();
        using SafeFileHandle log = File.OpenHandle(folder.Write("log", "old\n"), FileMode.Open, FileAccess.ReadWrite);
        File.Delete(folder["log"]);

        await LogAsync(log, "echo one >&2");

        Assert.That(RandomAccess.GetLength(log), Is.EqualTo(8));
    }

    [Test]
    public async Task A_file_that_the_host_inherited_keeps_its_shared_position_right()
    {
        using var folder = new TempFolder();
        int fd = Libc.Open(folder.Write("log", "old\n"));
        using var log = new SafeFileHandle(fd, ownsHandle: true);

        await LogAsync(log, "echo child >&2");
        Libc.Write(fd, "host\n"u8);

        Assert.That(File.ReadAllText(folder["log"]), Is.EqualTo("old\nchild\nhost\n"));
    }

    private static SafeFileHandle Append(string path) =>
        File.OpenHandle(path, FileMode.Append, FileAccess.Write, FileShare.ReadWrite);

    private static Task<string> LogAsync(SafeFileHandle log, string script) =>
        OutputOf(new PtyStartInfo("sh", "-c", script) { Descriptors = { [2] = log } });
}
