namespace Pty.Core.Tests;

[SetUpFixture]
public class WholeRun
{
    [OneTimeSetUp]
    public void Begin() => UnobservedExceptions.Watch();

    [OneTimeTearDown]
    public void End() => UnobservedExceptions.AssertNone();
}
