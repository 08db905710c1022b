namespace Pty.Core.TestHost;

/// <summary>Looking a program up in a PATH that begins with /mnt.</summary>
public static class PathSearch
{
    public static async Task FindsWhatACapabilityReaches() =>
        Assert.That(await OutputOf(FromMnt("private-echo")), Is.EqualTo("found"));

    public static async Task PassesOverADeadMount()
    {
        const int ENOTCONN = 107;
        Assert.That(StartFailure(new PtyStartInfo("/mnt/echo")).Errno, Is.EqualTo(ENOTCONN));
        Assert.That(await OutputOf(FromMnt("echo")), Is.EqualTo("found"));
    }

    private static PtyStartInfo FromMnt(string program) =>
        new(program, "found") { Environment = { ["PATH"] = "/mnt:/usr/bin:/bin" } };
}
