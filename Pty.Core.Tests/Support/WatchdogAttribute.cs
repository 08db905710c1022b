using System.Collections.Concurrent;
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
    private static readonly TimeSpan Limit = TimeSpan.FromSeconds(400);
    private static readonly ConcurrentDictionary<string, Timer> Timers = [];

    public ActionTargets Targets => ActionTargets.Test;

    public void BeforeTest(ITest test) =>
        Timers[test.Id] = new Timer(_ => Environment.FailFast($"{test.FullName} is stuck."), null, Limit, Limit);

    public void AfterTest(ITest test)
    {
        Timers.TryRemove(test.Id, out Timer? timer);
        timer?.Dispose();
    }
}
