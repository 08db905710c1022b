using System.CommandLine;
using System.CommandLine.Help;
using System.Globalization;
using System.Reflection;

namespace Pty.Mcp;

/// <summary>How the server was started.</summary>
/// <param name="Bash">A path, or a name in PATH.</param>
/// <param name="Wrapper">A command that gets bash as its last argument, or no words.</param>
/// <param name="LoadsStartupFiles">Whether each new session does.</param>
/// <param name="AllowsAttaching">Whether there is a socket for viewers.</param>
internal sealed record Settings(string Bash, string[] Wrapper, bool LoadsStartupFiles, bool AllowsAttaching)
{
    public const int DefaultMaxResult = 30_000;

    // Many clients cancel a call after 60 s, which would interrupt its command.
    public const int DefaultMaxWaitSeconds = 50;

    /// <summary>The longest that a call waits, counted from its arrival.</summary>
    public TimeSpan MaxWait { get; init; }

    /// <summary>The most characters in a result.</summary>
    public int MaxResult { get; init; } = DefaultMaxResult;
}

/// <summary>The program pty-mcp.</summary>
internal static class CommandLine
{
    private const int Misuse = 2;

    public static string Version { get; } =
        typeof(CommandLine).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;

    /// <summary>Runs it to its end, and returns its exit code.</summary>
    /// <param name="arguments">Those of the command line.</param>
    public static async Task<int> RunAsync(string[] arguments)
    {
        // A wrapper's words are its own, and must not be read as options.
        int split = arguments is ["attach", ..] ? -1 : Array.IndexOf(arguments, "--");
        string[] wrapper = split < 0 ? [] : arguments[(split + 1)..];
        var syntax = new ParserConfiguration { ResponseFileTokenReplacer = null };
        ParseResult parsed = Serve(wrapper).Parse(split < 0 ? arguments : arguments[..split], syntax);
        if (parsed.Errors.Count > 0)
        {
            return Fail($"{parsed.Errors[0].Message} See pty-mcp --help.", Misuse);
        }

        try
        {
            // Both commands see to their own signals.
            return await parsed.InvokeAsync(
                new InvocationConfiguration { ProcessTerminationTimeout = null, EnableDefaultExceptionHandler = false }
            );
        }
        catch (UserErrorException e)
        {
            return Fail(e.Message, code: 1);
        }
    }

    private static int Fail(string message, int code)
    {
        StandardError.WriteLine(message);
        return code;
    }

    private static System.CommandLine.Command Serve(string[] wrapper)
    {
        var noStartupFiles = new Option<bool>("--no-startup-files")
        {
            Description = "Do not load the user's profile and .bashrc.",
        };
        var bash = new Option<string>("--bash")
        {
            Description = "The bash to run, in place of the one in PATH.",
            HelpName = "PATH",
        };
        var allowAttach = new Option<bool>("--allow-attach")
        {
            Description = "Let the same user watch and type, with pty-mcp attach.",
        };
        var maxWait = new Option<double?>("--max-wait")
        {
            Description =
                "Return from every call within this time, in place of 50. Keep it below the client's own time-out.",
            HelpName = "SECONDS",
            CustomParser = result => ParseNumber(result, minimum: 0.1, maximum: 86_400),
        };
        var maxResult = new Option<double?>("--max-result")
        {
            Description = "The most characters in a result, in place of 30000.",
            HelpName = "CHARACTERS",
            CustomParser = result => ParseNumber(result, minimum: 1000, maximum: 1_000_000),
        };
        var serve = new System.CommandLine.Command(
            "pty-mcp",
            "Gives an agent lasting bash sessions, as a Model Context Protocol server on standard input and output.\n"
                + "End the line with `-- WRAPPER [ARGUMENT...]` to run each bash behind a sandbox such as bwrap."
        )
        {
            noStartupFiles,
            bash,
            allowAttach,
            maxWait,
            maxResult,
            new HelpOption(),
            Attach(),
        };
        var version = new Option<bool>("--version") { Description = "Show the version." };
        serve.Add(version);
        serve.SetAction(async parsed =>
        {
            if (parsed.GetValue(version))
            {
                Console.WriteLine(Version);
                return;
            }

            RequireLinux();
            ShimFinder.Install();
            bool loadsStartupFiles = !parsed.GetValue(noStartupFiles);
            await Server.RunAsync(
                new Settings(parsed.GetValue(bash) ?? "bash", wrapper, loadsStartupFiles, parsed.GetValue(allowAttach))
                {
                    MaxWait = TimeSpan.FromSeconds(parsed.GetValue(maxWait) ?? Settings.DefaultMaxWaitSeconds),
                    MaxResult = (int)(parsed.GetValue(maxResult) ?? Settings.DefaultMaxResult),
                }
            );
        });
        return serve;
    }

    private static System.CommandLine.Command Attach()
    {
        var session = new Argument<string?>("SESSION")
        {
            Description = "The session's name, if there are several.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var server = new Option<int?>("--server")
        {
            Description = "The server's process id, if there are several.",
            HelpName = "PID",
        };
        var attach = new System.CommandLine.Command(
            "attach",
            "Watch an agent's session, and type at its command. Ctrl-] leaves."
        )
        {
            session,
            server,
        };
        attach.SetAction(parsed =>
        {
            RequireLinux();
            return Viewer.RunAsync(parsed.GetValue(session), parsed.GetValue(server));
        });
        return attach;
    }

    private static double? ParseNumber(System.CommandLine.Parsing.ArgumentResult result, double minimum, double maximum)
    {
        string text = result.Tokens[0].Value;
        if (
            double.TryParse(text, CultureInfo.InvariantCulture, out double number)
            && number >= minimum
            && number <= maximum
        )
        {
            return number;
        }

        string option = ((System.CommandLine.Parsing.OptionResult)result.Parent!).Option.Name;
        result.AddError(
            string.Create(
                CultureInfo.InvariantCulture,
                $"{option} takes a number from {minimum} to {maximum}, not '{text}'."
            )
        );
        return null;
    }

    private static void RequireLinux()
    {
        if (!PtyPair.IsSupported)
        {
            throw new UserErrorException(
                "It runs on Linux, on x64 or arm64. From here, start it there through ssh or docker."
            );
        }
    }
}
