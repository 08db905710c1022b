using System.Text;
using CsCheck;

namespace Pty.Core.Tests.Processes;

[CancelAfter(180_000)]
[NonParallelizable]
public class ProcessProperties
{
    private static readonly Gen<string> Text = Gen.OneOf(
            Gen.Int[1, 0x7f],
            Gen.Int[0x80, 0xd7ff],
            Gen.Int[0xe000, 0x10ffff]
        )
        .Array[0, 30]
        .Select(points => string.Concat(points.Select(char.ConvertFromUtf32)));

    private static readonly Dictionary<string, Func<PtyProcess, Task>> Members = new()
    {
        ["Read"] = Sync(child => child.Terminal.Stream.ReadByte()),
        ["ReadAsync"] = child => child.Terminal.Stream.ReadAsync(new byte[100]).AsTask(),
        ["CopyToAsync"] = child => child.Terminal.Stream.CopyToAsync(Stream.Null),
        ["Write"] = Sync(child => child.Terminal.Stream.Write(new byte[100_000])),
        ["WriteAsync"] = child => child.Terminal.Stream.WriteAsync(new byte[100_000]).AsTask(),
        ["Size"] = Sync(child => child.Terminal.Size = child.Terminal.Size with { Rows = 9 }),
        ["Attributes"] = Sync(child => child.Terminal.Attributes = child.Terminal.Attributes),
        ["Foreground"] = Sync(child => Assert.That(child.Terminal.ForegroundProcessName, Is.Null.Or.EqualTo("head"))),
        ["ExitStatus"] = Sync(child => Assert.That(child.ExitStatus, Is.Not.EqualTo(default(ExitStatus)))),
        ["WaitForExit"] = Sync(child => child.WaitForExit()),
        ["WaitForExitAsync"] = child => child.WaitForExitAsync(),
        ["SendSignal"] = Sync(child => child.SendSignal(Signal.SIGTERM)),
        ["Kill"] = Sync(child => child.Kill()),
        ["KillTree"] = Sync(child => child.Kill(entireProcessTree: true)),
        ["Dispose"] = Sync(child => child.Dispose()),
        ["DisposeAsync"] = child => child.DisposeAsync().AsTask(),
        ["DisposeTerminal"] = Sync(child => child.Terminal.Dispose()),
        ["DisposeStream"] = Sync(child => child.Terminal.Stream.Dispose()),
    };

    [Test]
    public Task Arguments_arrive_unchanged() => Seeded.CheckAsync(Text.Array[1, 12], 60, async arguments =>
        {
            PtyResult result = await PtyProcess.RunAsync(
                new PtyStartInfo("printf", [@"%s\0", .. arguments]) { Terminal = Raw },
                Deadline
            );

            Assert.That(
                result.Output.ToArray(),
                Is.EqualTo(Encoding.UTF8.GetBytes(string.Concat(arguments.Select(argument => argument + '\0'))))
            );
        });

    [Test]
    public Task The_environment_arrives_unchanged() =>
        Seeded.CheckAsync(
            Gen.Dictionary(Text.Where(name => name.Length > 0 && !name.Contains('=')), Text)[0, 12],
            60,
            async variables =>
            {
                var startInfo = new PtyStartInfo("env", "-0") { Terminal = Raw };
                startInfo.Environment.Clear();
                variables["LANG"] = "C";
                variables.ToList().ForEach(pair => startInfo.Environment.Add(pair.Key, pair.Value));

                await using var child = PtyProcess.Start(startInfo);

                Assert.That(
                    System.Text.Encoding.UTF8.GetString(await child.ReadToEndAsync()).Split('\0')[..^1],
                    Is.EquivalentTo(variables.Select(pair => $"{pair.Key}={pair.Value}"))
                );
            }
        );

    [Test]
    public async Task Members_raced_against_each_other_exit_and_Dispose_give_a_result_or_a_documented_exception()
    {
        LeakCheck leaks = await LeakCheck.BeginAsync();
        Gen<(string Member, int Spins)> call = Gen.Select(Gen.OneOf(Members.Keys.ToArray()), Gen.Int[0, 5000]);

        await Seeded.CheckAsync(Gen.Select(call.Array[2, 5], Gen.OneOf("0", "1", "1000000")), 400, async sample =>
        {
            ((string Member, int Spins)[] calls, string bytesBeforeExit) = sample;
            PtyProcess child = StartRaw("head", "-c", bytesBeforeExit);
            using var barrier = new Barrier(calls.Length + 1);
            Task[] racers = Array.ConvertAll([.. calls, ("DisposeAsync", 10_000)], ((string Member, int Spins) racer) =>
                Task
                    .Factory.StartNew(
                        () =>
                        {
                            barrier.SignalAndWait();
                            Thread.SpinWait(racer.Spins);
                            return Members[racer.Member](child);
                        },
                        TaskCreationOptions.LongRunning
                    )
                    .Unwrap()
            );

            await Task.WhenAll(racers).WaitAsync(Deadline).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

            foreach ((Task racer, string member) in racers.Zip([.. calls.Select(c => c.Member), "DisposeAsync"]))
            {
                Exception? error = racer.Exception?.InnerException;
                bool documented =
                    (error is ObjectDisposedException && !member.StartsWith("Dispose", StringComparison.Ordinal))
                    || (
                        error is PtyException { Errno: Errors.EIO }
                        && member.StartsWith("Write", StringComparison.Ordinal)
                    );
                Assert.That(
                    racer.IsCompletedSuccessfully || documented,
                    Is.True,
                    $"{member} is {racer.Status}: {error}"
                );
            }

            Assert.That(child.ExitStatus, Is.Not.Null.And.Not.EqualTo(default(ExitStatus)));
        });

        leaks.AssertNone();
    }

    private static Func<PtyProcess, Task> Sync(Action<PtyProcess> action) =>
        child =>
        {
            action(child);
            return Task.CompletedTask;
        };
}
