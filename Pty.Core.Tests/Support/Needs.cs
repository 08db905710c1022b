namespace Pty.Core.Tests;

/// <summary>Skips a test, with the reason, where it cannot run.</summary>
internal static class Needs
{
    private static readonly Lazy<bool> CanUnshare = new(() =>
        Witness.TryRun("unshare", "--pid", "--fork", "--kill-child", "--mount-proc", "true") is not null
    );

    public static void Root() => Unless(Environment.IsPrivilegedProcess, "needs root");

    /// <summary>Making namespaces and revoking terminals take the same capability.</summary>
    public static void SysAdmin()
    {
        Root();
        Unless(CanUnshare.Value, "needs CAP_SYS_ADMIN");
    }

    public static void NoEmulator(string reason) => Unless(Witness.Emulator is null, $"under the emulator, {reason}");

    public static void MonoPosix() => Unless(Witness.HasMonoPosix, "Mono.Posix needs glibc on x64");

    public static void Program(string name) =>
        Unless(Witness.TryRun("sh", "-c", "command -v \"$0\"", name) is not null, $"{name} is not installed");

    public static void Unless(bool condition, string reason)
    {
        if (!condition)
        {
            Assert.Ignore(reason);
        }
    }
}
