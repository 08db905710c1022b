using System.Diagnostics;
using System.Reflection;

namespace Pty.Core.Tests;

/// <summary>
/// Runs a scenario of the test host in a process of its own, under the conditions that the properties describe.
/// </summary>
internal sealed record HostProcess
{
    /// <summary>Private pid and mount namespaces, with a devpts of their own.</summary>
    public bool Isolated { get; init; } = true;

    public bool AsPid1 { get; init; }

    public string DevptsOptions { get; init; } = "mode=600";

    /// <summary>Shell commands to run in the namespaces first.</summary>
    public string Setup { get; init; } = "true";

    /// <summary>A command that the host's own is appended to, such as env or setpriv.</summary>
    public string[] Wrapper { get; init; } = [];

    /// <summary>User 65534, who keeps only the right to read this checkout.</summary>
    public static string[] Nobody { get; } =
    [
        "setpriv",
        "--reuid=65534",
        "--regid=65534",
        "--clear-groups",
        "--inh-caps=+dac_read_search",
        "--ambient-caps=+dac_read_search",
    ];

    public static string[] Command(Delegate scenario, params string[] arguments)
    {
        MethodInfo method = scenario.Method;
        string host = Path.Join(AppContext.BaseDirectory, "Pty.Core.TestHost");
        string[] emulator = SystemProbe.Emulator is null ? [] : [SystemProbe.Emulator];
        return
        [
            "env",
            $"DOTNET_ROOT={Checkout.DotnetRoot}",
            "DOTNET_EnableDiagnostics=0",
            .. emulator,
            host,
            $"{method.DeclaringType!.Name}.{method.Name}",
            .. arguments,
        ];
    }

    public static async Task<(int Code, string Output, string Error)> CaptureAsync(string[] command, string input = "")
    {
        using Process process = Process.Start(
            new ProcessStartInfo(command[0], command[1..])
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        )!;
        using CancellationTokenRegistration kill = Deadline.Register(() => process.Kill(entireProcessTree: true));
        Task<string> output = process.StandardOutput.ReadToEndAsync(Deadline);
        Task<string> error = process.StandardError.ReadToEndAsync(Deadline);
        await process.StandardInput.WriteAsync(input);
        process.StandardInput.Close();
        await process.WaitForExitAsync(Deadline);
        return (process.ExitCode, await output, await error);
    }

    public async Task AssertAsync(Delegate scenario, params string[] arguments)
    {
        string[] command = [.. Wrapper, .. Command(scenario, arguments)];
        if (Isolated)
        {
            Require.SysAdmin();
            string script =
                $"set -e; mount -t devpts -o newinstance,ptmxmode=666,{DevptsOptions} devpts /dev/pts; {Setup}; {(AsPid1 ? "exec \"$@\"" : "\"$@\"; exit")}";
            command =
            [
                "unshare",
                "--pid",
                "--fork",
                "--kill-child",
                "--mount-proc",
                "sh",
                "-c",
                script,
                "sh",
                .. command,
            ];
        }

        (int code, string output, string error) = await CaptureAsync(command);
        Require.That(code != TestHost.Program.Skipped, error.Trim());
        Assert.That(code, Is.EqualTo(TestHost.Program.Passed), output + error);
    }
}
