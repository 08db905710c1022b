using System.Reflection;

namespace Pty.Core.TestHost;

/// <summary>Runs one scenario, named as Class.Method. A scenario that returns a number chooses the exit code.</summary>
public static class Program
{
    /// <summary>Not 0, so that a host which ends early cannot pass by accident.</summary>
    public const int Passed = 42;
    public const int Skipped = 77;

    private static async Task<int> Main(string[] arguments)
    {
        string[] name = arguments[0].Split('.');
        MethodInfo scenario = typeof(Program)
            .Assembly.GetType($"Pty.Core.TestHost.{name[0]}", throwOnError: true)!
            .GetMethod(name[1])!;
        UnobservedExceptions.Watch();
        try
        {
            object? result = scenario.Invoke(
                null,
                BindingFlags.DoNotWrapExceptions,
                null,
                scenario.GetParameters().Length == 0 ? [] : [arguments[1..]],
                null
            );
            await (result as Task ?? Task.CompletedTask);
            UnobservedExceptions.AssertNone();
            return result is Task<int> code ? code.Result : Passed;
        }
        catch (Exception e)
        {
            Console.Error.WriteLine(e is IgnoreException ? e.Message : e);
            return e is IgnoreException ? Skipped : 1;
        }
    }
}
