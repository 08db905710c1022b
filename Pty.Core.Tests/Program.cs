using NUnit;
using NUnit.Framework.Api;
using NUnit.Framework.Interfaces;
using NUnit.Framework.Internal;
using Pty.Core.Tests.Accounts;

// Most tests wait for a child. A fixture that counts or changes something of the whole process is NonParallelizable.
[assembly: Parallelizable(ParallelScope.Fixtures)]
[assembly: LevelOfParallelism(Pty.Core.Tests.Program.Workers)]

namespace Pty.Core.Tests;

/// <summary>
/// Runs the tests in this process, which <c>dotnet test</c> cannot do under qemu-user or on another libc.
/// NUnitLite would do that too, but NUnit 5 has no such package in our feed, and it could not add the counts of a second
/// process.
/// Each argument selects the tests whose full name contains it; one that starts with '-' leaves them out.
/// </summary>
internal static class Program
{
    /// <summary>How many fixtures run at once.</summary>
    internal const int Workers = 8;

    /// <summary>The category of slow tests and variants. They run only if a pattern names them, or is this word.</summary>
    internal const string Slow = "Slow";

    private static async Task<int> Main(string[] patterns)
    {
        var runner = new NUnitTestAssemblyRunner(new DefaultTestAssemblyBuilder());
        runner.Load(typeof(Program).Assembly, RunnerSettings());
        var report = new Report(Console.Out);
        var chosen = new Filter(test => IsNamed(test, patterns));
        var inAccount = new Filter(test => IsNamed(test, patterns) && Account.ShouldRun(test));

        // The tests that need an account of their own run beside the others, in a second process that has one.
        Task second = Task.CompletedTask;
        if (Account.IsSecondRun)
        {
            chosen = inAccount;
        }
        else if (runner.CountTestCases(inAccount) > 0 && Account.CanBeMade)
        {
            second = report.TakeOverAsync(Account.StartSecondRun(patterns));
            chosen = new Filter(test => IsNamed(test, patterns) && !Account.ShouldRun(test));
        }

        runner.Run(report, chosen);
        await second;
        return report.Finish();
    }

    /// <summary>
    /// Under qemu-user the tests are CPU-bound, and more workers than cores would make them time out.
    /// </summary>
    private static Dictionary<string, object> RunnerSettings() =>
        SystemProbe.Emulator is null
            ? []
            : new() { [FrameworkPackageSettings.NumberOfTestWorkers] = Math.Min(Workers, Environment.ProcessorCount) };

    /// <summary>An explicit or slow test runs only if a pattern asks for it.</summary>
    private static bool IsNamed(ITest test, string[] patterns)
    {
        string[] wanted = Array.FindAll(patterns, pattern => !pattern.StartsWith('-'));
        bool isLeftOut = patterns.Except(wanted).Any(pattern => test.FullName.Contains(pattern[1..]));
        bool isWanted =
            wanted.Length == 0
                ? !IsExplicit(test) && !IsSlow(test)
                : wanted.Any(pattern => pattern == Slow ? IsSlow(test) : test.FullName.Contains(pattern));
        return !test.IsSuite && isWanted && !isLeftOut;

        static bool IsSlow(ITest? test) =>
            test is not null && (test.Properties[PropertyNames.Category].Contains(Slow) || IsSlow(test.Parent));

        static bool IsExplicit(ITest? test) =>
            test is not null && (test.RunState == RunState.Explicit || IsExplicit(test.Parent));
    }

    private sealed class Filter(Predicate<ITest> includes) : TestFilter
    {
        public override bool Match(ITest test) => includes(test);

        public override bool IsExplicitMatch(ITest test) => Match(test) || test.Tests.Any(IsExplicitMatch);

        public override TNode AddToXml(TNode parentNode, bool recursive) => parentNode.AddElement("names");
    }
}
