using System.Diagnostics;
using System.Text.RegularExpressions;
using NUnit.Framework.Interfaces;
using NUnit.Framework.Internal;

namespace Pty.Core.Tests;

/// <summary>
/// Prints a line for each fixture and all of each failure.
/// At the end, where a reader looks, it prints a line for each reason to skip and for each failure.
/// </summary>
/// <param name="console">Taken beforehand, since NUnit replaces Console.Out while tests run.</param>
internal sealed partial class Report(TextWriter console) : ITestListener
{
    /// <summary>The exit code when every test was skipped, as in Automake.</summary>
    public const int AllSkipped = 77;

    private const string FailureMark = "FAILURE: ";
    private const int LongestFailure = 900;

    private readonly Lock gate = new();
    private readonly List<string> failures = [];
    private readonly SortedDictionary<string, int> skips = new(StringComparer.Ordinal);
    private int passed;

    [GeneratedRegex(@"^(\d+) passed, \d+ failed, \d+ skipped$")]
    private static partial Regex Counts { get; }

    [GeneratedRegex(@"^SKIPPED (\d+): (.*)$")]
    private static partial Regex Skip { get; }

    [GeneratedRegex(@"\w+Tests\.cs:line \d+")]
    private static partial Regex Place { get; }

    public void TestFinished(ITestResult result)
    {
        string name = result.FullName.Replace("Pty.Core.Tests.", "");
        lock (gate)
        {
            switch (result.ResultState)
            {
                case { Status: TestStatus.Failed, Site: FailureSite.TearDown } when result.Test.IsSuite:
                case { Status: TestStatus.Failed or TestStatus.Warning } when !result.Test.IsSuite:
                    failures.Add($"{name} {Place.Match(result.StackTrace ?? "")} {result.Message}");
                    console.WriteLine($"FAILED {name}\n{result.Message}\n{result.StackTrace}{result.Output}");
                    break;
                case var _ when result.Test is TestFixture && result.PassCount + result.FailCount > 0:
                    console.WriteLine($"  {name}: {result.PassCount} of {result.TotalCount} in {result.Duration:F1} s");
                    break;
                case var _ when result.Test.IsSuite:
                    break;
                case { Status: TestStatus.Passed }:
                    passed++;
                    break;
                default:
                    AddSkips(
                        result.Message.Replace("OneTimeSetUp: ", "").Replace("SetUp : ", "").ReplaceLineEndings(" "),
                        1
                    );
                    break;
            }
        }
    }

    /// <summary>Passes another run's report on, and adds its counts to these.</summary>
    public async Task TakeOverAsync(Process run)
    {
        bool hasCounted = false;
        while (await run.StandardOutput.ReadLineAsync() is { } line)
        {
            lock (gate)
            {
                hasCounted = TakeOver(line);
            }
        }

        run.Dispose();
        if (!hasCounted)
        {
            lock (gate)
            {
                failures.Add("The run in an ordinary account ended before its last line.");
            }
        }
    }

    /// <summary>Prints the summary, and returns the exit code. Only a run in which a test passed can succeed.</summary>
    public int Finish()
    {
        foreach ((string reason, int count) in skips)
        {
            console.WriteLine($"SKIPPED {count}: {reason}");
        }

        foreach (string failure in failures)
        {
            string line = failure.ReplaceLineEndings(" ");
            console.WriteLine(FailureMark + line[..Math.Min(line.Length, LongestFailure)]);
        }

        console.WriteLine($"{passed} passed, {failures.Count} failed, {skips.Values.Sum()} skipped");
        return (failures.Count, passed, skips.Count) switch
        {
            (0, > 0, _) => 0,
            (0, 0, > 0) => AllSkipped,
            _ => 1,
        };
    }

    public void TestStarted(ITest test) { }

    public void TestOutput(TestOutput output) => console.Write(output.Text);

    public void SendMessage(TestMessage message) { }

    /// <summary>Returns whether this is the line with the counts.</summary>
    private bool TakeOver(string line)
    {
        if (Counts.Match(line) is { Success: true } counts)
        {
            passed += SystemProbe.Number(counts.Groups[1].Value);
            return true;
        }

        if (Skip.Match(line) is { Success: true } skip)
        {
            AddSkips(skip.Groups[2].Value, SystemProbe.Number(skip.Groups[1].Value));
        }
        else if (line.StartsWith(FailureMark, StringComparison.Ordinal))
        {
            failures.Add(line[FailureMark.Length..]);
        }
        else
        {
            console.WriteLine(line);
        }

        return false;
    }

    private void AddSkips(string reason, int count) => skips[reason] = skips.GetValueOrDefault(reason) + count;
}
