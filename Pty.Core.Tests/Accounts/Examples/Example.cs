namespace Pty.Core.Tests.Accounts.Examples;

/// <summary>
/// The programs of docs/examples. Their tests are explicit: `.ci/run example_programs` builds and runs them.
/// </summary>
internal static class Example
{
    public static string[] Command(string name, params string[] arguments) =>
        [
            Path.Join(Checkout.DotnetRoot, "dotnet"),
            Path.Join(Checkout.Root, "artifacts/examples", name, $"{name}.dll"),
            .. arguments,
        ];

    public static PtyStartInfo StartInfo(string name, params string[] arguments) =>
        Installed("env", Command(name, arguments));
}
