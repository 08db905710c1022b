using System.Reflection;
using System.Runtime.InteropServices;

namespace Pty.Core.Tests;

/// <summary>Where the tests find what is not copied beside them.</summary>
internal static class Checkout
{
    public static string Root { get; } =
        Path.TrimEndingDirectorySeparator(
            typeof(Checkout)
                .Assembly.GetCustomAttributes<AssemblyMetadataAttribute>()
                .Single(each => each.Key == "Root")
                .Value!
        );

    public static string DotnetRoot { get; } =
        Path.GetFullPath(Path.Join(RuntimeEnvironment.GetRuntimeDirectory(), "../../.."));

    /// <summary>The executable of another project, in the configuration that the tests were built in.</summary>
    public static string Built(string project, string name) =>
        Path.Join(
            Root,
            project,
            "bin",
            typeof(Checkout).Assembly.GetCustomAttribute<AssemblyConfigurationAttribute>()!.Configuration,
            "net10.0",
            name
        );
}
