namespace Pty.Core.Tests;

/// <summary>
/// Programs for tests to drive, set up to read nobody's configuration. Each skips the test if it is not installed.
/// </summary>
internal static class Programs
{
    public static PtyStartInfo Installed(string program, params string[] arguments)
    {
        Require.Program(program);
        return new PtyStartInfo(program, arguments)
        {
            Environment =
            {
                ["LC_ALL"] = "C.UTF-8",
                ["HISTFILE"] = "/dev/null",
                ["LESSHISTFILE"] = "-",
                ["PYTHON_BASIC_REPL"] = "1",
            },
        };
    }

    public static PtyStartInfo Bash(string script, params string[] arguments) =>
        Installed("bash", ["-c", script, "bash", .. arguments]);

    public static PtyStartInfo Vim(params string[] arguments) =>
        Installed("vim", ["--clean", "-n", "-i", "NONE", .. arguments]);

    /// <summary>It ends with its last client, so nothing outlives the test.</summary>
    public static PtyStartInfo Tmux(TempFolder folder) =>
        Installed(
            "tmux",
            "-S",
            folder["socket"],
            "-f",
            folder.Write("tmux.conf", "set -g destroy-unattached on\nset -g default-command 'PS1=\"pane> \" exec sh'\n")
        );

    public static PtyStartInfo Htop(TempFolder folder) => Installed("htop").With("HTOPRC", folder["htoprc"]);

    public static PtyStartInfo PowerShell(TempFolder folder) =>
        Installed("pwsh", "-NoLogo", "-NoProfile")
            .With("DOTNET_ROOT", Checkout.DotnetRoot)
            .With("DOTNET_SYSTEM_GLOBALIZATION_INVARIANT", "1")
            .With("POWERSHELL_TELEMETRY_OPTOUT", "1")
            .With("POWERSHELL_UPDATECHECK", "Off")
            .With("HOME", folder.Path);

    public static PtyStartInfo Scenario(Delegate scenario) => new("env", HostProcess.Command(scenario));

    public static string[] GuiMenu =>
        ["env", $"DOTNET_ROOT={Checkout.DotnetRoot}", Checkout.Built("Pty.Core.Tests/RealPrograms/GuiMenu", "GuiMenu")];

    /// <summary>Words as a command for bash.</summary>
    public static string Quoted(params IEnumerable<string> words) =>
        string.Join(' ', words.Select(word => $"'{word.Replace("'", @"'\''")}'"));

    public static PtyStartInfo With(this PtyStartInfo startInfo, string variable, string value)
    {
        startInfo.Environment[variable] = value;
        return startInfo;
    }

    public static string Lines(int count) => string.Join('\n', Enumerable.Range(1, count));
}
