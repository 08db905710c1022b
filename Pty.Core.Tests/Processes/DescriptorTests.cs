using System.IO.Pipes;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using CsCheck;
using Microsoft.Win32.SafeHandles;

namespace Pty.Core.Tests.Processes;

[CancelAfter(120_000)]
[NonParallelizable]
public class DescriptorTests
{
    [Test]
    public async Task A_file_at_0_is_copied_to_the_end_of_one_at_3_and_the_terminal_stays()
    {
        using var folder = new TempFolder();
        using SafeFileHandle input = File.OpenHandle(folder.Write("in", "new\n"));
        using SafeFileHandle output = File.OpenHandle(folder.Write("out", "old\n"), FileMode.Append, FileAccess.Write);
        PtyStartInfo copier = Shell("cat >&3; test -t 1 && ! test -t 0 && echo ok > /dev/tty");
        copier.Descriptors[0] = input;
        copier.Descriptors[3] = output;

        Assert.That(
            (await OutputOf(copier), File.ReadAllText(folder["out"]), input.IsClosed),
            Is.EqualTo(("ok", "old\nnew\n", false))
        );
    }

    [Test]
    public async Task Pipes_and_sockets_work()
    {
        using var folder = new TempFolder();
        using var pipe = new AnonymousPipeServerStream(PipeDirection.Out);
        using Socket listener = new(AddressFamily.Unix, SocketType.Stream, 0);
        using Socket theirs = new(AddressFamily.Unix, SocketType.Stream, 0);
        listener.Bind(new UnixDomainSocketEndPoint(folder["socket"]));
        listener.Listen();
        theirs.Connect(new UnixDomainSocketEndPoint(folder["socket"]));
        using var ours = new StreamReader(new NetworkStream(listener.Accept(), ownsSocket: true));
        pipe.Write("hello\n"u8);

        await OutputOf(
            new PtyStartInfo("sh", "-c", "head -n 1 >&7")
            {
                Descriptors = { [0] = pipe.ClientSafePipeHandle, [7] = theirs.SafeHandle },
            }
        );

        Assert.That(await ours.ReadLineAsync(Deadline), Is.EqualTo("hello"));
    }

    [Test]
    public async Task With_all_three_replaced_the_stream_lasts_as_long_as_the_child()
    {
        using SafeFileHandle nothing = File.OpenHandle("/dev/null", FileMode.Open, FileAccess.ReadWrite);
        await using PtyProcess child = PtyProcess.Start(
            new PtyStartInfo("sh", "-c", "sleep 0.1; echo late >/dev/tty")
            {
                Descriptors =
                {
                    [0] = nothing,
                    [1] = nothing,
                    [2] = nothing,
                },
            }
        );

        Assert.That(await child.ReadToEndAsync(), Is.EqualTo("late\r\n"u8.ToArray()));
    }

    // Numbers near the host's own make sources, targets and the shim's pipe collide.
    [Test]
    public Task The_child_has_exactly_what_was_asked_for_whatever_the_numbers() =>
        Seeded.CheckAsync(Gen.Select(Gen.Bool, Gen.Int[0, 12], Gen.Int[0, 3]).Array[0, 12], 150, async wishes =>
        {
            using var folder = new TempFolder();
            SafeFileHandle[] files = [.. Enumerable.Range(0, 4).Select(i => File.OpenHandle(folder.Write($"{i}", "")))];
            PtyStartInfo sleeper = new("sleep", "60");
            PtyStartInfo missing = new("/no/such/program");
            SortedDictionary<int, string> expected = [];
            foreach ((bool nearHosts, int number, int file) in wishes)
            {
                int target = nearHosts ? (int)files[0].DangerousGetHandle() + number : number;
                sleeper.Descriptors[target] = files[file];
                missing.Descriptors[target] = files[file];
                expected[target] = folder[$"{file}"];
            }

            Assert.That(StartFailure(missing).Errno, Is.EqualTo(Errors.ENOENT));
            await using PtyProcess child = PtyProcess.Start(sleeper);
            Array.ForEach(files, file => file.Dispose());
            Array.ForEach([0, 1, 2], number => expected.TryAdd(number, child.Terminal.Name));
            await Until(() => File.ReadAllText($"/proc/{child.Id}/stat").Contains("(sleep) S"));

            Assert.That(
                Directory
                    .GetFileSystemEntries($"/proc/{child.Id}/fd")
                    .ToDictionary(
                        link => SystemProbe.Number(Path.GetFileName(link)),
                        link => new FileInfo(link).LinkTarget
                    ),
                Is.EquivalentTo(expected)
            );
        });

    [Test]
    public void Bad_numbers_and_handles_are_refused_by_name()
    {
        using SafeFileHandle open = File.OpenHandle("/dev/null");
        using SafeFileHandle closed = File.OpenHandle("/dev/null");
        closed.Dispose();

        Assert.That(
            () => Start(-1, open),
            Throws.InstanceOf<ArgumentException>().With.Message.Contains("Descriptors[-1] has a negative")
        );
        Assert.That(
            () => Start(int.MaxValue, open),
            Throws.InstanceOf<ArgumentException>().With.Message.Contains("Descriptors[2147483647] is past the limit")
        );
        Assert.That(
            () => Start(4, closed),
            Throws.TypeOf<ObjectDisposedException>().With.Message.Contains("Descriptors[4] is a closed")
        );
        Assert.That(() => Start(5, null!), Throws.ArgumentException.With.Message.Contains("Descriptors[5]"));

        void Start(int number, SafeHandle handle) =>
            PtyProcess.Start(new PtyStartInfo("true") { Descriptors = { [number] = handle } }).Dispose();
    }

    [Test]
    public async Task The_highest_number_below_the_limit_works()
    {
        Require.NoEmulator("the limit is the emulator's");
        int highest = Math.Min(SystemProbe.Number(await OutputOf(Shell("ulimit -n"))), 1 << 20) - 1;
        using SafeFileHandle file = File.OpenHandle("/dev/null");

        Assert.That(
            await OutputOf(
                new PtyStartInfo("readlink", $"/proc/self/fd/{highest}") { Descriptors = { [highest] = file } }
            ),
            Is.EqualTo("/dev/null")
        );
    }
}
