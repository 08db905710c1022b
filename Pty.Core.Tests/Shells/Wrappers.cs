namespace Pty.Core.Tests.Shells;

/// <summary>Sandboxes with bash inside. Each skips the test where it cannot run.</summary>
internal static class Wrappers
{
    public static PtyStartInfo Bubblewrap(params string[] options)
    {
        Require.SysAdmin();
        string[] usual =
        [
            "--ro-bind",
            "/",
            "/",
            "--dev",
            "/dev",
            "--proc",
            "/proc",
            "--unshare-pid",
            "--die-with-parent",
        ];
        return Installed("bwrap", [.. usual, .. options, "bash"]);
    }

    public static PtyStartInfo Unshare()
    {
        Require.SysAdmin();
        return Installed("unshare", "--pid", "--fork", "--kill-child", "--mount-proc", "bash");
    }
}
