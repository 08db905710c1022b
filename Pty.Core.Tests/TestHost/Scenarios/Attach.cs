using System.Text;

namespace Pty.Core.TestHost;

/// <summary>
/// Hosts that attach to a child. They avoid Console, which would change the terminal that the tests watch.
/// </summary>
public static class Attach
{
    /// <summary>Arguments: a file for the transcript, then the command. Exits with the child's code.</summary>
    public static async Task<int> ToTheEnd(string[] arguments)
    {
        // Unshared, /dev/null would be locked against every other .NET process on the machine.
        await using FileStream transcript = File.Open(
            arguments[0],
            FileMode.Create,
            FileAccess.Write,
            FileShare.ReadWrite
        );
        await using PtyProcess child = PtyProcess.Start(arguments[1], arguments[2..]);
        return (await child.AttachAsync(transcript)).Code ?? -1;
    }

    public static async Task AndStopTheChild()
    {
        await using PtyProcess child = PtyProcess.Start("sleep", "60");
        Task<ExitStatus> attached = child.AttachAsync();
        child.SendSignal(Signal.SIGSTOP);
        await Until(() => SystemProbe.Status(child.Id, "State")![0] == 'T');

        // That nothing happens has no event. This is several of the relay's polls.
        await Task.Delay(500);

        Assert.That(SystemProbe.Status(child.Id, "State"), Does.StartWith("T"));
        child.Kill();
        Assert.That(await attached, Is.EqualTo(KilledBy(Signal.SIGKILL)));
    }

    /// <summary>Argument: how to leave, once the child has read a line.</summary>
    public static async Task<int> ThenLeave(string[] arguments)
    {
        await using PtyProcess child = PtyProcess.Start(Shell("echo attached; read line; exec sleep 60"));
        using var detach = new CancellationTokenSource();
        Task attached = child.AttachAsync(null, detach.Token);
        await FailureOf<InvalidOperationException>(child.AttachAsync());
        await Until(() => child.Terminal.ForegroundProcessName == "sleep");
        switch (arguments[0])
        {
            case "exit":
                Environment.Exit(0);
                break;
            case "crash":
                new Thread(() => throw new InvalidOperationException("on purpose")).Start();
                await attached;
                break;
            case "dispose":
                child.Dispose();
                await FailureOf<ObjectDisposedException>(attached);
                break;
            case "cancel":
                detach.Cancel();
                await FailureOf<OperationCanceledException>(attached);
                Assert.That(child.ExitStatus, Is.Null);
                break;
            default:
                await attached;
                break;
        }

        // The next input is the host's own again.
        byte[] line = new byte[100];
        Libc.Write(1, "detached\n"u8);
        Libc.Write(1, Encoding.UTF8.GetBytes($"host read {Encoding.UTF8.GetString(line, 0, Libc.Read(0, line))}"));
        return 0;
    }

    public static async Task AfterAConversation()
    {
        await using var child = PtyProcess.Start("printf", @"login: \e[1mWelcome\e[m\n");
        await new Conversation(child).ExpectAsync("login:");
        await child.AttachAsync();
    }
}
