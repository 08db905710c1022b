using CsCheck;

namespace Pty.Core.Tests;

/// <summary>
/// Checks a property on the same samples in every run; CsCheck's own seed fixes only the first,
/// and NUnit's Randomizer cannot drive CsCheck's generators.
/// PTY_TEST_SEED picks other samples, and PTY_TEST_SCALE multiplies their number.
/// </summary>
internal static class Seeded
{
    private static readonly int Seed = SystemProbe.Number(Environment.GetEnvironmentVariable("PTY_TEST_SEED") ?? "1");
    private static readonly int Scale = SystemProbe.Number(Environment.GetEnvironmentVariable("PTY_TEST_SCALE") ?? "1");

    public static int Scaled(int samples) => Rounds(samples) * Scale;

    public static async Task CheckAsync<T>(Gen<T> generator, int samples, Func<T, Task> property)
    {
        var random = new PCG(stream: 1, (ulong)Seed);
        for (int i = 0; i < Scaled(samples); i++)
        {
            T sample = generator.Generate(random, null, out _);
            try
            {
                await property(sample);
            }
            catch
            {
                string shown = Check.Print(sample);
                TestContext.Out.WriteLine($"Sample {i} of seed {Seed}: {shown[..Math.Min(shown.Length, 2000)]}");
                throw;
            }
        }
    }
}
