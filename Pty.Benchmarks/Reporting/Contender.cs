using System.Diagnostics;
using System.Globalization;
using System.Reflection;

namespace Pty.Benchmarks;

/// <summary>One benchmark, in a process of its own that stays ready and takes a short turn when asked.</summary>
internal sealed class Contender(string name) : IDisposable
{
    private static readonly TimeSpan Turn = TimeSpan.FromMilliseconds(30);
    private static readonly TimeSpan SlowCall = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan WarmUpTime = TimeSpan.FromSeconds(3);

    private readonly Process process = Process.Start(
        new ProcessStartInfo("dotnet", [typeof(Contender).Assembly.Location, "--contend", name])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        }
    )!;

    public string Name => name;

    /// <summary>The other process's side: one turn for each line of input.</summary>
    public static void Serve(string name)
    {
        Type type = RunPlan.Work.Single(work => work.Name == name.Split('.')[0]);
        MethodInfo benchmark = type.GetMethod(name.Split('.')[1])!;
        int operations = benchmark.GetCustomAttribute<BenchmarkAttribute>()!.OperationsPerInvoke;
        object instance = Activator.CreateInstance(type)!;
        void Call(MethodInfo? method) => (method?.Invoke(instance, null) as Task)?.GetAwaiter().GetResult();

        Call(Array.Find(type.GetMethods(), method => method.IsDefined(typeof(GlobalSetupAttribute))));
        bool isQuick = false;
        while (Console.ReadLine() is not null)
        {
            // The others have had the caches since the last turn, which matters to a quick call.
            if (isQuick)
            {
                Call(benchmark);
            }

            int calls = 0;
            var clock = Stopwatch.StartNew();
            while (calls == 0 || clock.Elapsed < Turn)
            {
                Call(benchmark);
                calls++;
            }

            clock.Stop();
            isQuick = clock.Elapsed < SlowCall;
            Console.WriteLine(clock.Elapsed.TotalNanoseconds / calls / operations);
        }

        Call(Array.Find(type.GetMethods(), method => method.IsDefined(typeof(GlobalCleanupAttribute))));
    }

    /// <summary>Gives tiered compilation the time and the calls that it needs to settle.</summary>
    public void WarmUp()
    {
        TakeTurn();
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < WarmUpTime; )
        {
            TakeTurn();
        }
    }

    /// <summary>Returns the nanoseconds for each operation.</summary>
    public double TakeTurn()
    {
        process.StandardInput.WriteLine();
        return double.Parse(
            process.StandardOutput.ReadLine() ?? throw new InvalidOperationException($"{name} failed."),
            CultureInfo.InvariantCulture
        );
    }

    public void Dispose()
    {
        process.StandardInput.Close();
        process.WaitForExit();
        process.Dispose();
    }
}
