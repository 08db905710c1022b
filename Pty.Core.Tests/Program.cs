using NUnit.Framework.Api;
using NUnit.Framework.Interfaces;
using NUnit.Framework.Internal;

namespace Pty.Core.Tests;

/// <summary>
/// Runs the tests in this process, which <c>dotnet test</c> cannot do under an emulator or on another libc.
/// Each argument selects the tests whose full name contains it; one that starts with '-' leaves them out.
/// </summary>
internal static class Program
{
    private static int Main(string[] patterns)
    {
        var runner = new NUnitTestAssemblyRunner(new DefaultTestAssemblyBuilder());
        runner.Load(typeof(Program).Assembly, new Dictionary<string, object> { ["NumberOfTestWorkers"] = 0 });
        ITestResult result = runner.Run(new Reporter(), new NameFilter(patterns));
        Console.WriteLine(
            $"{result.PassCount} passed, {result.FailCount + result.WarningCount} failed, "
                + $"{result.SkipCount + result.InconclusiveCount} skipped"
        );
        return result.PassCount > 0 && result.ResultState.Status is TestStatus.Passed or TestStatus.Skipped ? 0 : 1;
    }

    private sealed class NameFilter(string[] patterns) : TestFilter
    {
        public override bool Match(ITest test) =>
            !test.IsSuite
            && !patterns.Any(pattern => pattern.StartsWith('-') && test.FullName.Contains(pattern[1..]))
            && (patterns.All(pattern => pattern.StartsWith('-')) || patterns.Any(test.FullName.Contains));

        public override TNode AddToXml(TNode parentNode, bool recursive) =>
            parentNode.AddElement("names", string.Join(' ', patterns));
    }

    private sealed class Reporter : ITestListener
    {
        // NUnit replaces Console.Out while tests run.
        private readonly TextWriter console = Console.Out;

        public void TestFinished(ITestResult result)
        {
            string name = result.FullName.Replace("Pty.Core.Tests.", "");
            if (result.Test is TestFixture)
            {
                console.WriteLine($"  {name}: {result.PassCount} of {result.TotalCount} in {result.Duration:F1} s");
            }
            else if (!result.Test.IsSuite && result.ResultState.Status != TestStatus.Passed)
            {
                console.WriteLine(
                    result.ResultState.Status == TestStatus.Skipped
                        ? $"SKIPPED {name}: {result.Message}"
                        : $"FAILED {name}\n{result.Message}\n{result.StackTrace}{result.Output}"
                );
            }
        }

        public void TestStarted(ITest test) { }

        public void TestOutput(TestOutput output) { }

        public void SendMessage(TestMessage message) { }
    }
}
