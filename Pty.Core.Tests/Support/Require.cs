namespace Pty.Core.Tests;

/// <summary>Skips a test, with the reason, where it cannot run.</summary>
internal static class Require
{
    private static readonly Lazy<bool> CanUnshare = new(() =>
        SystemProbe.TryRun("unshare", "--pid", "--fork", "--kill-child", "--mount-proc", "true") is not null
    );

    // Debian's packages, where they are not named as their programs.
    private static readonly Dictionary<string, string> Packages = new()
    {
        ["aarch64-linux-gnu-gcc"] = "gcc-aarch64-linux-gnu",
        ["busybox"] = "busybox-static",
        ["bwrap"] = "bubblewrap",
        ["infocmp"] = "ncurses-bin",
        ["ip"] = "iproute2",
        ["node"] = "nodejs",
        ["nvim"] = "neovim",
        ["rsvg-convert"] = "librsvg2-bin",
        ["script"] = "bsdutils",
        ["setcap"] = "libcap2-bin",
        ["ssh-keygen"] = "openssh-client",
        ["sshd"] = "openssh-server",
        ["top"] = "procps",
        ["Xvfb"] = "xvfb",
    };

    public static bool HasSysAdmin => Environment.IsPrivilegedProcess && CanUnshare.Value;

    public static void Root() => That(Environment.IsPrivilegedProcess, "needs root");

    /// <summary>Making namespaces and revoking terminals take the same capability.</summary>
    public static void SysAdmin()
    {
        Root();
        That(CanUnshare.Value, "needs CAP_SYS_ADMIN");
    }

    public static void NoEmulator(string reason) => That(SystemProbe.Emulator is null, $"under qemu-user, {reason}");

    public static void Normalization() => That("e\u0301".Normalize() == "\u00e9", "needs ICU");

    public static void MonoPosix() => That(SystemProbe.HasMonoPosix, "Mono.Posix needs glibc on x64");

    /// <summary>A program's path. A system's own may be in a directory that is in no user's PATH.</summary>
    public static string? Find(string name) =>
        $"{Environment.GetEnvironmentVariable("PATH")}:/usr/sbin:/sbin"
            .Split(':')
            .Select(folder => Path.Combine(folder, name))
            .FirstOrDefault(File.Exists);

    public static void Program(string name)
    {
        string file = Path.GetFileName(name);
        string remedy =
            file == "pwsh"
                ? "`.ci/run tools` installs it"
                : $"install the package {Packages.GetValueOrDefault(file, file)}";
        That(Find(name) is not null, $"needs {name}: {remedy}");
    }

    /// <summary>For what no package of Debian's brings.</summary>
    public static void Tool(bool isThere, string what) => That(isThere, $"needs {what}: `.ci/run tools` installs it");

    public static void That(bool condition, string reason)
    {
        if (!condition)
        {
            Assert.Ignore(reason);
        }
    }
}
