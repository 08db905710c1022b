namespace Pty.Core.TestHost;

/// <summary>
/// Notes the file descriptors and children that exist now, and later asserts that there are no others.
/// </summary>
public sealed class LeakCheck
{
    private readonly string[] descriptors;
    private readonly int[] children;

    private LeakCheck()
    {
        children = SystemProbe.ChildIds;
        descriptors = SystemProbe.Descriptors;
    }

    /// <summary>
    /// First starts the event loop and the runtime's own machinery for children, whose descriptors stay for good.
    /// </summary>
    public static async Task<LeakCheck> BeginAsync()
    {
        await OutputOf(new PtyStartInfo("true"));
        SystemProbe.Run("true");
        return new LeakCheck();
    }

    public string[] Leaks() =>
        [
            .. SystemProbe.Descriptors.Except(descriptors),
            .. SystemProbe.ChildIds.Except(children).Select(pid => $"child {pid}"),
        ];

    public void AssertNone(string context = "")
    {
        // The runtime holds a pipe while it starts a thread. One that was leaked would stay.
        string[] leaks = [];
        SpinWait.SpinUntil(HasSettled, millisecondsTimeout: 5000);
        Assert.That(leaks, Is.Empty, context);

        bool HasSettled()
        {
            leaks = Leaks();
            return leaks.Length == 0 || !leaks.All(leak => leak.Contains(" pipe:"));
        }
    }
}
