namespace Pty.Core.Tests.Accounts;

/// <summary>A shell's prompts behind the real sudo and ssh.</summary>
[CancelAfter(60_000)]
public class RemotePromptTests
{
    [Test]
    public async Task An_echo_that_ends_in_a_question_mark_is_no_prompt()
    {
        await using ShellSession shell = await ShellSession.StartAsync(cancellationToken: Deadline);
        await shell.RunAsync("ssh -t localhost \"PS1='far> ' bash --norc\"", Deadline);

        ShellResult result = await shell.ContinueAsync("sleep 1; echo $?\n", Deadline);

        Assert.That(
            (result.State, result.ExactText.TrimEnd()),
            Is.EqualTo((ShellState.WaitingForInput, "sleep 1; echo $?\n0\nfar>"))
        );
        Assert.That(shell.Status.OnlySeemsToWait);
    }

    [Test]
    public async Task Sudo_with_pwfeedback_asks_for_a_secret()
    {
        await using ShellSession shell = await ShellSession.StartAsync(cancellationToken: Deadline);

        // The setting applies only to this command, so other tests' sudo is not affected.
        string[] setUp = Account.AsRoot("echo 'Defaults!/usr/bin/nproc pwfeedback' >>/etc/sudoers");
        await HostProcess.CaptureAsync(setUp);
        ShellResult result = await shell.RunAsync("sudo -k -p 'Kennwort: ' /usr/bin/nproc", Deadline);
        await shell.TypeAsync("ab", Deadline);
        await shell.ContinueAsync("", Deadline);

        Assert.That((result.AsksForSecret, shell.Screen.Text), Is.EqualTo((true, "Kennwort: **")));
    }
}
