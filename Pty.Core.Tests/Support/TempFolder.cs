namespace Pty.Core.Tests;

internal sealed class TempFolder : IDisposable
{
    public string Path { get; } = Directory.CreateTempSubdirectory("pty-core-").FullName;

    public string this[string name] => System.IO.Path.Join(Path, name);

    public string Write(string name, string text, bool executable = false)
    {
        string file = this[name];
        Directory.CreateDirectory(System.IO.Path.GetDirectoryName(file)!);
        File.WriteAllText(file, text);
        if (executable)
        {
            SystemProbe.Run("chmod", "755", file);
        }

        return file;
    }

    public void Dispose() => Directory.Delete(Path, recursive: true);
}
