namespace Pty.Core.Tests.Accounts.Examples;

[Explicit, CancelAfter(60_000)]
public class SerialExampleTests
{
    [Test]
    public async Task The_port_can_be_opened_again_after_its_client_was_killed()
    {
        await using var device = PtyProcess.Start(Example.StartInfo("serial", "--serve"));
        await device.ReadUntilAsync("Serving ");
        string port = await device.ReadUntilAsync("\r");

        for (int visit = 1; visit <= 3; visit++)
        {
            await using var client = PtyProcess.Start(Example.StartInfo("serial", "--client", port));
            await client.TypeAsync("COUNT?\r");
            await client.ReadUntilAsync($"COUNT {visit}");
            Assert.That(SystemProbe.TryRun("stty", "-F", port), Is.Null, "The client has the port to itself.");

            client.Kill();

            await client.WaitForExitAsync(Deadline);
            await Until(() => SystemProbe.TryRun("stty", "-F", port) is not null);
        }
    }
}
