// Answers two prompts. The second is a password read from /dev/tty, which a pipe could not reach.
#:project ../../Pty.Core/Pty.Core.csproj

using Pty.Core;

await using var login = PtyProcess.Start(
    "bash",
    "-c",
    """
    read -p 'Name: ' name
    read -s -p 'Password: ' password </dev/tty
    echo "Welcome, $name. Your password has ${#password} characters."
    """
);
var talk = new Conversation(login);

await talk.ExpectAsync("Name: ");
await talk.SendLineAsync("guest");
await talk.ExpectAsync("Password: ");
await talk.SendPasswordAsync("open sesame");

await talk.WaitForExitAsync();
Console.WriteLine((await talk.ReadToEndAsync()).Trim());
