using Spectre.Console;

namespace Pty.Core.TestHost;

/// <summary>Ordinary .NET programs, for the tests to run on a terminal.</summary>
public static class ConsoleChild
{
    public static void FindsTheCursor()
    {
        Console.Write("abc");
        Console.WriteLine($" at {Console.GetCursorPosition()}");
    }

    public static void ReadsLines()
    {
        for (Console.Write("line? "); Console.ReadLine() is { Length: > 0 } line; Console.Write("line? "))
        {
            Console.WriteLine($"got <{line}>");
        }
    }

    public static void NamesKeys()
    {
        Console.TreatControlCAsInput = true;
        Console.WriteLine($"ready {Console.KeyAvailable}");
        for (int count = 1; ; count++)
        {
            ConsoleKeyInfo key = Console.ReadKey(intercept: true);
            Console.WriteLine($"{count}: {key.Key} {key.Modifiers}.");
        }
    }

    public static void OffersFruit() =>
        AnsiConsole.WriteLine(
            $"You chose {AnsiConsole.Prompt(new SelectionPrompt<string>().Title("Which fruit?").AddChoices("apple", "banana", "cherry"))}."
        );
}
