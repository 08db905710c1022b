using System.Net.Sockets;
using System.Text;

namespace Pty.Core.Tests.ScenarioTests;

[CancelAfter(120_000)]
public class HostingTests
{
    private static readonly HostProcess OwnProcess = new() { Isolated = false };

    [Test]
    public async Task Two_hosts_together_read_every_byte_of_a_flood_once_and_in_order()
    {
        using var folder = new TempFolder();
        using Socket listener = SocketPair.Listen(new UnixDomainSocketEndPoint(folder["socket"]));
        Task first = OwnProcess.AssertAsync(Hosting.SendDuringAFlood, folder["socket"], "200000");
        using Socket socket = await listener.AcceptAsync(Deadline);
        await using var child = PtyProcess.Adopt(await PtyPair.ReceiveAsync(socket, Deadline));

        var all = new MemoryStream();
        await new NetworkStream(socket).CopyToAsync(all, Deadline);
        await first;
        await child.Stream.CopyToAsync(all, Deadline);

        Assert.That(Encoding.ASCII.GetString(all.ToArray()), Is.EqualTo($"{Lines(200_000)}\n"));
        ExitStatus[] possible = SystemProbe.KernelRecordsExits ? [Exited(7)] : [Exited(7), default];
        Assert.That(possible, Does.Contain(await child.WaitForExitAsync(Deadline)));
    }

    [Test]
    public Task A_peer_that_sends_no_single_master_is_refused_and_nothing_leaks()
    {
        Require.Program("python3");
        Require.NoEmulator("control messages are translated, and cut short");
        return OwnProcess.AssertAsync(Hosting.BadPeersLeakNothing);
    }

    [Test]
    public Task Two_thousand_terminals_with_events_take_no_thread_each() =>
        new HostProcess { DevptsOptions = "max=2100" }.AssertAsync(
            Hosting.ManyTerminalsShareOneInotifyInstanceAndNoThreads
        );

    [Test]
    public async Task The_shell_of_a_runc_container_can_be_adopted()
    {
        Array.ForEach(["runc", "busybox"], Require.Program);
        using var bundle = new TempFolder();
        Directory.CreateDirectory(bundle["rootfs"]);
        File.Copy(Require.Find("busybox")!, bundle["rootfs/busybox"]);

        await new HostProcess().AssertAsync(Hosting.RuncSendsItsConsole, bundle.Path);
    }
}
