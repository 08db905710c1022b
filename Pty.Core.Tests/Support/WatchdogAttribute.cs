using NUnit.Framework.Interfaces;
using Pty.Core.Tests;

[assembly: Watchdog]

namespace Pty.Core.Tests;

/// <summary>
/// CancelAfter ends a test that watches its token. This ends the run when a test is stuck where no token reaches.
/// </summary>
[AttributeUsage(AttributeTargets.Assembly)]
internal sealed class WatchdogAttribute : Attribute, ITestAction
{
    private static volatile string? running;
    private static readonly Timer Timer = new(_ => Environment.FailFast($"{running} is stuck."));

    public ActionTargets Targets => ActionTargets.Test;

    public void BeforeTest(ITest test)
    {
        running = test.FullName;
        Timer.Change(TimeSpan.FromSeconds(200), Timeout.InfiniteTimeSpan);
    }

    public void AfterTest(ITest test) => Timer.Change(Timeout.Infinite, Timeout.Infinite);
}
