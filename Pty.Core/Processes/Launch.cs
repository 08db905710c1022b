using Pty.Core.Interop;

namespace Pty.Core.Processes;

/// <summary>A checked snapshot of everything that a child needs, but for its descriptors.</summary>
internal sealed class Launch
{
    private const string DefaultSearchPath = "/usr/local/bin:/usr/bin:/bin";

    private Launch(string file, string[] argv, string[] envp, string parameter)
    {
        File = NativeStrings.Check(file, "The program's name", parameter);
        Argv = Checked(argv, "argv", parameter);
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
                : Array.ConvertAll(SearchPath.Split(':'), folder => Path.Join(folder.Length == 0 ? "." : folder, file));
    }

    public string File { get; }

    /// <summary>The PATH that <see cref="Paths"/> came from, or null if the program was given as a path.</summary>
    public string? SearchPath { get; }

    /// <summary>Where the program may be, in the order to try.</summary>
    public string[] Paths { get; }

    public string[] Argv { get; }

    public string[] Envp { get; }

    public string? Directory { get; private init; }

    public Identity Identity { get; private init; }

    public static Launch For(PtyStartInfo startInfo)
    {
        const string Parameter = nameof(startInfo);
        string? directory = string.IsNullOrEmpty(startInfo.WorkingDirectory)
            ? null
            : NativeStrings.Check(startInfo.WorkingDirectory, "The working directory", Parameter);
        string[] envp = Join(startInfo.Environment, Parameter, startInfo.InheritedDirectory, directory);
        return new Launch(
            startInfo.FileName,
            [startInfo.Argv0 ?? startInfo.FileName, .. startInfo.Arguments],
            envp,
            Parameter
        )
        {
            Directory = directory,
            Identity = Identity.For(startInfo),
        };
    }

    public static Launch For(string file, IReadOnlyList<string> argv, IReadOnlyList<string>? envp) =>
        new(
            NativeStrings.Check(file, "The program's name", nameof(file)),
            [.. argv],
            envp is null ? Join(HostEnvironment.Copy(), nameof(envp)) : Checked([.. envp], nameof(envp), nameof(envp)),
            nameof(argv)
        );

    private static string[] Checked(string[] strings, string what, string parameter)
    {
        for (int i = 0; i < strings.Length; i++)
        {
            if (NativeStrings.Flaw(strings[i]) is { } flaw)
            {
                throw new ArgumentException($"{what}[{i}] {flaw}.", parameter);
            }
        }

        return strings;
    }

    private static string? FlawOfName(string name) =>
        name switch
        {
            "" => "is empty",
            _ when name.Contains('=') => "contains '='",
            _ => NativeStrings.Flaw(name),
        };

    private static string[] Join(
        IDictionary<string, string> variables,
        string parameter,
        string? inheritedDirectory = null,
        string? directory = null
    )
    {
        var entries = new List<string>(variables.Count);
        foreach ((string name, string value) in variables)
        {
            if (FlawOfName(name) is { } nameFlaw)
            {
                // What follows an equals sign was probably meant as the value, which may be a secret.
                throw new ArgumentException(
                    $"The name of the environment variable '{name.Split('=', '\0')[0]}' {nameFlaw}.",
                    parameter
                );
            }

            if (NativeStrings.Flaw(value) is { } flaw)
            {
                throw new ArgumentException($"The value of the environment variable '{name}' {flaw}.", parameter);
            }

            // A value that the caller set is another string, even if it reads the same.
            bool inherited = ReferenceEquals(value, inheritedDirectory) && name == DirectoryVariable.Name;
            if ((inherited ? DirectoryVariable.Correct(value, directory) : value) is { } given)
            {
                entries.Add(string.Concat(name, "=", given));
            }
        }

        return [.. entries];
    }
}
