using System.Text.RegularExpressions;
using CsCheck;

namespace Pty.Core.Tests.Shells;

/// <summary>Random concurrent calls. Each sample is one session's life of 50 rounds.</summary>
[CancelAfter(180_000)]
public partial class ShellConcurrencyProperties
{
    private const int RoundsPerSession = 50;
    private static readonly TimeSpan CallTimeout = TimeSpan.FromSeconds(60);

    [Test]
    public Task Every_call_returns_and_all_output_comes_once() =>
        Seeded.CheckAsync(Gen.Int, 10, seed => LiveAsync(new Random(seed)));

    [GeneratedRegex(@"<\d+\.\d>")]
    private static partial Regex Marker();

    private static async Task LiveAsync(Random random)
    {
        await using ShellSession shell = await ShellSession.StartAsync(cancellationToken: Deadline);
        var log = new StringWriter();
        shell.Log = log;
        List<ShellResult> results = [];
        for (int round = 0; round < RoundsPerSession; round++)
        {
            await RoundAsync(shell, round, random, results, disposes: false).WaitAsync(CallTimeout, Deadline);
        }

        results.Add(await shell.RunAsync("true", Deadline));
        string[] returned = Markers(
            results.Distinct<ShellResult>(ReferenceEqualityComparer.Instance).Select(result => result.ExactText)
        );
        Assert.That(returned, Is.EqualTo(Markers([log.ToString()])).And.Unique);

        await RoundAsync(shell, RoundsPerSession, random, results, disposes: true).WaitAsync(CallTimeout, Deadline);
    }

    private static string[] Markers(IEnumerable<string> texts) =>
        [
            .. texts
                .SelectMany(text => Marker().Matches(text))
                .Select(match => match.Value)
                .Order(StringComparer.Ordinal),
        ];

    private static async Task RoundAsync(
        ShellSession shell,
        int round,
        Random random,
        List<ShellResult> results,
        bool disposes
    )
    {
        string[] middles = [":", ":", "sleep 0.002", "sleep 30", "read -r", "x=$(echo)", "cat"];
        string command = $"echo '<{round}.1>'; {middles[random.Next(middles.Length)]}; echo '<{round}.2>'";
        using var cancel = new CancellationTokenSource();
        var wait = new ShellWait { Timeout = TimeSpan.FromMilliseconds(random.Next(6)) };
        Func<Task>[] others =
        [
            () => KeepAsync(shell.InterruptAsync(Deadline)),
            () => KeepAsync(shell.InterruptAsync(cancel.Token)),
            () => KeepAsync(shell.ContinueAsync("", wait, cancel.Token)),
            () => KeepAsync(shell.ContinueAsync("\n", wait, Deadline)),
            () => shell.TypeAsync("\n", cancel.Token).AsTask(),
            () => shell.WaitForStatusChangeAsync(shell.Status, cancel.Token),
            cancel.CancelAsync,
        ];

        List<Task> calls = random.Next(16) == 0 ? [DuplicateAsync()] : [];
        int before = results.Count;
        calls.Add(AfterAsync(0, () => KeepAsync(shell.RunAsync(command, wait, cancel.Token))));
        calls.AddRange(random.GetItems(others, random.Next(4)).Select(call => AfterAsync(random.Next(4), call)));
        calls.Add(AfterAsync(random.Next(2, 8), disposes ? () => shell.DisposeAsync().AsTask() : cancel.CancelAsync));
        await Task.WhenAll(calls);
        if (!disposes && !results.Skip(before).Any(result => result.ExitCode is not null))
        {
            await KeepAsync(shell.InterruptAsync(Deadline));
        }

        Assert.That(disposes || shell.Status.State == ShellState.Finished, () =>
            $"{command} left {shell.Status}: {results[^1]}"
        );

        async Task KeepAsync(Task<ShellResult> call)
        {
            ShellResult result = await call;
            lock (results)
            {
                results.Add(result);
            }
        }

        async Task DuplicateAsync()
        {
            try
            {
                await (await shell.DuplicateAsync(Deadline)).DisposeAsync();
            }
            catch (ObjectDisposedException) when (disposes)
            {
                // The original was disposed first.
            }
        }
    }

    /// <summary>
    /// A call may be cancelled, or refused because of another one. Any other exception fails the test.
    /// </summary>
    private static async Task AfterAsync(int milliseconds, Func<Task> call)
    {
        try
        {
            await Task.Delay(milliseconds);
            await call();
        }
        catch (Exception e) when (e is OperationCanceledException or InvalidOperationException)
        {
            Deadline.ThrowIfCancellationRequested();
        }
    }
}
