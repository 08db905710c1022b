using System.Net.Sockets;

namespace Pty.Core.TestHost;

/// <summary>Events, and terminals that pass between processes.</summary>
public static class Hosting
{
    /// <summary>
    /// The first of two hosts. It reads part of a flood, and then sends the terminal and what it has read.
    /// Arguments: the socket's path, and the last number that the child prints.
    /// </summary>
    public static async Task SendDuringAFlood(string[] arguments)
    {
        using var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        await socket.ConnectAsync(new UnixDomainSocketEndPoint(arguments[0]));
        PtyStartInfo startInfo = Shell($"seq {arguments[1]}; exit 7");
        startInfo.Terminal = Raw with { ReportEvents = true };
        await using var child = PtyProcess.Start(startInfo);
        byte[] read = new byte[100_001];
        await child.Stream.ReadExactlyAsync(read);

        using PtyPair terminal = child.Detach();
        await terminal.SendAsync(socket);
        await socket.SendAsync(read);
    }

    public static async Task BadPeersLeakNothing()
    {
        await RefuseAsync("pass", "closed the socket");
        LeakCheck leaks = await LeakCheck.BeginAsync();

        await RefuseAsync("s.send(b'x')", "no file descriptor");
        await RefuseAsync("socket.send_fds(s, [b'x'], os.openpty())", "2 file descriptors");
        await RefuseAsync("socket.send_fds(s, [b'x'], [os.openpty()[0]] * 253)", "253 file descriptors");
        await RefuseAsync("socket.send_fds(s, [b'x'], [os.openpty()[1]])", "not the master");
        await RefuseAsync("socket.send_fds(s, [b'x'], [os.pipe()[0]])", "not the master");

        leaks.AssertNone();

        static async Task RefuseAsync(string python, string reason)
        {
            using var sockets = new SocketPair();
            await OutputOf(
                new PtyStartInfo("python3", "-c", $"import os, socket; s = socket.socket(fileno=3); {python}")
                {
                    Descriptors = { [3] = sockets.Sender.SafeHandle },
                }
            );
            sockets.Sender.Dispose();
            Assert.That(
                (await FailureOf<IOException>(PtyPair.ReceiveAsync(sockets.Receiver))).Message,
                Does.Contain(reason)
            );
        }
    }

    public static async Task ManyTerminalsShareOneInotifyInstanceAndNoThreads()
    {
        HostThreadPool.LimitTo(2);
        Libc.SetLimit(7, Libc.GetLimit(7).Hard);
        PtyPair[] few = await OpenAsync(5);
        int threads = SystemProbe.Threads;

        PtyPair[] many = await OpenAsync(2000);

        Assert.That(SystemProbe.Threads, Is.LessThanOrEqualTo(threads + 8));
        Assert.That(SystemProbe.Descriptors.Count(fd => fd.Contains("inotify")), Is.EqualTo(1));
        Array.ForEach([.. few, .. many], pair => pair.Dispose());

        static async Task<PtyPair[]> OpenAsync(int count)
        {
            PtyPair[] pairs =
            [
                .. Enumerable.Range(0, count).Select(_ => PtyPair.Open(new PtyOptions { ReportEvents = true })),
            ];
            Task<PtyEvent>[] events = [.. pairs.Select(pair => pair.ReadEventsAsync().FirstAsync().AsTask())];
            Array.ForEach(pairs, pair => Libc.Close(Libc.Open(pair.Name)));
            Assert.That(await Task.WhenAll(events), Has.All.EqualTo(PtyEvent.SlaveOpened));
            return pairs;
        }
    }

    /// <summary>Argument: a bundle that lacks only its config.json.</summary>
    public static async Task RuncSendsItsConsole(string[] arguments)
    {
        string bundle = arguments[0];
        File.WriteAllText(
            $"{bundle}/config.json",
            """
            { "ociVersion": "1.0.2", "root": { "path": "rootfs" },
              "process": { "terminal": true, "cwd": "/", "args": ["/busybox", "sh"] },
              "mounts": [
                { "destination": "/proc", "type": "proc", "source": "proc" },
                { "destination": "/dev", "type": "tmpfs", "source": "tmpfs" },
                { "destination": "/dev/pts", "type": "devpts", "source": "devpts", "options": ["newinstance", "ptmxmode=0666"] } ],
              "linux": { "namespaces": [{ "type": "pid" }, { "type": "mount" }, { "type": "network" }] } }
            """
        );
        using var bystander = PtyPair.Open();
        using Socket listener = SocketPair.Listen(new UnixDomainSocketEndPoint($"{bundle}/console"));
        string[] runc = ["--root", $"{bundle}/state"];
        string name = $"pty-test-{Guid.NewGuid():N}";
        await OutputOf(
            new PtyStartInfo(
                "runc",
                [
                    .. runc,
                    "run",
                    "--detach",
                    "--no-new-keyring",
                    "--bundle",
                    bundle,
                    "--console-socket",
                    $"{bundle}/console",
                    name,
                ]
            )
        );
        try
        {
            using Socket socket = await listener.AcceptAsync();
            await using var shell = PtyProcess.Adopt(await PtyPair.ReceiveAsync(socket));
            shell.Terminal.Size = new WindowSize(111, 33);
            await shell.TypeAsync("echo $$ $(/busybox tty) $(/busybox stty size)\r");

            await shell.ReadUntilAsync($"1 {bystander.Name} 33 111");
            Assert.That(shell.Terminal.Name, Is.Empty);
        }
        finally
        {
            SystemProbe.Run("runc", [.. runc, "delete", "--force", name]);
        }
    }
}
