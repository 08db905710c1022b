namespace Pty.Mcp;

/// <summary>A shell that is ready for its first command, and what the agent should hear of its start.</summary>
internal sealed record NewShell(ShellSession Shell, string? Notice = null)
{
    /// <summary>What follows the first result's output. A notice comes before its state.</summary>
    public string? Remark { get; init; }

    /// <summary>Whether it replaces a shell whose working directory it could not enter.</summary>
    public bool HasLostDirectory { get; init; }
}

/// <summary>The three ways in which a session gets its shell.</summary>
internal static class ShellFactory
{
    // Enough for version managers on a busy machine, and half of what a client waits for a result.
    private static readonly TimeSpan StartupFilesTimeout = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan TypingTimeout = TimeSpan.FromSeconds(30);
    private static readonly string Defaults = Load("defaults.bash");

    /// <summary>What to say if there is no bash. Behind a wrapper, only starting it tells.</summary>
    public static string? MissingBash(Settings settings)
    {
        string path = Environment.GetEnvironmentVariable("PATH") ?? "/usr/local/bin:/usr/bin:/bin";
        bool isThere = settings.Bash.Contains('/')
            ? File.Exists(settings.Bash)
            : path.Split(':').Any(directory => File.Exists(Path.Combine(directory, settings.Bash)));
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
            throw new UserErrorException(complaint);
        }

        return await SetUpAsync(await ShellSession.StartAsync(StartInfo(settings), stop), LoadAsync, settings);

        async Task<NewShell> LoadAsync(ShellSession shell)
        {
            shell.Timeout = StartupFilesTimeout;
            ShellResult? loaded = settings.LoadsStartupFiles ? await shell.LoadStartupFilesAsync(stop) : null;
            if (loaded is { ExitCode: null })
            {
                await shell.InterruptAsync(stop);
            }

            await PrepareAsync(shell, Defaults, stop);
            return new NewShell(
                shell,
                loaded is { ExitCode: not 0 } ? ResultMessages.StartupFilesFailed(loaded.ExactText.TrimEnd()) : null
            )
            {
                Remark = shell.StartupFilesStoppedAt is { } command
                    ? ResultMessages.StartupFilesStopped(command)
                    : null,
            };
        }
    }

    public static async Task<NewShell> CopyAsync(ShellSession original, Settings settings, CancellationToken stop) =>
        await SetUpAsync(await original.DuplicateAsync(stop), shell => Task.FromResult(new NewShell(shell)), settings);

    /// <summary>Goes on where a shell has exited, and disposes that.</summary>
    public static async Task<NewShell> ReplaceAsync(
        ShellSession ended,
        string? exitCause,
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
                next = await CopyAsync(ended, settings, stop);
            }
            catch (PtyException)
            {
                // The directory that a copy begins in has gone.
                next = await StartAsync(settings, stop);
                hasExports = false;
            }
        }

        return await SetUpAsync(next.Shell, EnterAsync, settings);

        async Task<NewShell> EnterAsync(ShellSession shell)
        {
            shell.Size = ended.Size;
            string wanted = ended.Status.WorkingDirectory;
            string enter = $"\\builtin cd -- {TextFormatting.QuoteForBash(wanted)} || \\builtin :";
            string entered = (await PrepareAsync(shell, enter, stop)).WorkingDirectory;
            return new NewShell(shell, ResultMessages.ShellReplaced(exitCause, hasExports, entered))
            {
                HasLostDirectory = entered != wanted,
            };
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
        return new PtyStartInfo(words[0], words[1..]) { Terminal = terminal };
    }

    /// <summary>If anything fails, the shell goes too.</summary>
    private static async Task<NewShell> SetUpAsync(
        ShellSession shell,
        Func<ShellSession, Task<NewShell>> setUp,
        Settings settings
    )
    {
        try
        {
            NewShell ready = await setUp(shell);

            // Each end of a result that the shell has cut still fills one of ours, so the shell's notice is never shown.
            shell.OutputLimit = 4 * settings.MaxResult;
            shell.Timeout = TypingTimeout;
            return ready;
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
            : throw new UserErrorException(
                "The session's shell did not get ready. "
                    + "If the user's start-up files are the cause, start the server with --no-startup-files. "
                    + $"It printed: {Excerpt.Tail(result.ExactText, 2000)}"
            );
    }

    private static string Load(string name)
    {
        using var reader = new StreamReader(typeof(ShellFactory).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }
}
