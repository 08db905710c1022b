using System.Text;
using Pty.Core.Interop;
using Pty.Core.Screens;

namespace Pty.Core.Processes;

/// <summary>A validated copy of everything that a child needs, except its file descriptors.</summary>
internal sealed class SpawnParameters
{
    private const string DefaultSearchPath = "/usr/local/bin:/usr/bin:/bin";

    private SpawnParameters(string file, string[] argv, string[] envp, string parameter)
    {
        File = NativeStrings.Check(file, "The program's name", parameter);
        Argv = Validate(argv, "argv", parameter);
        Envp = envp;
        if (file.Contains('/'))
        {
            Paths = [file];
            return;
        }

        // An empty entry means the current directory. Relative ones are resolved by the child, in its own.
        SearchPath = Array.Find(envp, entry => entry.StartsWith("PATH=", StringComparison.Ordinal))?["PATH=".Length..]
            ?? DefaultSearchPath;
        Paths =
            file.Length == 0
                ? []
                : Array.ConvertAll(SearchPath.Split(':'), directory =>
                    Path.Join(directory.Length == 0 ? "." : directory, file)
                );
    }

    public string File { get; }

    /// <summary>The PATH that <see cref="Paths"/> came from, or null if the program was given as a path.</summary>
    public string? SearchPath { get; }

    /// <summary>Where the program may be, in the order to try.</summary>
    public string[] Paths { get; }

    public string[] Argv { get; }

    public string[] Envp { get; }

    public string? Directory { get; private init; }

    public Credentials Credentials { get; private init; }

    public ResourceSettings Resources { get; private init; } = ResourceSettings.Inherited;

    public bool UsesControllingTerminal { get; private init; } = true;

    public bool ContainsDescendants { get; private init; }

    /// <summary>Whether a supervisor leads the session, with the child as its foreground job.</summary>
    public bool IsJob { get; private init; }

    public static SpawnParameters For(PtyStartInfo startInfo, Encoding encoding, bool asJob)
    {
        const string Parameter = nameof(startInfo);
        string? directory = string.IsNullOrEmpty(startInfo.WorkingDirectory)
            ? null
            : NativeStrings.Check(startInfo.WorkingDirectory, "The working directory", Parameter);
        var credentials = Credentials.For(startInfo);
        string[] envp = Join(startInfo.Variables.Complete(credentials.Account, directory, encoding.IsUtf8), Parameter);
        return new SpawnParameters(
            startInfo.FileName,
            [startInfo.Argv0 ?? startInfo.FileName, .. startInfo.Arguments],
            envp,
            Parameter
        )
        {
            Directory = directory,
            Credentials = credentials,
            Resources = ResourceSettings.For(startInfo),
            UsesControllingTerminal = startInfo.UseControllingTerminal,
            IsJob = asJob && startInfo.UseControllingTerminal,
            ContainsDescendants = startInfo.ContainDescendants,
        };
    }

    public static SpawnParameters For(string file, IReadOnlyList<string> argv, IReadOnlyList<string>? envp) =>
        new(
            NativeStrings.Check(file, "The program's name", nameof(file)),
            [.. argv],
            envp is null ? Join(new ChildEnvironment(), nameof(envp)) : Validate([.. envp], nameof(envp), nameof(envp)),
            nameof(argv)
        );

    private static string[] Validate(string[] strings, string what, string parameter)
    {
        for (int i = 0; i < strings.Length; i++)
        {
            if (NativeStrings.FindError(strings[i]) is { } error)
            {
                throw new ArgumentException($"{what}[{i}] {error}.", parameter);
            }
        }

        return strings;
    }

    private static string? FindNameError(string name) =>
        name switch
        {
            "" => "is empty",
            _ when name.Contains('=') => "contains '='",
            _ => NativeStrings.FindError(name),
        };

    private static string[] Join(ChildEnvironment variables, string parameter)
    {
        var entries = new List<string>(variables.Count);
        foreach ((string name, string? value) in variables)
        {
            if (value is null)
            {
                continue;
            }

            if (FindNameError(name) is { } nameError)
            {
                // What follows an equals sign was probably meant as the value, which may be a secret.
                throw new ArgumentException(
                    $"The name of the environment variable '{name.Split('=', '\0')[0]}' {nameError}.",
                    parameter
                );
            }

            if (NativeStrings.FindError(value) is { } error)
            {
                throw new ArgumentException($"The value of the environment variable '{name}' {error}.", parameter);
            }

            entries.Add(string.Concat(name, "=", value));
        }

        return [.. entries];
    }
}
