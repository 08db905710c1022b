// Runs a program until it waits for input or ends, and saves its screen:  dotnet run screenshot.cs -- top.svg top
#:project ../../Pty.Core/Pty.Core.csproj

using Pty.Core;

if (args.Length < 2)
{
    Console.Error.WriteLine("Usage: screenshot FILE PROGRAM [ARGUMENT...]");
    return 2;
}

try
{
    await using var terminal = HeadlessTerminal.Start(args[1], args[2..]);
    terminal.Timeout = TimeSpan.FromSeconds(5);
    try
    {
        await terminal.WaitForInputAsync();
    }
    catch (ExpectException)
    {
        // It has ended, or is still at work. Either way there is a screen.
    }

    await File.WriteAllTextAsync(args[0], terminal.Screen.ToSvg());
    return 0;
}
catch (IOException e)
{
    Console.Error.WriteLine(e.Message);
    return 1;
}
