namespace Pty.Mcp;

/// <summary>A shell that is ready for its first command, and what the agent should hear of its start.</summary>
internal sealed record NewShell(ShellSession Shell, string? News = null);

/// <summary>The three ways in which a session gets its shell.</summary>
internal static class Shells
{
    // Enough for version managers on a busy machine, and half of what a client waits for a result.
    private static readonly TimeSpan LongestLoading = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan LongestTyping = TimeSpan.FromSeconds(30);
    private static readonly string Defaults = Load("defaults.bash");
    private static readonly string EditorNotice = Load("editor.bash");

    /// <summary>What to say if there is no bash. Behind a wrapper, only starting it tells.</summary>
    public static string? MissingBash(Settings settings)
    {
        string path = Environment.GetEnvironmentVariable("PATH") ?? "/usr/local/bin:/usr/bin:/bin";
        bool isThere = settings.Bash.Contains('/')
            ? File.Exists(settings.Bash)
            : path.Split(':').Any(folder => File.Exists(Path.Combine(folder, settings.Bash)));
        return isThere || settings.Wrapper.Length > 0
            ? null
            : $"There is no bash here: '{settings.Bash}' was not found. "
                + "Install bash 4.4 or later, or copy a static one in, "
                + "such as /bin/bash-static from Debian's package bash-static, and start the server with --bash PATH.";
    }

    public static async Task<NewShell> StartAsync(Settings settings, CancellationToken stop)
    {
        if (MissingBash(settings) is { } complaint)
        {
            throw new RefusalException(complaint);
        }

        return await SetUpAsync(await ShellSession.StartAsync(StartInfo(settings), stop), LoadAsync, stop);

        async Task<string?> LoadAsync(ShellSession shell)
        {
            shell.Timeout = LongestLoading;
            ShellResult? loaded = settings.LoadsStartupFiles ? await shell.LoadStartupFilesAsync(stop) : null;
            if (loaded is { ExitCode: null })
            {
                await shell.InterruptAsync(stop);
            }

            await PrepareAsync(shell, Defaults, stop);
            return loaded is { ExitCode: not 0 } ? Wording.StartupFilesFailed(loaded.Output) : null;
        }
    }

    public static async Task<NewShell> CopyAsync(ShellSession original, CancellationToken stop) =>
        await SetUpAsync(await original.DuplicateAsync(stop), _ => Task.FromResult<string?>(null), stop);

    /// <summary>Goes on where a shell has ended, and disposes that.</summary>
    public static async Task<NewShell> ReplaceAsync(
        ShellSession ended,
        ShellResult? last,
        Settings settings,
        CancellationToken stop
    )
    {
        NewShell next;
        bool hasExports = true;
        await using (ended)
        {
            try
            {
                next = await CopyAsync(ended, stop);
            }
            catch (PtyException)
            {
                // The directory that a copy begins in has gone.
                next = await StartAsync(settings, stop);
                hasExports = false;
            }
        }

        return await SetUpAsync(next.Shell, EnterAsync, stop);

        async Task<string?> EnterAsync(ShellSession shell)
        {
            shell.Size = ended.Size;
            string enter = $"\\builtin cd -- {Texts.Quoted(last?.WorkingDirectory ?? ".")} || \\builtin :";
            return Wording.ShellReplaced(
                last?.ExitCause,
                hasExports,
                (await PrepareAsync(shell, enter, stop)).WorkingDirectory
            );
        }
    }

    private static PtyStartInfo StartInfo(Settings settings)
    {
        string[] words = [.. settings.Wrapper, settings.Bash];

        // devpts sees to the group and the mode. Looking the group up would make a static program load libraries.
        var terminal = new PtyOptions
        {
            Size = new WindowSize(Columns: 160, Rows: 50),
            Setup = SetupSteps.Owner | SetupSteps.Revoke,
        };
        var startInfo = new PtyStartInfo(words[0], words[1..]) { Terminal = terminal };
        string[] locale = ["LC_ALL", "LC_CTYPE", "LANG"];
        if (Array.TrueForAll(locale, name => string.IsNullOrEmpty(Environment.GetEnvironmentVariable(name))))
        {
            startInfo.Environment["LANG"] = "C.UTF-8";
        }

        return startInfo;
    }

    /// <summary>If anything fails, the shell goes too.</summary>
    private static async Task<NewShell> SetUpAsync(
        ShellSession shell,
        Func<ShellSession, Task<string?>> setUp,
        CancellationToken stop
    )
    {
        try
        {
            string? news = await setUp(shell);
            await PrepareAsync(shell, EditorNotice, stop);
            shell.OutputLimit = UntoldText.ShellLimit;
            shell.Timeout = LongestTyping;
            return new NewShell(shell, news);
        }
        catch
        {
            await shell.DisposeAsync();
            throw;
        }
    }

    private static async Task<ShellResult> PrepareAsync(ShellSession shell, string script, CancellationToken stop)
    {
        ShellResult result = await shell.RunAsync(script, stop);
        return result.State == ShellState.Finished
            ? result
            : throw new RefusalException(
                "The session's shell did not get ready. "
                    + "If the user's start-up files are the cause, start the server with --no-startup-files. "
                    + $"It printed: {Texts.End(result.Output, 2000)}"
            );
    }

    private static string Load(string name)
    {
        using var reader = new StreamReader(typeof(Shells).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }
}
