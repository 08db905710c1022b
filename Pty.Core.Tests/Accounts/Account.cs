using System.Diagnostics;
using NUnit.Framework.Interfaces;

namespace Pty.Core.Tests.Accounts;

/// <summary>
/// The ordinary user of account.sh, who has sudo and an sshd. The tests in this namespace need that user.
/// The server's tests run as that user where it can be created, and otherwise as the current one.
/// </summary>
internal static class Account
{
    public const string Password = "sesame";

    private static readonly string[] Programs = ["sudo", "sshd", "ssh", "ip"];
    private static readonly string[] Namespaces = ["Accounts", "Server"];

    public static bool IsSecondRun => Environment.GetEnvironmentVariable("PTY_TEST_SECOND_RUN") is not null;

    public static bool CanBeMade =>
        Require.HasSysAdmin && Array.TrueForAll(Programs, name => Require.Find(name) is not null);

    public static bool ShouldRun(ITest test) =>
        Array.Exists(Namespaces, name => test.FullName.StartsWith($"Pty.Core.Tests.{name}.", StringComparison.Ordinal));

    public static void SkipOutside()
    {
        if (Environment.GetEnvironmentVariable("PTY_TEST_ACCOUNT") is null)
        {
            Require.SysAdmin();
            Array.ForEach(Programs, Require.Program);
            Assert.Ignore("needs an account of its own, which `./build.sh test` makes");
        }
    }

    public static Process StartSecondRun(string[] patterns)
    {
        string script = Path.Join(Checkout.Root, "Pty.Core.Tests/Accounts/account.sh");
        string tests = typeof(Account).Assembly.Location;
        return Process.Start(
            new ProcessStartInfo(script, [Path.Join(Checkout.DotnetRoot, "dotnet"), tests, .. patterns])
            {
                RedirectStandardOutput = true,
                Environment = { ["PTY_TEST_SECOND_RUN"] = "1", ["DOTNET_ROOT"] = Checkout.DotnetRoot },
            }
        )!;
    }

    /// <summary>A command that runs a script as root, and gives sudo the password.</summary>
    public static string[] AsRoot(string script, params string[] arguments) =>
        ["sh", "-c", $"echo {Password} | sudo -S -p '' sh -ec \"$@\"", "sh", script, "sh", .. arguments];
}

/// <summary>Skips the tests of this namespace unless they run in the account.</summary>
[SetUpFixture]
public sealed class OnlyInTheAccount
{
    [OneTimeSetUp]
    public void Check() => Account.SkipOutside();
}
