// An agent's shell tool. Each line of input is a request, and each line of output its result:
//   {"op": "run", "text": "rm -i notes.txt", "seconds": 10}
//   {"op": "continue", "text": "y\n"}
//   {"op": "interrupt"}
#:project ../../Pty.Core/Pty.Core.csproj
#:property PublishAot=false

using System.Text.Json;
using System.Text.Json.Serialization;
using Pty.Core;

var json = new JsonSerializerOptions(JsonSerializerDefaults.Web) { Converters = { new JsonStringEnumConverter() } };
await using ShellSession shell = await ShellSession.StartAsync();
shell.OutputLimit = 20_000;

using var requests = new StreamReader(Console.OpenStandardInput());
while (await requests.ReadLineAsync() is { } line)
{
    if (!string.IsNullOrWhiteSpace(line))
    {
        Console.WriteLine(JsonSerializer.Serialize(await AnswerAsync(line), json));
    }
}

async Task<object> AnswerAsync(string line)
{
    try
    {
        Request? request = JsonSerializer.Deserialize<Request>(line, json);
        shell.Timeout = TimeSpan.FromSeconds(request?.Seconds ?? 30);
        ShellResult result = await (
            request switch
            {
                { Op: "run", Text: { } command } => shell.RunAsync(command),
                { Op: "continue" } => shell.ContinueAsync(request.Text ?? ""),
                { Op: "interrupt" } => shell.InterruptAsync(),
                _ => throw new ArgumentException("A request needs the op run (with a text), continue or interrupt."),
            }
        );
        return new
        {
            result.State,
            result.ExitCode,
            result.WorkingDirectory,
            result.ExactText,
            result.IsTruncated,
            result.AsksForSecret,
            result.ExitCause,
        };
    }
    catch (Exception e)
        when (e is JsonException or ArgumentException or OverflowException or InvalidOperationException or IOException)
    {
        return new { Error = e.Message };
    }
}

internal sealed record Request(string? Op, string? Text, double? Seconds);
